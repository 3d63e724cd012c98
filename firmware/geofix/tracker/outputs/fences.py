"""Watches the board file's fences, and tells of each crossing."""

from geofix.local import Fence
from geofix.precise import llh_from_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix


def fence_of(shape: "Any") -> "Any":
    """From corners, or from a latitude, a longitude and a radius in metres."""
    if isinstance(shape, Fence):
        return shape
    if isinstance(shape[0], str):
        return Fence.circle(llh_from_text(shape[0], shape[1]), round(1000 * shape[2]))
    return Fence([llh_from_text(lat, lon) for lat, lon in shape])


class Fences:
    """`inside` has True or False for each name, and None until there is a fix."""

    def __init__(self, shapes: "Any", on_crossing: "Any") -> None:
        self._fences = [(name, fence_of(shapes[name])) for name in sorted(shapes)]
        self._on_crossing = on_crossing
        self.inside: dict[str, Any] = {name: None for name in shapes}  # noqa: C420
        self._seen = self.inside.copy()

    def on_fix(self, fix: "Fix") -> None:
        for name, fence in self._fences if fix.valid else ():
            is_inside, before = fence.contains(fix), self.inside[name]
            # It takes two fixes in a row, so that one wild fix raises no alarm.
            is_confirmed, self._seen[name] = is_inside == self._seen[name], is_inside
            if is_confirmed and is_inside != before:
                self.inside[name] = is_inside
                if before is not None:
                    self._on_crossing(name, is_inside)
