"""How far the tracker has come, and by which way."""

from geofix._core.kernel import copy_words
from geofix._core.words import words
from geofix._viper import const
from geofix.local import distance_mm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from geofix.receiver import Fix

# A receiver at rest wanders by metres and reports the odd burst of speed. So the trip grows in
# strides: short ones only at a lasting speed, long ones otherwise.
MOVING_MM_S = const(700)
_LASTING = const(3)
_SHORT_STRIDE_MM = const(10_000)
_LONG_STRIDE_MM = const(40_000)
_FASTEST_M_S = const(350)  # unless the receiver itself says more
_CRUMBS = const(40)


class Trip:
    def __init__(self) -> None:
        self._crumbs = [words() for _ in range(_CRUMBS)]
        self._anchor = words()
        self._strides, self._strides_a_crumb = 0, 1
        self.clear()

    def clear(self) -> None:
        self.distance_mm = 0
        self.top_speed_mm_s: int | None = None
        self.start: array | None = None
        self._count = self._moving = self._doubts = self._believed_s = 0
        self._has_anchor = False

    def resume(self, distance_mm: int, top_speed_mm_s: "int | None", crumbs: "list[array]") -> None:
        """After a restart. The way that it went while it was off is not counted."""
        self.distance_mm, self.top_speed_mm_s = distance_mm, top_speed_mm_s
        self._crumbs[: len(crumbs)], self._count = crumbs, len(crumbs)
        self.start = crumbs[0] if crumbs else None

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
        self._has_anchor = True

    def advance(self, fix: "Fix", seconds: int) -> bool:
        """Call this about once a second while there is a fix. True if the trip grew."""
        speed = fix.speed_mm_s or 0
        moved_mm = distance_mm(self._anchor, fix) if self._has_anchor else 0
        possible_m = max(_FASTEST_M_S, speed // 500) * (seconds - self._believed_s + 1)
        if moved_mm // 1000 > possible_m:
            self._doubts += 1
            if self._doubts < _LASTING:
                return False
            self._count = moved_mm = 0  # it is the earlier place that was wrong
        self._doubts, self._believed_s = 0, seconds
        if not (self._count and self._has_anchor):
            self._set_anchor(fix)
        self._moving = min(self._moving + 1, _LASTING) if speed >= MOVING_MM_S else 0
        if fix.speed_mm_s is not None:
            self.top_speed_mm_s = max(self.top_speed_mm_s or 0, speed * (self._moving == _LASTING))
        stride_mm = _SHORT_STRIDE_MM if self._moving == _LASTING else _LONG_STRIDE_MM
        if moved_mm < max(stride_mm, 2 * (fix.horizontal_accuracy_mm or 0)):
            return False
        self.distance_mm += moved_mm
        self._set_anchor(fix)
        return True
