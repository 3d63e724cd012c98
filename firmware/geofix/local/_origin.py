"""East, north and up from a place."""

from geofix._core.kernel import TO_ECEF, TO_LLH, convert
from geofix._core.positions import ecef_of, llh_of
from geofix._core.words import TENTHS_PER_MM, to_words, words
from geofix._viper import const
from geofix.local._axes import along_the_axes
from geofix.local._near import adopt, frame_at, last_ecef, offset, subtract, turn
from geofix.local._vectors import (
    GUARD_BITS,
    difference,
    east_north_up,
    frame_of,
    to_mm,
    vector_of,
)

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

    def llh_at(self, east_mm: int, north_mm: int, up_mm: int) -> "Any":
        """The position for which `enu_mm` gives this."""
        if not all(isinstance(mm, int) for mm in (east_mm, north_mm, up_mm)):
            raise ValueError("give whole millimetres")
        tenths = (east_mm * TENTHS_PER_MM, north_mm * TENTHS_PER_MM, up_mm * TENTHS_PER_MM)
        start, step, llh = (
            vector_of(self._ecef),
            along_the_axes(frame_of(self._llh), *tenths),
            words(),
        )
        if not convert(to_words([start[axis] + step[axis] for axis in range(3)]), llh, TO_LLH):
            raise ValueError("that place is not from 100 km down to 2000 km up")
        return llh

    def _far_enu_mm(self, value: "Any") -> "list[int]":
        apart = difference(vector_of(ecef_of(value)), vector_of(self._ecef))
        return [to_mm(part >> GUARD_BITS) for part in east_north_up(self._llh, apart)]
