"""On which side of a fence a tracker is, given that its fixes wander.

It stays on its side until fixes lie beyond the edge by a margin, which is counted in standard
deviations of the wander.
"""

from geofix._viper import const
from geofix.receiver.fix import RTK_FIXED, RTK_FLOAT
from geofix.tracker.plausibility import MOVING_MM_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.local import Fence
    from geofix.receiver import Fix

# The usual wander along one axis, by the kind of fix. It holds up to an HDOP of 1.6.
_PLAIN_MM = const(4000)
_FLOAT_MM = const(1000)
_FIXED_MM = const(15)
_USUAL_HDOP_X100 = const(160)
_OPTIMISM = const(3)  # how many times too small a stated accuracy may be
_MOST_MM = const(1_500_000)  # so that every margin is one that `clearance_mm` can reach

# The margins, in tenths of a deviation. A night at rest gives the wander many more tries than a
# walk does, and a speed is measured by Doppler, so it does not follow the wander.
_MOVING = const(32)
_SPEED_UNKNOWN = const(45)
_AT_REST = const(55)
_FIXES_TO_BE_MOVING = const(5)  # a receiver at rest reports the odd burst of speed
# One deviation is enough, if it lasts.
_LASTING_S = const(600)
_LASTING_FIXES = const(30)
# At rest, a small fence is entered by dwelling in it. A fix inside scores this, and one outside -1.
_INSIDE_SCORE = const(8)
_DWELLING_SCORE = const(150 * _INSIDE_SCORE)


def wander_mm(fix: "Fix") -> int:
    """The standard deviation to expect along one axis."""
    usual = _FIXED_MM if fix.quality == RTK_FIXED else _PLAIN_MM
    usual = _FLOAT_MM if fix.quality == RTK_FLOAT else usual
    if not fix.horizontal_accuracy_mm:
        return usual * max(fix.hdop_x100 or 0, _USUAL_HDOP_X100) // _USUAL_HDOP_X100
    stated = min(fix.horizontal_accuracy_mm, _MOST_MM)
    return max(stated * 7 // 10, min(stated * _OPTIMISM, usual))  # it is of both axes together


class Side:
    """Of one fence. `is_told` is for its owner."""

    def __init__(self, name: str, fence: "Fence") -> None:
        self.name, self.fence, self.is_told = name, fence, False
        self._last: bool | None = None
        self._moving = 0  # fixes in a row
        self._score = 0
        self.beyond = self.since_s = 0  # the fixes in a row beyond one deviation, and since when

    def judge(self, fix: "Fix", seconds: int, was_inside: "bool | None") -> "bool | None":
        """Whether it is inside, or None for no verdict. All but RTK fixed need two that agree."""
        self._moving = self._moving + 1 if (fix.speed_mm_s or 0) >= MOVING_MM_S else 0
        is_inside: bool | None = self.fence.contains(fix)
        score = self._score + (_INSIDE_SCORE if is_inside else -1)
        self._score = min(max(score, 0), _DWELLING_SCORE)
        if is_inside == was_inside:
            self.beyond = 0
        # A first state of "inside" needs no margin, because only from there is an exit told.
        elif not (is_inside and was_inside is None) and not self._is_clear(fix, seconds, is_inside):
            is_inside = was_inside
        last, self._last = self._last, is_inside
        return is_inside if is_inside == last or fix.quality == RTK_FIXED else None

    def _is_clear(self, fix: "Fix", seconds: int, is_entering: "bool | None") -> bool:
        clearance, wander, speed = self.fence.clearance_mm(fix), wander_mm(fix), fix.speed_mm_s
        self.beyond = self.beyond + 1 if clearance >= wander else 0
        if self.beyond <= 1:
            self.since_s = seconds
        if self.beyond >= _LASTING_FIXES and seconds - self.since_s >= _LASTING_S:
            return True
        is_moving = self._moving >= _FIXES_TO_BE_MOVING
        tenths = _MOVING if is_moving else _SPEED_UNKNOWN if speed is None else _AT_REST
        margin = wander * tenths // 10
        # A small fence has no place so deep, and may be passed through quickly.
        if is_entering and is_moving:
            margin = min(margin, self.fence.depth_mm - margin)
        elif is_entering and (speed is None or self._score == _DWELLING_SCORE):
            margin = min(margin, self.fence.depth_mm // 2)
        return clearance >= margin
