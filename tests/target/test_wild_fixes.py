"""The heap that it takes to judge a fix and to follow it, on each CPU."""

import pytest

from emulation import QEMU_PORTS

DRIVE = """
import gc
from geofix.precise import llh_from_text
from geofix.receiver import Fix
from geofix.tracker.plausibility import Plausibility
from geofix.tracker.trip import Trip
from geofix.tracker.waypoints import Waypoints
class Tracker:
    settings = {"WAYPOINTS": [("44.05", "-121"), ("44.06", "-121")], "WAYPOINT": None}
tracker, fix = Tracker(), Fix()
tracker.has_fix, tracker.seconds = True, 0
judge, trip, waypoints = Plausibility(tracker), Trip(tracker), Waypoints(tracker)
fix._llh[:] = llh_from_text("44", "-121")
fix.valid, fix.llh, fix.speed_mm_s = True, fix._llh, 25_000
def drive(seconds):
    gc.collect()
    before, doubts = gc.mem_alloc(), 0
    for _ in range(seconds):
        tracker.seconds += 1
        fix.time_ms = 1000 * tracker.seconds
        fix.llh[0] = 440_000_000 + 2250 * tracker.seconds + 100_000 * (tracker.seconds == 50)
        judge.on_fix(fix)
        doubts += judge.is_wild
        trip.on_second()
        waypoints.on_second()
    used = gc.mem_alloc() - before
    return used, doubts
drive(2)
"""


@pytest.mark.boards(*QEMU_PORTS)
def test_a_drive_with_a_wild_fix_uses_no_heap(board):
    """Each second is 25 m, and the wild fix is 1.1 km out."""
    board.run(DRIVE)
    assert board.evaluate("drive(100)") == (0, 1)
    assert board.evaluate("trip.distance_mm") == pytest.approx(2_500_000, abs=1000)
    assert board.evaluate("trip.moving_s") == 100


@pytest.mark.boards(*QEMU_PORTS)
def test_nor_does_one_whose_receiver_gives_no_speed(board):
    board.run(DRIVE + "fix.speed_mm_s = None")
    assert board.evaluate("drive(100)") == (0, 1)
    assert board.evaluate("trip.average_speed_mm_s") == pytest.approx(25_000, abs=10)
