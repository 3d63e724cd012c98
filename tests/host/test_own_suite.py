"""What makes our own green run mean that the tests ran: tests/board_pairs.py and tests/skips.py."""

import pytest

PORTS = ["emu:pico", "emu:m33", "emu:rv32", "/dev/ttyACM0"]
OPENING = """
import pytest
from board_pairs import REAL
from skips import NO_CAPTURES, skip_without
@pytest.fixture
def pico_board(board): pass
"""


@pytest.fixture
def run(pytester, monkeypatch):
    monkeypatch.delenv("CI", raising=False)

    def run(source, *options):
        pytester.makepyfile(test_it=OPENING + source)
        return pytester.runpytest_inprocess("-p", "board_pairs", "-p", "skips", *options)

    return run


def collect(run, source):
    return run(source, "--collect-only", "-q", *(f"--geofix-port={port}" for port in PORTS))


@pytest.mark.parametrize(
    ("source", "ports"),
    [
        ("def test(board): pass", PORTS),
        ("def test(pico_board): pass", ["emu:pico"]),
        ("@pytest.fixture\ndef own(pico_board): pass\ndef test(own): pass", ["emu:pico"]),
        ("@pytest.mark.boards('emu:m33', REAL)\ndef test(board): pass", ["emu:m33", PORTS[-1]]),
        (
            "pytestmark = pytest.mark.boards('emu:m33', 'emu:rv32')\n"
            "@pytest.mark.boards('emu:rv32', REAL)\ndef test(board): pass",
            ["emu:rv32"],
        ),
    ],
)
def test_only_pairs_that_can_run_exist(run, source, ports):
    lines = collect(run, source).outlines
    assert [line for line in lines if "::" in line] == [f"test_it.py::test[{p}]" for p in ports]
    assert "deselected" not in lines[-1]


@pytest.mark.parametrize(
    "source",
    [
        "@pytest.mark.boards('emu:m33', 'emu:pcio')\ndef test(board): pass",
        "@pytest.mark.boards()\ndef test(board): pass",
        "@pytest.mark.boards('emu:m33')\ndef test(pico_board): pass",
        "@pytest.mark.boards('emu:m33')\ndef test(): pass",
    ],
)
def test_a_mark_that_would_lose_a_test_is_an_error(run, source):
    result = collect(run, source)
    assert result.ret == pytest.ExitCode.INTERRUPTED
    assert "must use the board fixture, and be for some of" in result.stdout.str()


@pytest.mark.parametrize(
    "source",
    [
        "def test(): pytest.skip('why')",
        "def test(): skip_without('why', 'get it')",
        "@pytest.mark.skipif(True, reason='why')\ndef test(): pass",
        "@pytest.fixture\ndef own(): pytest.skip('why')\ndef test(own): pass",
        "pytest.importorskip('no_such_module', reason='why')",
    ],
)
def test_a_skip_fails_in_ci_alone(run, monkeypatch, pytester, source):
    pytester.makepyfile(test_other="def test(): pass")
    assert run(source).ret == pytest.ExitCode.OK
    monkeypatch.setenv("CI", "true")
    result = run(source)
    assert result.ret != pytest.ExitCode.OK
    result.stdout.fnmatch_lines(["In CI a skip is a failure: *why*"])


def test_ci_may_lack_the_captures(run, monkeypatch):
    monkeypatch.setenv("CI", "true")
    result = run("def test(): pytest.skip(NO_CAPTURES)")
    assert result.ret == pytest.ExitCode.OK
    assert result.outlines[-1] == "1 skipped. To get what is missing, run: make captures"


@pytest.mark.parametrize("workers", [0, 1])
def test_the_last_line_gives_each_command_once(run, workers):
    result = run(
        "@pytest.mark.parametrize('name', 'aba')\n"
        "def test(name): skip_without('a tool\\nof ours', 'get ' + name)\n"
        "def test_other(): pytest.skip('The moon\\nis down')",
        *(f"-n{workers}", "-o", f"pythonpath={__file__}/../.."),
    )
    assert result.outlines[-1] == (
        "4 skipped. The moon is down. To get what is missing, run: get a && get b"
    )


def test_nothing_is_said_when_nothing_skips(run):
    assert "1 passed" in run("def test(): pass").outlines[-1]
