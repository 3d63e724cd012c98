"""The heap that the log takes for a fix, at rest and on the move, on each CPU."""

import pytest

from emulation import QEMU_PORTS

LIVE = """
import gc
from geofix._settings import Settings
from geofix.precise import llh_from_text
from geofix.receiver import Fix
from geofix.tracker.log import Log
class Tracker:
    settings, seconds, mount_failed, complain = Settings(None), 0, False, print
    gap_s = usual_gap_s = 1
    def any(self):  # the line is never quiet, so nothing is saved
        return True
tracker, fix = Tracker(), Fix()
tracker.line = tracker.reader = tracker.uart = tracker
log = Log(tracker)
fix._llh[:] = llh_from_text("44", "-179.9")
fix.valid, fix.llh = True, fix._llh
def live(seconds, step_e7):
    gc.collect()
    before = gc.mem_alloc()
    for _ in range(seconds):
        tracker.seconds += 1
        fix.llh[0] += step_e7
        log.on_fix(fix)
    return gc.mem_alloc() - before
live(2, 0)
"""


@pytest.mark.boards(*QEMU_PORTS)
def test_a_rest_and_a_ride_use_no_heap(board):
    board.run(LIVE)
    assert board.evaluate("live(600, 0), live(40, 500)") == (0, 0)
    assert board.evaluate("log.saves") == 0
