"""Watches the fences, and makes an event of each crossing and each lasting loss of the fix."""

import json
from binascii import crc32

from geofix._core.positions import llh_of
from geofix._viper import const
from geofix.local import Fence, distance_mm
from geofix.precise import llh_from_text, llh_to_text
from geofix.receiver.fix import ESTIMATED, Fix
from geofix.tracker import CROSSINGS, Event, Part
from geofix.tracker._sides import Side, wander_mm
from geofix.tracker._telling import Teller, packed, unpacked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.tracker import Tracker

_LOST_S = const(60)
_COLD_START_S = const(60)  # more, for a receiver that has just been switched on
_USELESS_MM = const(50_000)  # a fix that wanders by more is as bad as none
_PLACE_EVERY_S = const(600)
_MEASURE_EVERY_S = const(10)  # since a distance is slow to work out
_MOVED_MM = const(100_000)
_NOTICE_S = const(10)
_NOTICES = {"enter": "In ", "leave": "Left ", "lost": "Fences: no fix", "found": "Fences: fix back"}


def fence_of(shape: "Any") -> Fence:
    """From corners, or from a latitude, a longitude and a radius in metres."""
    if isinstance(shape, Fence):
        return shape
    if isinstance(shape[0], str):
        return Fence.circle(llh_from_text(shape[0], shape[1]), round(1000 * shape[2]))
    if isinstance(shape[0], (int, float)):
        raise ValueError("write a fence's latitude and longitude as text")
    return Fence([llh_from_text(lat, lon) for lat, lon in shape])


