"""Keeps the trip, the present waypoint and the fences across a restart, in one small file."""

import json
from array import array
from binascii import crc32

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PATH = "/geofix_state.json"
# Each save costs the flash a block at most. These are the least seconds between two.
_FOR_A_CHANGE_S = const(5)
_FOR_THE_TRIP_S = const(60)


class Memory:
    def __init__(self, tracker: "Any") -> None:
        self._tracker, self._seconds = tracker, 0
        self._saved_s = -_FOR_THE_TRIP_S
        self._state: dict[str, Any] = {}  # which keeps what belongs to a part that is left out
        self._fence_changes = self._waypoint = self._trip_mm = 0

    def restore(self) -> None:
        """Call this once the other parts have loaded."""
        try:
            with open(PATH) as file:
                self._state = state = dict(json.load(file))
        except OSError:  # there is none yet
            return
        tracker = self._tracker
        if tracker.fences:
            self._restore_fences(tracker.fences, state)
        if tracker.trip and "trip" in state:
            distance_mm, top_speed_mm_s, crumbs = state["trip"]
            tracker.trip.resume(distance_mm, top_speed_mm_s, [array("i", each) for each in crumbs])
            index, name = state["waypoint"]
            if [place[0] for place in tracker.waypoints.places[index : index + 1]] == [name]:
                tracker.waypoints.index = index
        self._note_as_saved()

    def _restore_fences(self, fences: "Any", state: "dict[str, Any]") -> None:
        # What was known of the board file's fences is void once it has other ones.
        void = () if state.get("fences") == self._board_fences() else list(fences.inside)
        for name, shape in state.get("added", ()):
            if name not in void:
                fences.add(name, shape)
        for name, is_inside in state.get("inside", ()):
            if name in fences.inside and name not in void:
                fences.inside[name] = is_inside

    def _board_fences(self) -> int:
        shapes, total = self._tracker.settings["FENCES"], 0
        for name in sorted(shapes):
            if isinstance(shapes[name], (tuple, list)):
                total = crc32(repr(shapes[name]).encode(), total)
        return total

    def tick(self) -> None:
        tracker = self._tracker
        if tracker.seconds == self._seconds:
            return
        self._seconds = tracker.seconds
        passed_s = tracker.seconds - self._saved_s
        if passed_s >= _FOR_A_CHANGE_S and self._has_changed(passed_s >= _FOR_THE_TRIP_S):
            self._save()

    def close(self) -> None:
        if self._has_changed(True):
            self._save()

    def _has_changed(self, counts_distance: bool) -> bool:
        fences, trip = self._tracker.fences, self._tracker.trip
        if fences and fences.changes != self._fence_changes:
            return True
        return bool(trip) and (
            self._tracker.waypoints.index != self._waypoint
            or trip.distance_mm < self._trip_mm  # it was cleared
            or (counts_distance and trip.distance_mm != self._trip_mm)
        )

    def _note_as_saved(self) -> None:
        tracker = self._tracker
        if tracker.fences:
            self._fence_changes = tracker.fences.changes
        if tracker.trip:
            self._waypoint, self._trip_mm = tracker.waypoints.index, tracker.trip.distance_mm

    def _save(self) -> None:
        tracker, state = self._tracker, self._state
        self._saved_s = tracker.seconds
        if fences := tracker.fences:
            state.update(added=list(fences.added.items()), inside=list(fences.inside.items()))
            state["fences"] = self._board_fences()
        if trip := tracker.trip:
            crumbs = [list(crumb) for crumb in trip.crumbs()]
            state["trip"] = trip.distance_mm, trip.top_speed_mm_s, crumbs
            state["waypoint"] = tracker.waypoints.index, (tracker.waypoints.current() or [None])[0]
        try:
            # littlefs keeps the old file until the new one is closed.
            with open(PATH, "w") as file:
                json.dump(state, file)
        except OSError:
            if tracker.log:
                tracker.log.file.make_room()  # for the next try
            raise
        finally:
            if trip:
                del state["trip"]  # which is large
        self._note_as_saved()
