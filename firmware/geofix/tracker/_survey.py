"""The mean of the fixes, which starts afresh when the point has moved for its accuracy."""

from geofix._core.kernel import copy_words
from geofix._core.words import words
from geofix._viper import const
from geofix.local import Mean, distance_mm
from geofix.receiver.fix import RTK_FIXED, RTK_FLOAT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Fix

# How far a fix at rest may stray.
_STRAY_MM = {RTK_FIXED: 100, RTK_FLOAT: 2000}
_USUAL_STRAY_MM = const(40_000)
_ACCURACIES = const(5)


class _Mean(Mean):
    quality: "int | None" = None  # of the least exact fix in it


class Survey:
    def __init__(self) -> None:
        self.mean = _Mean()
        self._first = words()
        self._has_strayed = False

    def take(self, fix: "Fix") -> None:
        if not fix.ecef:
            return
        most_mm = _STRAY_MM.get(fix.quality or 0, _USUAL_STRAY_MM)
        most_mm = max(most_mm, _ACCURACIES * (fix.horizontal_accuracy_mm or 0))
        if self.mean.count and distance_mm(self._first, fix) > most_mm:
            if not self._has_strayed:  # one wild fix is only left out
                self._has_strayed = True
                return
            self.mean.clear()
        self._has_strayed = False
        if not self.mean.count:
            copy_words(fix.llh, self._first)
        usual = _USUAL_STRAY_MM
        if not self.mean.count or (
            _STRAY_MM.get(fix.quality or 0, usual) > _STRAY_MM.get(self.mean.quality or 0, usual)
        ):
            self.mean.quality = fix.quality
        self.mean.add(fix)
