"""Lines over the ellipsoid: where one leads, its middle, and how far a place is to its side."""

from array import array
from math import asin, sqrt

from geofix._core.kernel import TO_LLH, convert
from geofix._core.long_integers import DEGREE, RADIAN, Q, cos_and_sin, root
from geofix._core.words import HEIGHT, HEIGHT_TENTHS, TENTHS_PER_MM, UNKNOWN_HEIGHT, to_words, words
from geofix._viper import const
from geofix.local._axes import along_the_axes
from geofix.local._distance import FULL_TURN_MDEG, distance_mm
from geofix.local._vectors import (
    EQUATORIAL_RADIUS,
    FLATTENING,
    STRETCH,
    STRETCH_E10,
    difference,
    dot,
    frame_of,
    grounded,
    on_the_ellipsoid,
    to_mm,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_E2 = FLATTENING * (2 - FLATTENING)  # the eccentricity, squared
_MEAN_RADIUS = EQUATORIAL_RADIUS * (1 - FLATTENING / 3)
_HALF_WAY_ROUND_MM = 20_004_000_000
_ONE_PASS_MM = const(10_000_000)  # so far, a destination's length needs no mending


def _beneath(vector: "list[int]") -> array:
    """The latitude and longitude of a vector that ends within 100 km of the surface."""
    llh = words()
    if not convert(to_words(vector), llh, TO_LLH):
        raise ValueError("the line strays too far from the surface")
    llh[HEIGHT], llh[HEIGHT_TENTHS] = UNKNOWN_HEIGHT, 0
    return llh


def destination(start: "Any", length_mm: int, bearing_mdeg: int) -> array:
    """Where one comes to by setting out on this bearing and keeping straight. It has no height."""
    if not isinstance(length_mm, int) or not isinstance(bearing_mdeg, int):
        raise ValueError("give whole millimetres, and whole thousandths of a degree")
    if not 0 <= length_mm <= _HALF_WAY_ROUND_MM:
        raise ValueError("the length must be from 0 to 20,004 km")
    llh, origin = grounded(start), on_the_ellipsoid(start)
    frame = frame_of(llh)
    cos_lat, sin_lat = frame[:2]
    way_mdeg = (bearing_mdeg + FULL_TURN_MDEG // 2) % FULL_TURN_MDEG - FULL_TURN_MDEG // 2
    cos_way, sin_way = cos_and_sin(way_mdeg * DEGREE // 1000)
    # Go round the circle that fits the ellipsoid in that direction, and then mend the length.
    northward2 = (cos_lat / (1 << Q) * (cos_way / (1 << Q))) ** 2
    eastward_radius = EQUATORIAL_RADIUS / sqrt(1 - _E2 * (sin_lat / (1 << Q)) ** 2)
    radius = int(eastward_radius / (1 + STRETCH * northward2))
    arc = length_mm * TENTHS_PER_MM
    for _ in range(2 if length_mm > _ONE_PASS_MM else 1):
        cosine, sine = cos_and_sin(min(arc * RADIAN // radius, 180 * DEGREE))
        ahead, up = radius * sine >> Q, (radius * cosine >> Q) - radius
        east, north = ahead * sin_way >> Q, ahead * cos_way >> Q
        step = along_the_axes(frame, east, north, up)
        end = _beneath([origin[axis] + step[axis] for axis in range(3)])
        arc += TENTHS_PER_MM * (length_mm - distance_mm(llh, end))
    return end


def _upward(vector: "list[int]") -> "list[int]":
    """The normal to the ellipsoid, of about the same length."""
    return [vector[0], vector[1], vector[2] * (10**10 + STRETCH_E10) // 10**10]


def middle_of(start: array, end: array) -> array:
    """Of the shortest line between two places, to half a millimetre if they are within 2000 km.

    That line twists, so it passes up to 0.5 m to one side of the place above its chord's middle.
    It always bends along the normal, and Numerov's rule turns its bend at the two ends into the
    step from the chord's middle to a point that is truly beneath the line.
    """
    a, b = on_the_ellipsoid(start), on_the_ellipsoid(end)
    chord, up_a, up_b = difference(b, a), _upward(a), _upward(b)
    arc2 = dot(chord, _upward(chord)) / EQUATORIAL_RADIUS**2
    # The rule's own factor is 1 / 96. The tenth, which is fitted, stands for its higher terms.
    step = arc2 / 96 * (1 + arc2 / 10)
    # By Joachimsthal's theorem, the bend goes as the inverse fourth power of the normal's length.
    ratio = dot(up_b, up_b) / dot(up_a, up_a)
    share_a = int(step * (1 + ratio) / 2 * (1 << Q))
    share_b = int(step * (1 + ratio) / 2 / ratio**2 * (1 << Q))
    return _beneath(
        [(a[n] + b[n]) // 2 + (up_a[n] * share_a + up_b[n] * share_b >> Q) for n in range(3)]
    )


def rightward(a: "list[int]", b: "list[int]") -> "list[int]":
    """Across the line from a to b, level at its middle, and 2^Q long."""
    x, y, z = difference(b, a)
    up = _upward([a[0] + b[0], a[1] + b[1], a[2] + b[2]])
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
    return to_mm(straight + int(more))


def cross_track_mm(position: "Any", start: "Any", end: "Any") -> int:
    """How far to the right of the line through `start` and `end`. To the left is negative."""
    return across_mm(on_the_ellipsoid(position), on_the_ellipsoid(start), on_the_ellipsoid(end))
