"""Watches the fences, and tells of each crossing."""

from geofix._core.positions import llh_of
from geofix.local import Fence
from geofix.precise import llh_from_text, llh_to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix

_NOTICE_S = 10


def fence_of(shape: "Any") -> "Any":
    """From corners, or from a latitude, a longitude and a radius in metres."""
    if isinstance(shape, Fence):
        return shape
    if isinstance(shape[0], str):
        return Fence.circle(llh_from_text(shape[0], shape[1]), round(1000 * shape[2]))
    if isinstance(shape[0], (int, float)):
        raise ValueError("write a fence's latitude and longitude as text")
    return Fence([llh_from_text(lat, lon) for lat, lon in shape])


class Fences:
    """`inside` has True or False for each name, and None until there is a fix."""

    def __init__(self, tracker: "Any") -> None:
        self._tracker, shapes = tracker, tracker.settings["FENCES"]
        if isinstance(shapes, str):
            raise ValueError("a file of fences is read by `geofix deploy`")
        self._fences = [(name, fence_of(shapes[name])) for name in sorted(shapes)]
        self.inside: dict[str, Any] = {name: None for name in shapes}  # noqa: C420
        self._seen = self.inside.copy()
        self._untold = list(shapes)
        self.added: dict[str, Any] = {}  # the shapes of those that the board file does not have
        self.changes = 0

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
            self.added[name] = shape

    def remove(self, name: str) -> None:
        # A new list, because a hook may call this in the middle of `on_fix`.
        self._fences = [each for each in self._fences if each[0] != name]
        self._untold = [each for each in self._untold if each != name]
        for by_name in (self.inside, self._seen, self.added):
            by_name.pop(name, None)
        self.changes += 1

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
        self.changes += is_inside != before
        if name in self._untold:
            self._untold.remove(name)
        is_crossing = before is not None and before != is_inside
        try:
            if is_crossing and tracker.reporter:
                tracker.reporter.report(fix, "enter" if is_inside else "leave", name)
            if tracker.console:
                tracker.console.on_fence(name, is_inside, fix, is_first=not is_crossing)
            if is_crossing and tracker.display:
                tracker.display.notify(("In " if is_inside else "Left ") + str(name), _NOTICE_S)
        finally:  # the alarm must sound even if those have no memory, and again after a restart
            if tracker.settings["on_fence"] and (is_crossing or before is False):
                tracker.settings["on_fence"](name, is_inside)
