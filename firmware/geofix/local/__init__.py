"""East, north and up; distance and bearing; fences; and the mean of many fixes.

A position is a Fix or the precise tier's six words, and a length is in millimetres. Near
positions take a quick way with no heap, and all others the long integers of _far.py.
"""

import sys
from array import array

from geofix._core.kernel import TO_ECEF, TO_LLH, convert
from geofix._viper import const, load
from geofix.precise import words

load("geofix.local._near")
_near = sys.modules["geofix.local._near"]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.local._far import cross_track_mm as cross_track_mm
    from geofix.local._far import destination as destination
    from geofix.local._fence import Fence as Fence

_FINE_REACH_CM = const(5_000_000)  # so far, 0.1 mm fits the quick way; after that, mm do
_REACH_CM = const(30_000_000)
_LIMB_BITS = const(28)
_SAME_PLACE_E7 = const(10_000_000)


def __getattr__(name: str) -> "Any":
    """Loads the rest on first use."""
    if name not in ("Fence", "destination", "cross_track_mm"):
        raise AttributeError(name)
    return getattr(_module("_fence" if name == "Fence" else "_far"), name)


def _module(name: str) -> "Any":
    __import__("geofix.local." + name)
    return sys.modules["geofix.local." + name]


def distance_mm(start: "Any", end: "Any") -> int:
    """Along the ellipsoid. The heights do not count."""
    length = _near.distance_mm(start, end)
    return length if length >= 0 else _module("_far").distance_mm(start, end)


def bearing_mdeg(start: "Any", end: "Any") -> "int | None":
    """From `start` to `end`, in thousandths of a degree from true north. None if they coincide."""
    bearing = _near.bearing_mdeg(start, end)
    return bearing if bearing >= 0 else _module("_far").bearing_mdeg(start, end)


class Origin:
    """A place to measure from."""

    def __init__(self, llh: "Any") -> None:
        from geofix._core.positions import llh_of

        self._llh, self._ecef, self._frame = llh_of(llh), words(), words()
        if not convert(self._llh, self._ecef, TO_ECEF):
            raise ValueError("the height is unknown, or the position is out of range")
        _near.frame_at(self._llh, self._frame)

    def enu_mm(self, ecef: "Any", into: "Any" = None) -> "Any":
        """(east, north, up) of a Fix or an ECEF position. With `into` to fill, it uses no heap."""
        lengths = _near.offset
        if not _near.adopt(getattr(ecef, "ecef", ecef), _near.ecef):
            lengths = self._far_enu_mm(ecef)
        elif _near.subtract(_near.ecef, self._ecef, _FINE_REACH_CM, 1):
            _near.turn(lengths, self._frame, 1)
            for axis in range(3):
                lengths[axis] = (lengths[axis] + 5) // 10
        elif _near.subtract(_near.ecef, self._ecef, _REACH_CM, 10):
            _near.turn(lengths, self._frame, 1)
        else:
            lengths = self._far_enu_mm(ecef)
        if into is None:
            return lengths[0], lengths[1], lengths[2]
        into[2], into[1], into[0] = lengths[2], lengths[1], lengths[0]
        return into

    def _far_enu_mm(self, value: "Any") -> "Any":
        from geofix._core.positions import IS_LLH, ecef_of

        ecef = ecef_of(value)
        # A few latitudes and longitudes are also places in ECEF, but not ones near this origin.
        if abs(ecef[0] - self._llh[0]) + abs(ecef[1] - self._llh[1]) < _SAME_PLACE_E7:
            raise ValueError(IS_LLH)
        return _module("_far").enu_mm(self._llh, self._ecef, ecef)


class Mean:
    """The running mean of positions, for surveying a point. Its sums are exact."""

    def __init__(self) -> None:
        self._first = words()
        self._sums = array("i", [0] * 9)  # of offsets from the first, as _near.accumulate has them
        self.clear()

    def clear(self) -> None:
        self.count = 0
        self._far_sums: Any = None  # for offsets that the quick way declines
        for index in range(9):
            self._sums[index] = 0

    def add(self, ecef: "Any") -> None:
        """A Fix or an ECEF position."""
        is_plain = _near.adopt(getattr(ecef, "ecef", ecef), _near.ecef)
        if is_plain and not self.count and convert(_near.ecef, _near.llh, TO_LLH):
            _near.adopt(_near.ecef, self._first)
        elif is_plain and self.count and _near.subtract(_near.ecef, self._first, _near.NEAR_CM, 1):
            _near.square(_near.offset)
            _near.accumulate(self._sums, _near.offset)
        else:
            self._add_far(ecef)
        self.count += 1

    def _add_far(self, value: "Any") -> None:
        from geofix._core.positions import ecef_of

        ecef, far = ecef_of(value), _module("_far")
        if not self.count:
            self._first = ecef
        x, y, z = far.difference(far.tenths(ecef), far.tenths(self._first))
        terms = (x, y, z, x * x + y * y + z * z)
        self._far_sums = [a + b for a, b in zip(self._far_sums or (0, 0, 0, 0), terms)]

    def _totals(self) -> "list[int]":
        """Of x, y, z and their squares."""
        limbs = self._sums
        totals = [limbs[at] + (limbs[at + 1] << _LIMB_BITS) for at in range(0, 8, 2)]
        totals[3] += limbs[8] << 2 * _LIMB_BITS
        return [a + b for a, b in zip(totals, self._far_sums or (0, 0, 0, 0))]

    def ecef(self) -> "array | None":
        from geofix._core.words import to_words

        count, first, totals = self.count, self._first, self._totals()
        if not count:
            return None
        return to_words(
            [first[n] * 100 + first[n + 3] + (totals[n] + count // 2) // count for n in range(3)]
        )

    def llh(self) -> "array | None":
        ecef = self.ecef()
        if ecef is None:
            return None
        llh = words()
        if not convert(ecef, llh, TO_LLH):
            raise ValueError("the positions are so far apart that their mean is inside the Earth")
        return llh

    def spread_mm(self) -> "int | None":
        """The 3-D sample standard deviation. None until there are two positions."""
        from geofix._core.long_integers import root

        count = self.count
        if count < 2:
            return None
        x, y, z, squares = self._totals()
        return (root((count * squares - x * x - y * y - z * z) // (count * (count - 1))) + 5) // 10
