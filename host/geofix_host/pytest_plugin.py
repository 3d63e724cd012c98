"""The `board` and `field` fixtures. Nothing heavy is imported until a test asks for one."""

import json
import os
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from geofix_host.checks import baselines
from geofix_host.emulators.table import DEFAULT, EMULATORS
from geofix_host.errors import GeofixError, RigLacks

if TYPE_CHECKING:
    from geofix_host.field.field import Field
    from geofix_host.link.board import Timing
    from geofix_host.testing.fixture_board import FixtureBoard as Board

_BASELINE = pytest.StashKey[dict[str, baselines.Figures]]()
_BOARD = pytest.StashKey["Board"]()
_FIELD = pytest.StashKey["Field"]()
_PROPERTY = "geofix "


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("geofix").addoption
    add(
        "--geofix-port",
        action="append",
        metavar="PORT",
        help="the board for the `board` fixture: a serial device, a pyserial URL, auto, or one of "
        f"{', '.join(EMULATORS)}. By default {DEFAULT.port}. Repeat it to run each test on each.",
    )
    add("--geofix-receiver-port", metavar="PORT", help="an adapter wired to the receiver's pins")
    add(
        "--geofix-allow-internet",
        action="store_true",
        help="let the emulated Pico reach other computers, and not only this one's loopback",
    )
    add("--geofix-report", type=Path, metavar="FILE", help="save the times of board.time as JSON")
    add("--geofix-baseline", type=Path, metavar="FILE", help="fail what is slower than this report")
    add(
        "--geofix-tolerance",
        type=float,
        default=baselines.TOLERANCE_PERCENT,
        metavar="PERCENT",
        help="the slowdown that --geofix-baseline allows (%(default)g)",
    )


class _Report:
    """Gathers from the tests' own reports, so that it also works under pytest-xdist."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._timings: dict[str, dict[str, Any]] = {}

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        for name, value in report.user_properties:
            if name.startswith(_PROPERTY):
                call, _, measure = name.removeprefix(_PROPERTY).rpartition(" ")
                self._timings.setdefault(f"{report.nodeid} {call}", {})[measure] = value

    def pytest_sessionfinish(self) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._path.write_text(json.dumps({"timings": self._timings}, indent=2, sort_keys=True))


def pytest_configure(config: pytest.Config) -> None:
    baseline, report = config.getoption("geofix_baseline"), config.getoption("geofix_report")
    try:
        config.stash[_BASELINE] = baselines.read(baseline) if baseline else {}
    except GeofixError as error:
        raise pytest.UsageError(str(error)) from error
    if report and not hasattr(config, "workerinput"):
        config.pluginmanager.register(_Report(report.resolve()))


@contextmanager
def _skipping_what_the_rig_lacks() -> Iterator[None]:
    try:
        yield
    except RigLacks as lack:
        if os.environ.get("CI", "").lower() in ("", "0", "false"):
            pytest.skip(str(lack))
        why = "In CI a test that cannot run is a failure: deselect it if that is meant"
        raise pytest.fail.Exception(f"{lack}. {why}", pytrace=False) from None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup() -> Generator[None, None, None]:
    with _skipping_what_the_rig_lacks():
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    """The firmware is judged here, since in a fixture's teardown the test has passed already."""
    with _skipping_what_the_rig_lacks():
        yield
    if _BOARD in item.stash:
        item.stash[_BOARD].check()
    if _FIELD in item.stash:
        item.stash[_FIELD].check()


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "geofix_port" in metafunc.fixturenames:
        ports = metafunc.config.getoption("geofix_port") or [DEFAULT.port]
        metafunc.parametrize("geofix_port", list(dict.fromkeys(ports)))


@pytest.fixture(scope="session")
def _geofix_boards(pytestconfig: pytest.Config) -> Iterator[Callable[[str], "Board"]]:
    """Connects to each port once: opening one can reset an ESP32, and emulators take a moment."""
    from geofix_host.link.adapter import Adapter
    from geofix_host.testing.connect import connect

    boards: dict[str, Board | str] = {}
    allow_internet = pytestconfig.getoption("geofix_allow_internet")

    def board_at(port: str) -> "Board":
        if port not in boards:
            try:
                connection = connect(port, allow_internet=allow_internet)
                boards[port] = opened = connections.enter_context(connection)
                if not opened.emulated and (
                    wired := pytestconfig.getoption("geofix_receiver_port")
                ):
                    opened.adapter = connections.enter_context(closing(Adapter(wired)))
            except GeofixError as error:
                boards[port] = str(error)
        found = boards[port]
        if isinstance(found, str):
            pytest.fail(found, pytrace=False)
        return found

    with ExitStack() as connections:
        yield board_at


def _recorder(test: pytest.Item) -> Callable[[str, "Timing"], None]:
    timed: list[str] = []

    def record(function: str, timing: "Timing") -> None:
        timed.append(function)
        call = f"{function}#{timed.count(function)}".removesuffix("#1")
        figures = {name: value for name, value in asdict(timing).items() if value is not None}
        test.user_properties += [(f"{_PROPERTY}{call} {name}", figures[name]) for name in figures]
        baseline = test.config.getoption("geofix_baseline")
        before = test.config.stash[_BASELINE].get(f"{test.nodeid} {call}")
        if baseline and not baselines.shared_pace(figures, before):
            lack = f"{baseline} has no figure to compare {call} with"
            pytest.fail(f"{lack}: save a new one with --geofix-report", pytrace=False)
        tolerance = test.config.getoption("geofix_tolerance")
        if slower := baselines.slowdown(call, figures, before, tolerance):
            pytest.fail(slower, pytrace=False)

    return record


@pytest.fixture
def board(
    request: pytest.FixtureRequest, geofix_port: str, _geofix_boards: Callable[[str], "Board"]
) -> Iterator["Board"]:
    """A MicroPython board with a fresh interpreter. Its files stay from test to test."""
    found = _geofix_boards(geofix_port)
    found.timeout, found.folder = 30.0, request.path.parent
    found.on_timing = _recorder(request.node)
    found.reset()
    request.node.stash[_BOARD] = found
    yield found
    found.tidy()


@pytest.fixture
def field(request: pytest.FixtureRequest) -> Iterator["Field"]:
    """A tracker in a simulated world, where days take seconds. Begin with `field.deploy`."""
    from geofix_host.field.field import Field

    try:
        made = Field(request.path.parent)
    except GeofixError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    with made:
        request.node.stash[_FIELD] = made
        yield made
        del request.node.stash[_FIELD]  # pytest keeps each test's node to the end of the run