class Fences(Part):
    """`inside` has True or False for each name, and None until that is known.

    `is_lost` says that there has long been no fix to watch them by.
    """

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker, shapes = tracker, tracker.settings["FENCES"]
        if isinstance(shapes, str):
            raise ValueError("a file of fences is read by `geofix deploy`")
        self._sides = [Side(name, fence_of(shapes[name])) for name in sorted(shapes)]
        self.inside: dict[str, bool | None] = {name: None for name in shapes}  # noqa: C420
        self._added: dict[str, Any] = {}  # the shapes of those that the board file does not have
        self._teller, self._has_changed = Teller(tracker), False
        self._last_good, self._saved = Fix(), Fix()
        self.is_lost = self._is_good = self._knows_a_side = False
        self._blind_s, self._counted_s = -_COLD_START_S, 0
        self.judged = 0  # fixes
        tracker.fences = self

    def add(self, name: str, shape: "Any", radius_m: "float | None" = None) -> None:
        """A shape as in FENCES, or a position and a radius. It replaces any fence of that name."""
        if radius_m is not None:
            shape = llh_to_text(llh_of(shape))[:2] + (radius_m,)
        fence = fence_of(shape)
        if fence is not shape and json.dumps(shape) == json.dumps(self._added.get(name)):
            return  # code that adds it at each start must not wipe what was known of it
        self.remove(name)
        self._sides = self._sides + [Side(name, fence)]
        # So that to leave it at once, or while the power is off, is a crossing.
        is_here = self._tracker.has_fix and fence.contains(self._tracker.fix)
        self.inside[name] = is_here or None
        if fence is not shape:
            self._added[name] = shape

    def remove(self, name: str) -> None:
        # A new list, because a hook may call this in the middle of `on_fix`.
        self._sides = [side for side in self._sides if side.name != name]
        self.inside.pop(name, None)
        self._added.pop(name, None)
        self._has_changed = True

    def on_fix(self, fix: Fix) -> None:
        self.tick()
        self._is_good = False
        if not fix.valid or fix.quality == ESTIMATED:
            return
        self.judged += 1
        if self.judged <= 0:
            return
        is_believed = not self._tracker.plausibility.is_wild
        self._is_good = is_believed and wander_mm(fix) <= _USELESS_MM
        if self._is_good:
            fix.copy(self._last_good)
        for side in self._sides:
            if side in self._sides:
                before = self.inside[side.name]
                # A doubted fix decides nothing, but the next may bear it out.
                is_inside = side.judge(fix, self._tracker.seconds, before)
                is_news = is_inside != before or not side.is_told
                if is_believed and is_inside is not None and is_news:
                    self._take(side, is_inside, fix)

    def _take(self, side: Side, is_inside: bool, fix: Fix) -> None:
        name, before = side.name, self.inside[side.name]
        self.inside[name], side.is_told = is_inside, True
        self._has_changed |= is_inside != before
        is_crossing = before is not None and before != is_inside
        try:
            if is_crossing:
                self._teller.tell(Event("enter" if is_inside else "leave", name, fix))
            else:
                self._tracker.emit(Event("inside" if is_inside else "outside", name, fix))
        finally:  # the alarm must sound even with no memory for that, and again after a restart
            if is_crossing or before is False:
                self._call_hook(name, is_inside)

    def _call_hook(self, name: "str | None", is_inside: bool) -> None:
        if hook := self._tracker.settings["on_fence"]:
            hook(name, is_inside)

    def tick(self) -> None:
        """Tell what a power cut broke off, before any report goes. `on_start` has no hooks yet."""
        if event := self._teller.unstored:
            self._teller.finish(event)
            if event.kind in CROSSINGS:
                for side in self._sides:
                    side.is_told |= side.name == event.name
                self._call_hook(event.name, event.kind == "enter")

    def on_second(self) -> None:
        passed_s, self._counted_s = self._tracker.seconds - self._counted_s, self._tracker.seconds
        self._count(passed_s)

    def conclude(self) -> None:
        """Before a sleep, which leaves no time to see whether a fix or its loss lasts."""
        self._count(_LOST_S + _COLD_START_S)

    def doubts(self, sleep_s: int) -> "dict[str, list[int]]":
        """For the next wake, since one is too short to tell a place just beyond an edge."""
        next_start_s = self._tracker.seconds + sleep_s
        doubted = (side for side in self._sides if side.beyond)
        return {side.name: [side.beyond, side.since_s - next_start_s] for side in doubted}

    def wake(self, doubts: "dict[str, list[int]]", unsettled: int) -> None:
        """After a sleep. So many fixes are passed over."""
        self.judged = -unsettled
        for side in self._sides:
            side.beyond, side.since_s = doubts.get(side.name, (0, 0))

    def _count(self, passed_s: int) -> None:
        """Seconds with no good fix count up, and others down, so a flickering fix is one loss."""
        tracker = self._tracker
        if not self._sides:
            self.is_lost, self._blind_s = False, 0
        elif tracker.has_fix and self._is_good:
            self._blind_s = max(self._blind_s - passed_s, 0)
        elif self._last_good.valid or self._knows_a_side:
            self._blind_s = min(self._blind_s + passed_s, _LOST_S)
        if self._blind_s == (0 if self.is_lost else _LOST_S):
            self.is_lost, self._has_changed = not self.is_lost, True
            if self._last_good.valid:
                self._teller.tell(Event("lost" if self.is_lost else "found", None, self._last_good))

    def on_event(self, event: Event) -> None:
        self._teller.on_event(event)
        console, display = self._tracker.console, self._tracker.display
        if display and event.kind in _NOTICES:
            display.notify(_NOTICES[event.kind] + str(event.name or ""), _NOTICE_S)
        if console and event.kind in ("lost", "found"):
            time = event.fix.iso_time()
            console.tell("FIX_" + event.kind.upper(), {"time": time} if time else {})

    def must_save(self, passed_s: int) -> bool:
        """Also now and then on the move, for the place that a loss after a restart is told with."""
        is_due = passed_s >= _PLACE_EVERY_S and not passed_s % _MEASURE_EVERY_S
        if self._has_changed or not is_due or not self._sides:
            return self._has_changed
        good, saved = self._last_good, self._saved
        return good.valid and (not saved.valid or distance_mm(saved, good) > _MOVED_MM)

    def give_state(self, state: "dict[str, Any]") -> None:
        state.update(added=list(self._added.items()), inside=list(self.inside.items()))
        state.update(fences=self._checksum(), lost=self.is_lost, fix=packed(self._last_good))
        self._teller.give_state(state)
        self._last_good.copy(self._saved)
        self._has_changed = False

    def take_state(self, state: "dict[str, Any]") -> None:
        # What was known of the board file's fences is void once it has other ones.
        void = () if state.pop("fences", None) == self._checksum() else list(self.inside)
        for name, shape in state.pop("added", ()):
            if name not in void:
                self.add(name, shape)
        for name, is_inside in state.pop("inside", ()):
            if name in self.inside and name not in void:
                self.inside[name] = is_inside
                self._knows_a_side |= is_inside is not None
        self._teller.take_state(state)
        unpacked(state.pop("fix", None)).copy(self._last_good).copy(self._saved)
        if state.pop("lost", False):
            self.is_lost, self._blind_s = True, _LOST_S
        self._has_changed = False

    def _checksum(self) -> int:
        """Of the board file's fences."""
        shapes, total = self._tracker.settings["FENCES"], 0
        for name in sorted(shapes):
            if isinstance(shapes[name], (tuple, list)):
                total = crc32(repr(shapes[name]).encode(), total)
        return total
