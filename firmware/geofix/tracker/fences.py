"""Watches the fences, and makes an event of each crossing."""

from binascii import crc32

from geofix._core.positions import llh_of
from geofix.local import Fence
from geofix.precise import llh_from_text, llh_to_text
from geofix.tracker import Event, Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix
    from geofix.tracker import Tracker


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
    """`inside` has True or False for each name, and None until there is a fix."""

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker, shapes = tracker, tracker.settings["FENCES"]
        if isinstance(shapes, str):
            raise ValueError("a file of fences is read by `geofix deploy`")
        self._fences = [(name, fence_of(shapes[name])) for name in sorted(shapes)]
        self.inside: dict[str, bool | None] = {name: None for name in shapes}  # noqa: C420
        self._seen = self.inside.copy()
        self._untold = list(shapes)
        self._added: dict[str, Any] = {}  # the shapes of those that the board file does not have
        self._has_changed = False
        tracker.fences = self

    def add(self, name: str, shape: "Any", radius_m: "float | None" = None) -> None:
        """A shape as in FENCES, or a position and a radius. It replaces any fence of that name."""
        if radius_m is not None:
            shape = llh_to_text(llh_of(shape))[:2] + (radius_m,)
        fence = fence_of(shape)
        self.remove(name)
        self._fences = self._fences + [(name, fence)]
        # So that to leave it at once, or while the power is off, is a crossing.
        is_here = self._tracker.has_fix and fence.contains(self._tracker.fix)
        self.inside[name], self._seen[name] = is_here or None, None
        self._untold.append(name)
        if fence is not shape:
            self._added[name] = shape

    def remove(self, name: str) -> None:
        # A new list, because a hook may call this in the middle of `on_fix`.
        self._fences = [each for each in self._fences if each[0] != name]
        self._untold = [each for each in self._untold if each != name]
        for by_name in (self.inside, self._seen, self._added):
            by_name.pop(name, None)
        self._has_changed = True

    def on_fix(self, fix: "Fix") -> None:
        for name, fence in self._fences if fix.valid else ():
            if name in self.inside:
                # It takes two fixes in a row, so that one wild fix raises no alarm.
                is_inside, seen = fence.contains(fix), self._seen[name]
                self._seen[name] = is_inside
                if is_inside == seen and (is_inside != self.inside[name] or name in self._untold):
                    self._take(name, is_inside, fix)

    def _take(self, name: str, is_inside: bool, fix: "Fix") -> None:
        tracker, before = self._tracker, self.inside[name]
        self.inside[name] = is_inside
        self._has_changed |= is_inside != before
        if name in self._untold:
            self._untold.remove(name)
        is_crossing = before is not None and before != is_inside
        try:
            kinds = ("leave", "enter") if is_crossing else ("outside", "inside")
            tracker.emit(Event(kinds[is_inside], name, fix))
        finally:  # the alarm must sound even with no memory for that, and again after a restart
            if tracker.settings["on_fence"] and (is_crossing or before is False):
                tracker.settings["on_fence"](name, is_inside)

    def must_save(self, passed_s: int) -> bool:
        return self._has_changed

    def give_state(self, state: "dict[str, Any]") -> None:
        state.update(added=list(self._added.items()), inside=list(self.inside.items()))
        state["fences"], self._has_changed = self._checksum(), False

    def take_state(self, state: "dict[str, Any]") -> None:
        # What was known of the board file's fences is void once it has other ones.
        void = () if state.pop("fences", None) == self._checksum() else list(self.inside)
        for name, shape in state.pop("added", ()):
            if name not in void:
                self.add(name, shape)
        for name, is_inside in state.pop("inside", ()):
            if name in self.inside and name not in void:
                self.inside[name] = is_inside
        self._has_changed = False

    def _checksum(self) -> int:
        """Of the board file's fences."""
        shapes, total = self._tracker.settings["FENCES"], 0
        for name in sorted(shapes):
            if isinstance(shapes[name], (tuple, list)):
                total = crc32(repr(shapes[name]).encode(), total)
        return total
