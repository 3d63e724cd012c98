"""How far the tracker has come, in what time, and by which way."""

from array import array
from math import cos, radians

from geofix._core.kernel import copy_words
from geofix._core.words import words
from geofix._viper import const
from geofix.local import distance_mm
from geofix.tracker import Page, Part
from geofix.tracker.plausibility import MOVING_MM_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix
    from geofix.tracker import Canvas, Tracker
    from geofix.tracker.units import Units

# A receiver at rest wanders by metres and reports the odd burst of speed. So the trip grows in
# strides: short ones only at a lasting speed, long ones otherwise.
_SHORT_STRIDE_MM = const(10_000)
_LONG_STRIDE_MM = const(40_000)
# A speed is a spike if it is this much above either of the two before it: a third, and 7 m/s.
_SPIKE_PARTS = const(3)
_SPIKE_MM_S = const(7000)
# Over so long, two positions tell more of a move than a speed does, and more than their wander.
_SPAN_S = const(5)
_CRAWL_MM_S = const(300)  # a stride that took longer still had a stop in it
_CRUMBS = const(40)
_SAVE_EVERY_S = const(60)  # while it grows

_MAP_WIDTH = const(120)
_MAP_HEIGHT = const(38)
_MIDDLE_X = const(64)
_MIDDLE_Y = const(33)
_LONGEST_BAR = const(56)
_UNIT_BITS = const(3)  # angles are in 8e-7 degree, so that they stay small integers
_HALF_TURN = const(225_000_000)
_MM_A_UNIT = const(89)  # northward
_LEAST_UNITS_A_PIXEL = const(6)


