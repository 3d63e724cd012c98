"""East, north and up from a place."""

from geofix._core.kernel import TO_ECEF, convert
from geofix._core.positions import ecef_of, llh_of
from geofix._core.words import TENTHS_PER_MM, words
from geofix._viper import const
from geofix.local._near import adopt, frame_at, last_ecef, offset, subtract, turn
from geofix.local._vectors import GUARD_BITS, difference, east_north_up, to_mm, vector_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FINE_REACH_CM = const(5_000_000)  # so far, 0.1 mm fits the quick way; after that, mm do
_REACH_CM = const(30_000_000)


class Origin:
    """A place to measure from."""

    def __init__(self, llh: "Any") -> None:
        self._llh, self._ecef, self._frame = llh_of(llh), words(), words()
        if not convert(self._llh, self._ecef, TO_ECEF):
            raise ValueError("the height is unknown, or the position is out of range")
        frame_at(self._llh, self._frame)

    def enu_mm(self, ecef: "Any", into: "Any" = None) -> "Any":
        """(east, north, up) of a Fix or an ECEF position. With `into` to fill, it uses no heap."""
        lengths = offset
        if not adopt(getattr(ecef, "ecef", ecef), last_ecef):
            lengths = self._far_enu_mm(ecef)
        elif subtract(last_ecef, self._ecef, _FINE_REACH_CM, 1):
            turn(lengths, self._frame, 1)
            for axis in range(3):
                lengths[axis] = to_mm(lengths[axis])
        elif subtract(last_ecef, self._ecef, _REACH_CM, TENTHS_PER_MM):
            turn(lengths, self._frame, 1)
        else:
            lengths = self._far_enu_mm(ecef)
        if into is None:
            return lengths[0], lengths[1], lengths[2]
        into[2], into[1], into[0] = lengths[2], lengths[1], lengths[0]
        return into

    def _far_enu_mm(self, value: "Any") -> "list[int]":
        apart = difference(vector_of(ecef_of(value)), vector_of(self._ecef))
        return [to_mm(part >> GUARD_BITS) for part in east_north_up(self._llh, apart)]
