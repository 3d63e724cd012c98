"""Pairs each test with the boards that can run it, and with no others.

A test of the `board` fixture is for every board, unless it takes `pico_board` or has a mark
such as `@pytest.mark.boards("emu:pico", REAL)`. Where several apply, a board must suit them all.
"""

import pytest

from geofix_host.emulators.table import EMULATORS

REAL = "real"  # any port that is not an emulator's
_EVERY_BOARD = {*EMULATORS, REAL}


def pytest_configure(config):
    for line in (
        "boards(*ports): is only for these emulators, or for a REAL board",
        "on_board: uses the board fixture; set for each test that does",
        "slow_on_the_pico: is `slow` on emu:pico, and runs as usual on the quick boards",
    ):
        config.addinivalue_line("markers", line)


def _port(test):
    return test.callspec.params["geofix_port"] if "geofix_port" in test.fixturenames else None


def _can_run(test):
    limits = [set(mark.args) for mark in test.iter_markers("boards")]
    limits += [{"emu:pico"}] * ("pico_board" in test.fixturenames)
    if not limits:
        return True
    port, boards = _port(test), _EVERY_BOARD.intersection(*limits)
    # A slip here would drop a test without a word.
    if not (port and boards and _EVERY_BOARD.issuperset(set().union(*limits))):
        raise pytest.Collector.CollectError(
            f"{test.name} must use the board fixture, and be for some of {sorted(_EVERY_BOARD)}"
        )
    return (port if port in EMULATORS else REAL) in boards


@pytest.hookimpl(wrapper=True)
def pytest_pycollect_makeitem():
    made = yield
    if not isinstance(made, list):
        return made
    return [each for each in made if not isinstance(each, pytest.Function) or _can_run(each)]


def pytest_itemcollected(item):
    if "board" in item.fixturenames:
        item.add_marker("on_board")
    if item.get_closest_marker("slow_on_the_pico") and "emu:pico" in item.callspec.params.values():
        item.add_marker("slow")
