"""Velocity as east, north and up, for receivers that give it in ECEF."""

from array import array

from geofix._core.angles import COS, SIN, polar, times, unit_vector
from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Fix
    from geofix.receiver.epoch import Epoch

_FASTEST_MM_S = const(20_000_000)  # far past any orbit's
_LATITUDE = const(0)
_LONGITUDE = const(1)


class Turner:
    """Holds the velocity until the epoch's position is known."""

    def __init__(self, epoch: "Epoch") -> None:
        self._epoch = epoch
        epoch.finishers.append(self.finish)
        self.serial = self.x = self.y = self.z = 0
        self._work = array("i", [0] * 6)

    def take(self, x: "int | None", y: "int | None", z: "int | None") -> None:
        if x is None or y is None or z is None or abs(x) | abs(y) | abs(z) > _FASTEST_MM_S:
            return
        self.serial = self._epoch.serial
        self.x, self.y, self.z = x, y, z

    def finish(self, epoch: "Epoch") -> None:
        fix, work = epoch.fix, self._work
        if self.serial != epoch.serial or not fix.valid or fix.east_mm_s is not None:
            return
        unit_vector(fix.llh, _LONGITUDE, work)
        fix.east_mm_s = times(self.y, work[COS]) - times(self.x, work[SIN])
        outward = times(self.x, work[COS]) + times(self.y, work[SIN])
        unit_vector(fix.llh, _LATITUDE, work)
        fix.north_mm_s = times(self.z, work[COS]) - times(outward, work[SIN])
        fix.up_mm_s = times(self.z, work[SIN]) + times(outward, work[COS])
        if fix.speed_mm_s is None:
            self._speed_and_course(fix)

    def _speed_and_course(self, fix: "Fix") -> None:
        course_mdeg = polar(fix.north_mm_s or 0, fix.east_mm_s or 0, self._work)
        fix.speed_mm_s = self._work[0]
        if fix.speed_mm_s and fix.course_mdeg is None:
            fix.course_mdeg = course_mdeg
