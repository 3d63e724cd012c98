"""Geometry at any range. Differences are taken in long integers before any float sees them.

Lengths are in 0.1 mm, and a vector is three of them in ECEF.
"""

from array import array
from math import asin, atan2, degrees, sin, sqrt

from geofix._core.kernel import TO_ECEF, TO_LLH, convert
from geofix._core.long_integers import DEGREE, RADIAN, Q, angle_of, cos_and_sin, root
from geofix._core.positions import llh_of
from geofix._core.words import UNKNOWN_HEIGHT as UNKNOWN
from geofix._core.words import to_words
from geofix._viper import const
from geofix.precise import words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FLATTENING = 1 / 298.257223563
_STRETCH = 0.0067394967  # (a / b)^2 - 1
_STRETCH_E10 = const(67_394_967)
_E2 = 0.00669438
_A = 6378137e4
_MEAN_RADIUS = 6371009e4
_BENT_LOCALLY = 1.5e10  # chords shorter than 1500 km are bent by the local curvature
_GUARD_BITS = const(8)
_HALF_WAY_ROUND_MM = 20_004_000_000
_HEIGHT = const(2)
_HEIGHT_TENTHS = const(5)


def tenths(ecef: array) -> "list[int]":
    return [ecef[axis] * 100 + ecef[axis + 3] for axis in range(3)]


def difference(a: "list[int]", b: "list[int]") -> "list[int]":
    return [a[0] - b[0], a[1] - b[1], a[2] - b[2]]


def dot(a: "list[int]", b: "list[int]") -> int:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def on_the_ellipsoid(position: "Any") -> "list[int]":
    llh, ecef = llh_of(position), words()
    llh[_HEIGHT] = llh[_HEIGHT_TENTHS] = 0
    convert(llh, ecef, TO_ECEF)
    return tenths(ecef)


def beneath(vector: "list[int]") -> "array | None":
    """The latitude and longitude of a vector that ends within 100 km of the surface."""
    llh = words()
    if not convert(to_words(vector), llh, TO_LLH):
        return None
    llh[_HEIGHT], llh[_HEIGHT_TENTHS] = UNKNOWN, 0
    return llh


def _frame(llh: array) -> "tuple[int, ...]":
    return cos_and_sin(angle_of(llh, 0)) + cos_and_sin(angle_of(llh, 1))


def _turned(llh: array, vector: "list[int]") -> "tuple[int, int, int]":
    """East, north and up, with guard bits."""
    cos_lat, sin_lat, cos_lon, sin_lon = _frame(llh)
    x, y, z = vector
    outward = x * cos_lon + y * sin_lon >> Q - _GUARD_BITS
    return (
        y * cos_lon - x * sin_lon >> Q - _GUARD_BITS,
        (z << _GUARD_BITS) * cos_lat - outward * sin_lat >> Q,
        (z << _GUARD_BITS) * sin_lat + outward * cos_lat >> Q,
    )