class _Stopwatch:
    """Times a stride, without its stops. Its seconds count only once the stride has been made."""

    def __init__(self) -> None:
        self._place = words()

    def start(self, fix: "Fix", now_s: int) -> None:
        self._began_s, self._moving_s, self._way_mm = now_s, 0, 0
        self._note(fix, now_s)

    def _note(self, fix: "Fix", now_s: int) -> None:
        copy_words(fix.llh, self._place)
        self._noted_s, self._speed_mm_s = now_s, fix.speed_mm_s or 0

    def follow(self, fix: "Fix", now_s: int, ends_the_stride: bool, usual_mm_s: int) -> None:
        passed_s, speed_mm_s = now_s - self._noted_s, fix.speed_mm_s
        if passed_s < _SPAN_S and speed_mm_s is not None:
            way_mm = speed_mm_s * passed_s
        elif passed_s >= _SPAN_S or ends_the_stride:
            way_mm, speed_mm_s = distance_mm(self._place, fix), speed_mm_s or 0
            faster = max(speed_mm_s, self._speed_mm_s)
            if faster < MOVING_MM_S and fix.speed_mm_s is not None and ends_the_stride:
                faster = usual_mm_s  # it both set off and stopped unseen
            if min(speed_mm_s, self._speed_mm_s, way_mm // passed_s) < MOVING_MM_S <= faster:
                passed_s = min(passed_s, (way_mm + faster // 2) // faster)  # it stood for the rest
        else:
            return
        if way_mm >= MOVING_MM_S * passed_s:
            self._moving_s += passed_s
            self._way_mm += way_mm
        self._note(fix, now_s)

    def seconds_for(self, stride_mm: int) -> int:
        if 2 * self._way_mm < stride_mm:  # most of it was too slow to be told from a rest
            return min(self._noted_s - self._began_s, stride_mm // _CRAWL_MM_S)
        return min(self._moving_s, stride_mm // MOVING_MM_S)  # any more were bursts at rest


class Trip(Part):
    def __init__(self, tracker: "Tracker") -> None:
        self._tracker, self._saved_mm = tracker, 0
        self.has_grown = False  # in the last second
        self._crumbs = [words() for _ in range(_CRUMBS)]
        self._anchor, self._stopwatch = words(), _Stopwatch()
        self._strides, self._strides_a_crumb = 0, 1
        self.clear()
        tracker.trip = self

    def clear(self) -> None:
        self.distance_mm = 0
        self._set_moving_s(0)
        self.top_speed_mm_s: int | None = None
        self.start: array | None = None
        self._count = self._last_mm_s = self._earlier_mm_s = 0
        self._is_moving, self._seen_s = False, -1

    def on_second(self) -> None:
        self.has_grown, believed, seen_s = False, self._tracker.plausibility, self._seen_s
        if believed.seconds == seen_s or not self._tracker.has_fix:
            return
        self._seen_s, fix = believed.seconds, believed.fix
        self._note_speed(fix.speed_mm_s)
        if believed.jumped_s <= seen_s:
            self.has_grown = self._stride_to(fix, believed.seconds)
        elif self._count and (self.distance_mm or seen_s < 0):
            copy_words(fix.llh, self._anchor)  # it goes on from here, with its start and its trail
        else:
            self._count = 0  # it had gone nowhere, so it may be the start that was wrong
            self._set_anchor(fix)
        if self.has_grown or believed.jumped_s > seen_s:
            self._stopwatch.start(fix, believed.seconds)

    def crumbs(self) -> "list[array]":
        """Places along the way, from its start. They thin out as the trip grows."""
        return self._crumbs[: self._count]

    def _set_anchor(self, fix: "Fix") -> None:
        crumbs = self._crumbs
        if self._count == _CRUMBS:
            self._count = _CRUMBS // 2
            for at in range(1, self._count):
                crumbs[at], crumbs[2 * at] = crumbs[2 * at], crumbs[at]
            self._strides_a_crumb *= 2
        if not self._count:
            self.start, self._strides, self._strides_a_crumb = crumbs[0], 0, 1
        if self._strides % self._strides_a_crumb == 0:
            copy_words(fix.llh, crumbs[self._count])
            self._count += 1
        self._strides += 1
        copy_words(fix.llh, self._anchor)

    def _note_speed(self, speed_mm_s: "int | None") -> None:
        speed, lesser = speed_mm_s or 0, min(self._last_mm_s, self._earlier_mm_s)
        self._earlier_mm_s, self._last_mm_s = self._last_mm_s, speed
        self._is_moving = min(speed, lesser) >= MOVING_MM_S
        if speed_mm_s is not None:
            counts = self._is_moving and speed - lesser <= lesser // _SPIKE_PARTS + _SPIKE_MM_S
            self.top_speed_mm_s = max(self.top_speed_mm_s or 0, speed * counts)

    def _set_moving_s(self, seconds: "int | None") -> None:
        self.moving_s = seconds
        self.average_speed_mm_s = self.distance_mm // seconds if seconds else None

    def _stride_to(self, fix: "Fix", now_s: int) -> bool:
        """True if it is far enough."""
        moved_mm = distance_mm(self._anchor, fix)
        stride_mm = _SHORT_STRIDE_MM if self._is_moving else _LONG_STRIDE_MM
        is_far_enough = moved_mm >= max(stride_mm, 2 * (fix.horizontal_accuracy_mm or 0))
        self._stopwatch.follow(fix, now_s, is_far_enough, self.average_speed_mm_s or 0)
        if not is_far_enough:
            return False
        self.distance_mm += moved_mm
        if self.moving_s is not None:
            self._set_moving_s(self.moving_s + self._stopwatch.seconds_for(moved_mm))
        self._set_anchor(fix)
        return True

    def must_save(self, passed_s: int) -> bool:
        was_cleared = self.distance_mm < self._saved_mm
        return was_cleared or (passed_s >= _SAVE_EVERY_S and self.distance_mm != self._saved_mm)

    def give_state(self, state: "dict[str, Any]") -> None:
        crumbs = list(map(list, self.crumbs()))
        state["trip"] = self.distance_mm, self.top_speed_mm_s, crumbs, self.moving_s
        self._saved_mm = self.distance_mm

    def take_state(self, state: "dict[str, Any]") -> None:
        """The way that it went while it was off is not counted."""
        self.distance_mm, self.top_speed_mm_s, crumbs, *timed = state.pop("trip", (0, None, ()))
        # A distance that was saved without its time has no average, however the trip goes on.
        self._set_moving_s(timed[0] if timed else None if self.distance_mm else 0)
        self._saved_mm, self._count = self.distance_mm, len(crumbs)
        self._crumbs[: len(crumbs)] = [array("i", crumb) for crumb in crumbs]
        self.start = self._crumbs[0] if crumbs else None


def _duration(seconds: "int | None") -> "str | None":
    if seconds is None:
        return None
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


class SpeedPage(Page):
    def draw(self, canvas: "Canvas", tracker: "Tracker") -> None:
        units, trip = tracker.units, tracker.trip
        digits, unit = units.speed(tracker.fix.speed_mm_s)
        canvas.big(1, digits, unit)
        canvas.row(3, "Trip", *units.distance(trip.distance_mm))
        canvas.row(4, "Moving", _duration(trip.moving_s))
        canvas.row(5, "Avg", *units.speed(trip.average_speed_mm_s))
        canvas.row(6, "Top", *units.speed(trip.top_speed_mm_s))

    def hold(self, tracker: "Tracker") -> "str | None":
        """A trip that is not remembered ends with the power, and the button marks as elsewhere."""
        if not tracker.settings["REMEMBER"]:
            return super().hold(tracker)
        tracker.trip.clear()
        return "Trip cleared"


def _offsets(places: "Any", here: "Any") -> "tuple[list[int], list[int]]":
    lat, lon = here[0] >> _UNIT_BITS, here[1] >> _UNIT_BITS
    narrowing = round(256 * cos(radians(here[0] / 1e7)))
    east = [
        ((((p[1] >> _UNIT_BITS) - lon + _HALF_TURN) % (2 * _HALF_TURN) - _HALF_TURN) * narrowing)
        >> 8
        for p in places
    ]
    return east, [(place[0] >> _UNIT_BITS) - lat for place in places]


def _round_length(units: "Units", most_mm: int) -> "tuple[int, str]":
    """The longest of 1, 2, 5, 10 and so on that fits, in mm and as text."""
    name, size = units.long if 10 * most_mm >= units.long[1] else units.short
    counts = [first * 10**power for power in range(5) for first in (1, 2, 5)]
    count = max([count for count in counts if count * size <= 10 * most_mm] or [1])
    return count * size // 10, f"{count} {name}"


class MapPage(Page):
    """The breadcrumbs, with north up, and a scale bar."""

    def draw(self, canvas: "Canvas", tracker: "Tracker") -> None:
        believed = tracker.plausibility.fix
        graphics, here = canvas.graphics, believed.llh or tracker.fix.llh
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
        length_mm, label = _round_length(tracker.units, _LONGEST_BAR * step * _MM_A_UNIT)
        width = length_mm // (step * _MM_A_UNIT)
        graphics.hline(0, 62, width, 1)
        for x in (0, width - 1):
            graphics.vline(x, 58, 4, 1)
        graphics.text(label, width + 3, 56)
