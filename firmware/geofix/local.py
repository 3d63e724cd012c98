"""East, north and up; distance and bearing; and the mean of many fixes.

Positions are the precise tier's six words, and lengths are millimetres. Differences are taken in
long integers before any float sees them, so these functions use the heap.
"""

from array import array
from math import atan2, degrees, sin, sqrt

from geofix._viper import const
from geofix.precise import words
from geofix.precise._kernel import TO_ECEF, TO_LLH, convert, cos_and_sin
from geofix.precise._text import to_words

_FLATTENING = 1 / 298.257223563
_STRETCH = 0.0067394967  # (a / b)^2 - 1
_A = 6378137e4  # in 0.1 mm, like every length in here
_NEAR = 1.5e10  # chords shorter than 1500 km are bent by the local curvature
_Q = const(42)  # of a sine
_RIGHT_ANGLE_E9 = 90 * 10**9
# Added to running sums, so that they take the same room however long a survey lasts.
_BIAS = 1 << 126 | 1 << 125


def _tenths(ecef: "array | None") -> "list[int]":
    if ecef is None:
        raise ValueError("no ECEF position: the fix is invalid, or its height is unknown")
    return [ecef[axis] * 100 + ecef[axis + 3] for axis in range(3)]


def _root(square: int) -> int:
    root = int(sqrt(square))
    return root and (root + square // root + 1) // 2  # the step that floats cannot take


def _own(llh: "array | None", with_height: bool) -> array:
    """A copy that the kernels' unchecked pointers can be trusted with."""
    if llh is None:
        raise ValueError("no position: the fix is invalid")
    return array("i", (llh[0], llh[1], llh[2] * with_height, llh[3], llh[4], llh[5] * with_height))


def _placed(llh: array) -> "list[int]":
    ecef = words()
    if not convert(llh, ecef, TO_ECEF):
        raise ValueError("the height is unknown, or the position is out of range")
    return _tenths(ecef)


def _sin_cos(llh: array, axis: int) -> "tuple[int, int]":
    angle_e9 = llh[axis] * 100 + llh[axis + 3]
    size_e9 = abs(angle_e9)
    cosine, sine = cos_and_sin(min(size_e9, 2 * _RIGHT_ANGLE_E9 - size_e9))
    return -sine if angle_e9 < 0 else sine, -cosine if size_e9 > _RIGHT_ANGLE_E9 else cosine


class Origin:
    """A place to measure from."""

    def __init__(self, llh: array) -> None:
        llh = _own(llh, True)
        self._at = _placed(llh)
        self._turns = _sin_cos(llh, 0) + _sin_cos(llh, 1)

    def _offset(self, to: "list[int]") -> "tuple[int, int, int]":
        sin_lat, cos_lat, sin_lon, cos_lon = self._turns
        x, y, z = to[0] - self._at[0], to[1] - self._at[1], to[2] - self._at[2]
        outward = x * cos_lon + y * sin_lon >> _Q - 8
        return (
            y * cos_lon - x * sin_lon >> _Q - 8,
            (z << 8) * cos_lat - outward * sin_lat >> _Q,
            (z << 8) * sin_lat + outward * cos_lat >> _Q,
        )

    def enu_mm(self, ecef: array) -> "tuple[int, ...]":
        """(east, north, up) of an ECEF position."""
        return tuple((part + 1280) // 2560 for part in self._offset(_tenths(ecef)))


def distance_mm(start: array, end: array) -> int:
    """Along the ellipsoid between two llh positions. Their heights do not count."""
    p, q = _placed(_own(start, False)), _placed(_own(end, False))
    x, y, z = q[0] - p[0], q[1] - p[1], q[2] - p[2]
    chord = _root(x * x + y * y + z * z)
    if not chord:
        return 0
    # Stretched into a unit sphere, the points are `apart` and `together` is their sum.
    rise2, mean_z2 = (z / _A) ** 2 * (1 + _STRETCH), ((p[2] + q[2]) / _A) ** 2 * (1 + _STRETCH)
    apart2 = (x / _A) ** 2 + (y / _A) ** 2 + rise2
    together2 = ((p[0] + q[0]) / _A) ** 2 + ((p[1] + q[1]) / _A) ** 2 + mean_z2
    tilt2 = mean_z2 / together2 if together2 else 1.0  # sin^2 of the midpoint's reduced latitude
    if chord < _NEAR:
        # The arc is the chord times asin(t) / t, where t = chord / (2 radius of curvature).
        t2 = (apart2 * _A / (2 * chord)) ** 2 / (1 + _STRETCH * tilt2)
        return (chord + int(chord * t2 * (1 / 6 + t2 * (3 / 40 + t2 * 5 / 112))) + 5) // 10
    arc = 2 * atan2(sqrt(apart2), sqrt(together2))
    lambert = (arc - sin(arc)) * tilt2 + (arc + sin(arc)) * rise2 / apart2
    return int(_A / 10 * (arc - _FLATTENING / 2 * lambert))


def bearing_mdeg(start: array, end: array) -> "int | None":
    """From `start` to `end`, in thousandths of a degree from true north. None if they coincide."""
    east, north, _ = Origin(_own(start, False))._offset(_placed(_own(end, False)))
    return round(degrees(atan2(east, north)) * 1000) % 360000 if east or north else None


class Mean:
    """The running mean of ECEF positions, for surveying a point."""

    def __init__(self) -> None:
        self.count = 0
        self._sums = [_BIAS] * 4  # x, y, z, and their squares

    def add(self, ecef: array) -> None:
        sums = self._sums
        x, y, z = _tenths(ecef)
        sums[0] += x
        sums[1] += y
        sums[2] += z
        sums[3] += x * x + y * y + z * z
        self.count += 1

    def ecef(self) -> "array | None":
        count = self.count
        if not count:
            return None
        return to_words([(total - _BIAS + count // 2) // count for total in self._sums[:3]])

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
        count = self.count
        if count < 2:
            return None
        x, y, z, squares = (total - _BIAS for total in self._sums)
        return (_root((count * squares - x * x - y * y - z * z) // (count * (count - 1))) + 5) // 10
