"""The `board` fixture. Nothing heavy is imported until a test asks for it."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING

import pytest

from geofix_host.emulators.table import DEFAULT, EMULATORS

if TYPE_CHECKING:
    from geofix_host.link.board import Board


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("geofix").addoption(
        "--geofix-port",
        action="append",
        metavar="PORT",
        help="the board for the `board` fixture: a serial device, a pyserial URL, auto, or one of "
        f"{', '.join(EMULATORS)}. By default {DEFAULT.port}. Repeat it to run each test on each.",
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "geofix_port" in metafunc.fixturenames:
        ports = metafunc.config.getoption("geofix_port") or [DEFAULT.port]
        metafunc.parametrize("geofix_port", list(dict.fromkeys(ports)))


@pytest.fixture(scope="session")
def _geofix_boards() -> Iterator[Callable[[str], "Board"]]:
    """Connects to each port once: opening one can reset an ESP32, and emulators take a moment."""
    from geofix_host.errors import GeofixError
    from geofix_host.session.connect import connect

    boards: dict[str, Board | str] = {}

    def board_at(port: str) -> "Board":
        if port not in boards:
            try:
                boards[port] = connections.enter_context(connect(port))
            except GeofixError as error:
                boards[port] = str(error)
        found = boards[port]
        if isinstance(found, str):
            pytest.fail(found, pytrace=False)
        return found

    with ExitStack() as connections:
        yield board_at


@pytest.fixture
def board(geofix_port: str, _geofix_boards: Callable[[str], "Board"]) -> "Board":
    """A MicroPython board with a fresh interpreter. Its files stay from test to test."""
    found = _geofix_boards(geofix_port)
    found.timeout = 30.0
    found.reset()
    if found.rig.uart:
        found.rig.uart.silence_uart()
    return found