def enu_mm(origin_llh: array, origin_ecef: array, ecef: array) -> "list[int]":
    parts = _turned(origin_llh, difference(tenths(ecef), tenths(origin_ecef)))
    return [((part >> _GUARD_BITS) + 5) // 10 for part in parts]


def distance_mm(start: "Any", end: "Any") -> int:
    p, q = on_the_ellipsoid(start), on_the_ellipsoid(end)
    x, y, z = difference(q, p)
    chord = root(x * x + y * y + z * z)
    if not chord:
        return 0
    # Stretched into a unit sphere, the points are `apart` and `together` is their sum.
    rise2, mean_z2 = (z / _A) ** 2 * (1 + _STRETCH), ((p[2] + q[2]) / _A) ** 2 * (1 + _STRETCH)
    apart2 = (x / _A) ** 2 + (y / _A) ** 2 + rise2
    together2 = ((p[0] + q[0]) / _A) ** 2 + ((p[1] + q[1]) / _A) ** 2 + mean_z2
    tilt2 = mean_z2 / together2 if together2 else 1.0  # sin^2 of the midpoint's reduced latitude
    if chord < _BENT_LOCALLY:
        # The arc is the chord times asin(t) / t, where t = chord / (2 radius of curvature).
        t2 = (apart2 * _A / (2 * chord)) ** 2 / (1 + _STRETCH * tilt2)
        return (chord + int(chord * t2 * (1 / 6 + t2 * (3 / 40 + t2 * 5 / 112))) + 5) // 10
    arc = 2 * atan2(sqrt(apart2), sqrt(together2))
    lambert = (arc - sin(arc)) * tilt2 + (arc + sin(arc)) * rise2 / apart2
    return int(_A / 10 * (arc - _FLATTENING / 2 * lambert))


def bearing_mdeg(start: "Any", end: "Any") -> "int | None":
    chord = difference(on_the_ellipsoid(end), on_the_ellipsoid(start))
    east, north, _ = _turned(llh_of(start), chord)
    return round(degrees(atan2(east, north)) * 1000) % 360_000 if east or north else None


def destination(start: "Any", length_mm: int, bearing_mdeg: int) -> array:
    """Where one comes to by setting out on this bearing and keeping straight. It has no height."""
    if not isinstance(length_mm, int) or not isinstance(bearing_mdeg, int):
        raise ValueError("give whole millimetres, and whole thousandths of a degree")
    if not 0 <= length_mm <= _HALF_WAY_ROUND_MM:
        raise ValueError("the length must be from 0 to 20,004 km")
    llh, origin = llh_of(start), on_the_ellipsoid(start)
    cos_lat, sin_lat, cos_lon, sin_lon = _frame(llh)
    cos_way, sin_way = cos_and_sin(((bearing_mdeg + 180_000) % 360_000 - 180_000) * DEGREE // 1000)
    # Go round the circle that fits the ellipsoid in that direction, and then mend the length.
    northward2 = (cos_lat / (1 << Q) * (cos_way / (1 << Q))) ** 2
    radius = int(_A / sqrt(1 - _E2 * (sin_lat / (1 << Q)) ** 2) / (1 + _STRETCH * northward2))
    arc = length_mm * 10
    for _ in range(2 if length_mm > 10_000_000 else 1):
        cosine, sine = cos_and_sin(min(arc * RADIAN // radius, 180 * DEGREE))
        ahead, up = radius * sine >> Q, (radius * cosine >> Q) - radius
        east, north = ahead * sin_way >> Q, ahead * cos_way >> Q
        outward = up * cos_lat - north * sin_lat >> Q
        end: Any = beneath(
            [
                origin[0] + (outward * cos_lon - east * sin_lon >> Q),
                origin[1] + (outward * sin_lon + east * cos_lon >> Q),
                origin[2] + (up * sin_lat + north * cos_lat >> Q),
            ]
        )
        arc += 10 * (length_mm - distance_mm(llh, end))
    return end


def rightward(a: "list[int]", b: "list[int]") -> "list[int]":
    """Across the line from a to b, level at its middle, and 2^Q long."""
    x, y, z = difference(b, a)
    up = [a[0] + b[0], a[1] + b[1], (a[2] + b[2]) * (10**10 + _STRETCH_E10) // 10**10]
    across = [y * up[2] - z * up[1], z * up[0] - x * up[2], x * up[1] - y * up[0]]
    length = root(dot(across, across))
    if not length:
        raise ValueError("the line has no direction: its ends coincide, or are opposite")
    return [(part << Q) // length for part in across]


def across_mm(vector: "list[int]", a: "list[int]", b: "list[int]") -> int:
    straight = dot(difference(vector, a), rightward(a, b)) >> Q
    share = max(-1, min(1, straight / _MEAN_RADIUS))
    # Round the surface it is farther. For a small angle, floats could not hold the difference.
    more = straight * share**2 / 6 if abs(share) < 0.01 else _MEAN_RADIUS * (asin(share) - share)
    return (straight + int(more) + 5) // 10


def cross_track_mm(position: "Any", start: "Any", end: "Any") -> int:
    """How far to the right of the line through `start` and `end`. To the left is negative."""
    return across_mm(on_the_ellipsoid(position), on_the_ellipsoid(start), on_the_ellipsoid(end))
