"""The places to go to, in order, and the way to the next."""

from array import array
from math import cos, radians, sin

from geofix._core.kernel import copy_words
from geofix._core.positions import llh_of
from geofix._core.words import words
from geofix._viper import const
from geofix.local import bearing_mdeg, distance_mm
from geofix.receiver.fix import RTK
from geofix.tracker import Page, Part
from geofix.tracker.plausibility import MOVING_MM_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from framebuf import FrameBuffer

    from geofix.tracker import Canvas, Tracker

_ARRIVED_MM = const(10_000)
_STAKE_OUT_MM = const(10_000)
_X = const(17)
_Y = const(37)
_ARROW = const(((0, 16), (11, -12), (0, -5), (-11, -12)))  # to the right of its axis, and along it


class Waypoints(Part):
    """`places` is a list of names and positions, and `index` the one that is being made for."""

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        self.places: list[tuple[str, array]] = []
        self.index = self._saved_index = 0
        self._passed, self._seen_s = words(), -1  # the fix before, and when it came
        several, only = tracker.settings["WAYPOINTS"], tracker.settings["WAYPOINT"]
        if isinstance(several, str):
            raise ValueError("a file of waypoints is read by `geofix deploy`")
        for each in ([only[:2]] if only else ()) if several is None else several:
            from geofix.precise import llh_from_text  # which only such a board file needs

            self.add(llh_from_text(each[0], each[1]), *each[2:])
        tracker.waypoints = self

    def __len__(self) -> int:
        return len(self.places)

    def add(self, position: "Any", name: str = "Waypoint") -> None:
        self.places.append((name, llh_of(position)))

    def current(self) -> "tuple[str, array] | None":
        """The name and the llh of the one that is being made for, or None if there are none."""
        return self.places[self.index] if self.index < len(self.places) else None

    def advance(self) -> None:
        self.index = (self.index + 1) % max(len(self.places), 1)

    def on_second(self) -> None:
        """Move on at each but the last. With RTK, the user is staking out and moves on by hand."""
        believed, seen_s = self._tracker.plausibility, self._seen_s
        if believed.seconds == seen_s:
            return
        self._seen_s, fix = believed.seconds, believed.fix
        start = self._passed if believed.jumped_s <= seen_s else fix
        while self.index + 1 < len(self.places) and fix.quality not in RTK:
            place = self.places[self.index][1]
            if not _is_on_the_way(place, start, fix):
                break
            self.index, start = self.index + 1, place  # the next must lie on what is left of it
        copy_words(fix.llh, self._passed)

    def must_save(self, passed_s: int) -> bool:
        return self.index != self._saved_index

    def give_state(self, state: "dict[str, Any]") -> None:
        state["waypoint"] = self.index, (self.current() or [None])[0]
        self._saved_index = self.index

    def take_state(self, state: "dict[str, Any]") -> None:
        index, name = state.pop("waypoint", (0, None))
        if index < len(self.places) and self.places[index][0] == name:
            self.index = self._saved_index = index


def _is_on_the_way(place: array, start: "Any", end: "Any") -> bool:
    """Whether the straight way between two positions comes near enough to a place."""
    to_end = distance_mm(place, end)
    if to_end < _ARRIVED_MM:
        return True
    way = distance_mm(start, end)
    if to_end >= way + _ARRIVED_MM:
        return False
    to_start = distance_mm(place, start)
    if to_start + to_end >= way + 2 * _ARRIVED_MM:  # which spares the long integers below
        return False
    along = (to_start**2 - to_end**2 + way**2) // (2 * way)  # by the law of cosines
    return 0 <= along <= way and to_start**2 - along**2 < _ARRIVED_MM**2


def _arrow(graphics: "FrameBuffer", mdeg: int) -> None:
    across, along, corners = cos(radians(mdeg / 1000)), sin(radians(mdeg / 1000)), array("h")
    for x, y in _ARROW:
        corners.append(round(x * across + y * along))
        corners.append(round(x * along - y * across))
    graphics.poly(_X, _Y, corners, 1, True)


def _stake_out(canvas: "Canvas", length_mm: int, bearing: int) -> None:
    turn = radians(bearing / 1000)
    for row, share, sides in ((2, sin(turn), "EW"), (4, cos(turn), "NS")):
        cm = round(length_mm * share / 10)
        canvas.big(row, str(abs(cm)), "cm " + sides[cm < 0])
    canvas.row(6, "Stake out")


class NavigationPage(Page):
    """Close to the waypoint with an RTK fix, it shows how far to go east and north."""

    def draw(self, canvas: "Canvas", tracker: "Tracker") -> None:
        fix, waypoints = tracker.fix, tracker.waypoints
        name, goal = waypoints.current() or ("Start", tracker.trip.start or fix)
        canvas.row(1, name, f"{waypoints.index + 1}/{len(waypoints)}" if len(waypoints) > 1 else "")
        length_mm, bearing = distance_mm(fix, goal), bearing_mdeg(fix, goal)
        if waypoints and length_mm < _STAKE_OUT_MM and fix.quality in RTK:
            _stake_out(canvas, length_mm, bearing or 0)
            return
        digits, unit = tracker.units.distance(length_mm)
        canvas.big(3, digits, unit, left=2 * _X + 2)
        if bearing is None:
            return
        course = fix.course_mdeg if (fix.speed_mm_s or 0) >= MOVING_MM_S else None  # or it is noise
        up = "N up" if canvas.graphics and course is None else "Bearing"
        canvas.row(6, up, (bearing + 500) // 1000 % 360, "deg")
        if canvas.graphics:
            _arrow(canvas.graphics, bearing - (course or 0))

    def hold(self, tracker: "Tracker") -> str:
        tracker.waypoints.advance()
        return "Next waypoint"
