"""The tracker's code on the CPUs that are emulated without their peripherals."""

import json

import pytest

from emulated_tracker import PROFILE, logged
from geofix_host.simulator import simulation

STAND_IN = """
import sys
class clock:
    now = 0
    ticks_ms = lambda: clock.now
    ticks_diff = lambda a, b: a - b
class Part:
    IN = PULL_UP = POLLOUT = 0
    waiting, drawn = b"", []
    def __init__(self, *args, **named): pass
    def any(self): return len(Part.waiting)
    def readinto(self, buffer, count):
        buffer[:count], Part.waiting = Part.waiting[:count], Part.waiting[count:]
        return count
    def ipoll(self, ms): return (1,)
    def text(self, text, *where): Part.drawn.append(text)
    value = register = fill = show = writeto = writevto = lambda *args: 1
Part.UART = Part.I2C = Part.Pin = Part.poll = Part
sys.modules.update(machine=Part, select=Part, time=clock)
import geofix_board
from geofix.tracker import Tracker
tracker = Tracker(geofix_board)
def epoch(data):
    Part.waiting = data
    for _ in range(50):
        tracker.step()
        clock.now += 20
"""


@pytest.mark.parametrize("display", ["", "from machine import I2C as make_display"])
def test_console_log_and_pages(board, is_quick, display):
    if not is_quick:
        pytest.skip("the emulated Pico runs the tracker with its real peripherals")
    board.write_file(
        "/geofix_board.py", f"{PROFILE}PAGE_SECONDS = 1\nPROTOCOLS = ['nmea']\n{display}"
    )
    try:
        board.run(STAND_IN, timeout=60)
        printed = "".join(board.run(f"epoch({simulation.nmea(n, 7)!r})") for n in range(9))
        assert board.evaluate("tracker.close(), tracker.errors") == (None, 0), printed
        assert ("Bearing" in " ".join(board.evaluate("list(set(Part.drawn))[:60]"))) == bool(
            display
        )
        board.reset()
        expected = [pytest.approx(simulation.place(n)[1], abs=2e-9) for n in range(9)]
        assert [json.loads(line)["lon"] for line in printed.splitlines()] == expected
        assert [record["lon_e9"] / 1e9 for record in logged(board)] == expected
    finally:
        board.reset()
        board.run("import os\nos.remove('/geofix_board.py')\nos.remove('/geofix_log/00000001.gfx')")
