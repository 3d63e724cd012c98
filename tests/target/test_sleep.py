"""SLEEP_S on the emulated Pico, with MicroPython's own sleep. tests/field has what a wake does."""

import pytest

from emulated_tracker import BUTTON, reports
from geofix_host.boards import board_files
from support import geofix, rows_of

pytestmark = pytest.mark.emulator("emu:pico")
HERE = (44.068724278, -121.312757202, 1108.75)
# The minute after a power-up would take long to emulate, so every start passes for a timed one.
SLEEPY = board_files.load("pico") + (
    "BAUD, DISPLAY, PROTOCOLS, WATCHDOG_S = 9600, None, ['nmea'], 2\n"
    "import geofix.tracker.sleep as _sleep\n"
    "_sleep._woke_by_its_timer = lambda: True\n"
)


def test_a_download_reaches_it_in_its_sleep(tracker):
    board = tracker(SLEEPY + "SLEEP_S = 600\n")
    board.receiver.play(HERE, messages="RMC GGA")
    board.wait_for('"SLEEP"', 30)
    board.sleep(5)
    assert board.receiver.device.standby_s > 500
    (row,) = rows_of(geofix("download", "--port", board.pico.url).stdout)
    assert float(row["lat_deg"]) == pytest.approx(HERE[0], abs=1e-8)


@pytest.mark.slow
def test_the_button_wakes_it(tracker):
    board = tracker(SLEEPY + "SLEEP_S = 600\n")
    board.receiver.play(HERE, messages="RMC GGA")
    board.wait_for('"SLEEP"', 30)
    board.sleep(5)
    board.press(BUTTON, 0.5)
    board.wait_for('"lat"', 10)
    board.wait_for('"SLEEP"', 70)
    assert reports(board, "SLEEP")[1]["awake"] == 60


@pytest.mark.slow
def test_it_sleeps_for_longer_than_71_minutes(tracker):
    board = tracker(SLEEPY + "SLEEP_S, BUTTON = 4500, None\nprint('boot')\n")
    board.receiver.play(HERE, messages="RMC GGA")
    board.wait_for('"SLEEP"', 30)
    board.receiver.stop()
    board.sleep(4480)
    assert board.output.count("boot") == 1
    board.wait_for("boot", 40)
