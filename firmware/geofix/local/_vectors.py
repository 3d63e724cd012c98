"""Vectors in long integers, which hold at any range what a float would round away.

A vector is three lengths in 0.1 mm, along the axes of ECEF.
"""

from array import array

from geofix._core.kernel import TO_ECEF, convert
from geofix._core.long_integers import Q, angle_of, cos_and_sin
from geofix._core.positions import llh_of
from geofix._core.words import (
    FINE,
    FINE_PER_COARSE,
    HEIGHT,
    HEIGHT_TENTHS,
    LAT,
    LON,
    TENTHS_PER_MM,
    words,
)
from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# WGS 84, taken from ellipsoid.py by a tool, since a tracker has no RAM to spare for that module.
# Begin of constants from tools/make_tables.py
EQUATORIAL_RADIUS = 6378137e4
_INVERSE_FLATTENING_E9 = 298_257_223_563
# End of constants from tools/make_tables.py
FLATTENING = 10**9 / _INVERSE_FLATTENING_E9
# (a / b)^2 - 1: stretched by its root along z, the ellipsoid is a sphere. A board's floats hold too
# few digits to work it out.
STRETCH_E10 = 10**10 * _INVERSE_FLATTENING_E9**2 // (_INVERSE_FLATTENING_E9 - 10**9) ** 2 - 10**10
STRETCH = STRETCH_E10 / 10**10
GUARD_BITS = const(8)


def to_mm(tenths: int) -> int:
    return (tenths + TENTHS_PER_MM // 2) // TENTHS_PER_MM


def vector_of(ecef: array) -> "list[int]":
    return [ecef[axis] * FINE_PER_COARSE + ecef[axis + FINE] for axis in range(3)]


def difference(a: "list[int]", b: "list[int]") -> "list[int]":
    return [a[0] - b[0], a[1] - b[1], a[2] - b[2]]


def dot(a: "list[int]", b: "list[int]") -> int:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def grounded(position: "Any") -> array:
    """A checked copy of a Fix's or an llh's words, with a height of zero."""
    llh = llh_of(position)
    llh[HEIGHT] = llh[HEIGHT_TENTHS] = 0
    return llh


def on_the_ellipsoid(position: "Any") -> "list[int]":
    ecef = words()
    convert(grounded(position), ecef, TO_ECEF)
    return vector_of(ecef)


def frame_of(llh: array) -> "tuple[int, ...]":
    """The cosine and sine of the latitude, and then of the longitude."""
    return cos_and_sin(angle_of(llh, LAT)) + cos_and_sin(angle_of(llh, LON))


def east_north_up(llh: array, vector: "list[int]") -> "tuple[int, int, int]":
    """The vector as it is seen from `llh`, times 2^GUARD_BITS."""
    cos_lat, sin_lat, cos_lon, sin_lon = frame_of(llh)
    x, y, z = vector
    outward = x * cos_lon + y * sin_lon >> Q - GUARD_BITS
    return (
        y * cos_lon - x * sin_lon >> Q - GUARD_BITS,
        (z << GUARD_BITS) * cos_lat - outward * sin_lat >> Q,
        (z << GUARD_BITS) * sin_lat + outward * cos_lat >> Q,
    )
