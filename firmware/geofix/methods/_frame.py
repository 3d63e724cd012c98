"""What turns a solver for one quadrant of the meridian plane into a whole conversion."""

from math import atan2, cos, sin, sqrt

from geofix._floats import (
    DEGREES,
    EARTHLIKE_FLATTENING,
    SINGLE,
    fukushima_terms,
    longitude,
    refusal,
)
from geofix.ellipsoid import WGS84, Ellipsoid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Pair = tuple[float, float]
    Solver = Callable[[float, float, Ellipsoid], Pair]
    Conversion = Callable[..., tuple[float, float, float]]

# A step this small ends a loop. After one of Newton's, what is left is about its square.
NEWTON_STEP = 1e-4 if SINGLE else 1e-8
LINEAR_STEP = 1e-6 if SINGLE else 1.5e-13
MOST_PASSES = 60

# Nearer the axis than this many semi-major axes, a point is on it. Powers of z / p stay finite.
_AXIS = 1e-9 if SINGLE else 1e-16


def farthest_squared(height_m: float) -> float:
    """(r / a)^2 at that height on WGS 84, with a little to spare."""
    return (1.005 * height_m / WGS84.a + 1) ** 2


def conversion(
    solve: "Solver", nearest_m: float, farthest_m: float = 1.5e9, one_step: bool = False
) -> "Conversion":
    """`solve(p, z, ell)` gives (latitude in radians, height) for z >= 0.

    The limits are distances from the centre on WGS 84. The inner one grows with the evolute.
    On a flat ellipsoid, a `one_step` method has the narrow domain of geofix.halley.
    """
    far2 = farthest_squared(farthest_m)

    def ecef2geodetic(
        x: float, y: float, z: float, ell: Ellipsoid = WGS84
    ) -> "tuple[float, float, float]":
        p2 = x * x + y * y
        r2 = (p2 + z * z) / (ell.a * ell.a)
        if not 0.96 < r2 < far2:
            if not r2 < far2:
                raise refusal(x, y, z, False)
            if sqrt(r2) * ell.a < min(0.999 * nearest_m * ell.c / WGS84.c, 0.98 * ell.b):
                raise refusal(x, y, z, True)
        p = sqrt(p2)
        if one_step and ell.f > EARTHLIKE_FLATTENING:
            _require_near_the_surface(p, z, ell)
        if p < _AXIS * ell.a:
            return (-90.0 if z < 0 else 90.0), longitude(x, y), abs(z) - ell.b
        lat, height = solve(p, abs(z), ell)
        return (-lat if z < 0 else lat) * DEGREES, longitude(x, y), height

    return ecef2geodetic


def _require_near_the_surface(p: float, z: float, ell: Ellipsoid) -> None:
    least, most = fukushima_terms(ell)[-2:]
    a0_sq = (z / ell.a) ** 2 + (ell.g * p / ell.a) ** 2
    if not least <= a0_sq <= most:
        raise refusal(p, 0.0, z, a0_sq < least)


def from_reduced(p: float, z: float, ell: Ellipsoid, s: float, c: float) -> "Pair":
    """Finish from the reduced latitude, whose tangent is s / c."""
    gc, s2 = ell.g * c, s * s
    return atan2(s, gc), (p * gc + z * s - ell.b * sqrt(s2 + c * c)) / sqrt(gc * gc + s2)


def from_latitude(p: float, z: float, ell: Ellipsoid, lat: float) -> "Pair":
    """Finish with the height that an error in the latitude disturbs least."""
    s = sin(lat)
    return lat, p * cos(lat) + z * s - ell.a * sqrt(1.0 - ell.e2 * s * s)


def from_foot(
    p: float, z: float, ell: Ellipsoid, foot_p: float, foot_z: float, above: bool
) -> "Pair":
    """Finish from the nearest point of the surface."""
    dp, dz = p - foot_p, z - foot_z
    height = sqrt(dp * dp + dz * dz)
    return atan2(foot_z, ell.g * ell.g * foot_p), height if above else -height


def cbrt(value: float) -> float:
    return -((-value) ** (1 / 3)) if value < 0 else value ** (1 / 3)
