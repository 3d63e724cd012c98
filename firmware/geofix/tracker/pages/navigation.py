"""The way to the waypoint. Close to it with an RTK fix, how far to go east and north."""

from array import array
from math import cos, radians, sin

from geofix._viper import const
from geofix.local import bearing_mdeg, distance_mm
from geofix.receiver.fix import RTK
from geofix.tracker._trip import MOVING_MM_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEEDS_TRIP = True
_STAKE_OUT_MM = const(10_000)
_X = const(17)
_Y = const(37)
_ARROW = ((0, 16), (11, -12), (0, -5), (-11, -12))  # to the right of its axis, and along it


def _arrow(graphics: "Any", mdeg: int) -> None:
    across, along, corners = cos(radians(mdeg / 1000)), sin(radians(mdeg / 1000)), array("h")
    for x, y in _ARROW:
        corners.append(round(x * across + y * along))
        corners.append(round(x * along - y * across))
    graphics.poly(_X, _Y, corners, 1, True)


def _stake_out(canvas: "Any", length_mm: int, bearing: int) -> None:
    turn = radians(bearing / 1000)
    for row, share, sides in ((2, sin(turn), "EW"), (4, cos(turn), "NS")):
        cm = round(length_mm * share / 10)
        canvas.big(row, str(abs(cm)), "cm " + sides[cm < 0])
    canvas.row(6, "Stake out")


def draw(canvas: "Any", tracker: "Any") -> None:
    fix, waypoints = tracker.fix, tracker.waypoints
    name, goal = waypoints.current() or ("Start", tracker.trip.start or fix)
    canvas.row(1, name, f" {waypoints.index + 1}/{len(waypoints)}" if len(waypoints) > 1 else "")
    length_mm, bearing = distance_mm(fix, goal), bearing_mdeg(fix, goal)
    if waypoints and length_mm < _STAKE_OUT_MM and fix.quality in RTK:
        _stake_out(canvas, length_mm, bearing or 0)
        return
    canvas.big(3, *tracker.units.distance(length_mm), left=2 * _X + 2)
    if bearing is None:
        return
    course = fix.course_mdeg if (fix.speed_mm_s or 0) >= MOVING_MM_S else None  # or it is noise
    up = "N up" if canvas.graphics and course is None else "Bearing"
    canvas.row(6, up, (bearing + 500) // 1000 % 360, "deg")
    if canvas.graphics:
        _arrow(canvas.graphics, bearing - (course or 0))


def hold(tracker: "Any") -> str:
    tracker.waypoints.advance()
    return "Next waypoint"
