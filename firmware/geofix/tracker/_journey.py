"""What the fixes add up to: the last good one, the trip, and the mean since the last move."""

from geofix import local
from geofix._viper import const
from geofix.receiver import Fix

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

# A receiver at rest wanders by metres and reports the odd burst of speed. So the trip grows in
# strides: short ones only at a lasting speed, long ones otherwise.
_MOVING_MM_S = const(700)
_LASTING = const(3)
_SHORT_STRIDE_MM = const(10000)
_LONG_STRIDE_MM = const(40000)


class Journey:
    def __init__(self, waypoint: "array | None") -> None:
        self.fix = Fix()  # the last valid one
        self.waypoint = waypoint
        self.start: array | None = None
        self.trip_mm = 0
        self.mean = local.Mean()
        self._anchor: array | None = None
        self._moving = 0

    def take(self, fix: Fix) -> None:
        fix.copy(self.fix)
        if fix.ecef:
            self.mean.add(fix.ecef)

    def advance(self) -> None:
        """Call this about once a second while there is a fix."""
        fix = self.fix
        if fix.llh is None:
            return
        if self._anchor is None:
            self.start = fix.llh[:]
            self._anchor = fix.llh[:]
        self._moving = (
            min(self._moving + 1, _LASTING) if (fix.speed_mm_s or 0) >= _MOVING_MM_S else 0
        )
        stride_mm = _SHORT_STRIDE_MM if self._moving == _LASTING else _LONG_STRIDE_MM
        moved_mm = local.distance_mm(self._anchor, fix.llh)
        if moved_mm >= max(stride_mm, 2 * (fix.horizontal_accuracy_mm or 0)):
            self.trip_mm += moved_mm
            self._anchor = fix.llh[:]
            self.mean = local.Mean()
            self.take(fix)
