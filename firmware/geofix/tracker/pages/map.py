"""The trip's breadcrumbs, with north up, and a scale bar."""

from math import cos, radians

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEEDS_TRIP = True
_MAP_WIDTH = const(120)
_MAP_HEIGHT = const(38)
_MIDDLE_X = const(64)
_MIDDLE_Y = const(33)
_LONGEST_BAR = const(56)
_UNIT_BITS = const(3)  # angles are in 8e-7 degree, so that they stay small integers
_HALF_TURN = const(225_000_000)
_MM_A_UNIT = const(89)  # northward
_LEAST_UNITS_A_PIXEL = const(6)


def _offsets(places: "Any", here: "Any") -> "tuple[list[int], list[int]]":
    lat, lon = here[0] >> _UNIT_BITS, here[1] >> _UNIT_BITS
    narrowing = round(256 * cos(radians(here[0] / 1e7)))
    east = [
        ((((p[1] >> _UNIT_BITS) - lon + _HALF_TURN) % (2 * _HALF_TURN) - _HALF_TURN) * narrowing)
        >> 8
        for p in places
    ]
    return east, [(place[0] >> _UNIT_BITS) - lat for place in places]


def draw(canvas: "Any", tracker: "Any") -> None:
    graphics, here = canvas.graphics, tracker.fix.llh
    if not graphics:
        canvas.row(2, "Trip", *tracker.units.distance(tracker.trip.distance_mm))
        canvas.row(4, "No map on this")
        canvas.row(5, "display")
        return
    east, north = _offsets(tracker.trip.crumbs() + [here], here)
    west, most_east, south, most_north = min(east), max(east), min(north), max(north)
    step = (
        max(
            (most_east - west) // _MAP_WIDTH,
            (most_north - south) // _MAP_HEIGHT,
            _LEAST_UNITS_A_PIXEL,
        )
        + 1
    )
    xs = [_MIDDLE_X + (e - (west + most_east) // 2) // step for e in east]
    ys = [_MIDDLE_Y - (n - (south + most_north) // 2) // step for n in north]
    for at in range(1, len(xs)):
        graphics.line(xs[at - 1], ys[at - 1], xs[at], ys[at], 1)
    graphics.rect(xs[0] - 1, ys[0] - 1, 3, 3, 1)
    graphics.ellipse(xs[-1], ys[-1], 2, 2, 1, True)
    length_mm, label = tracker.units.round_length(_LONGEST_BAR * step * _MM_A_UNIT)
    width = length_mm // (step * _MM_A_UNIT)
    graphics.hline(0, 62, width, 1)
    for x in (0, width - 1):
        graphics.vline(x, 58, 4, 1)
    graphics.text(label, width + 3, 56)
