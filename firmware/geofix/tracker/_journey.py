"""Keeps the trip, the survey and the waypoints up to date. They share the geometry's code."""

from geofix.tracker._survey import Survey
from geofix.tracker._trip import Trip
from geofix.tracker._waypoints import Waypoints

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix


class Journey:
    def __init__(self, tracker: "Any") -> None:
        self._tracker, self._seconds = tracker, 0
        self.trip, self._survey = Trip(), Survey()
        self.mean = self._survey.mean
        several, only = tracker.settings["WAYPOINTS"], tracker.settings["WAYPOINT"]
        if isinstance(several, str):
            raise ValueError("a file of waypoints is read by `geofix deploy`")
        self.waypoints = Waypoints(([only[:2]] if only else ()) if several is None else several)

    def on_fix(self, fix: "Fix") -> None:
        self._survey.take(fix)

    def tick(self) -> None:
        tracker = self._tracker
        if tracker.seconds == self._seconds:
            return
        self._seconds = tracker.seconds
        if tracker.has_fix:
            self.waypoints.watch(tracker.fix)
            if self.trip.advance(tracker.fix, tracker.seconds):
                self.mean.clear()
                self._survey.take(tracker.fix)
