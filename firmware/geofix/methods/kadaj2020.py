"""Getchell's (1972) iteration and its Newton form, from Kadaj (2020).

His listing takes angles from arcsines, which lose 0.1 m near the poles. These use atan2.
"""

from math import asin, atan2, cos, sin, sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import LINEAR_STEP, MOST_PASSES, conversion


def _solve(
    p: float, z: float, ell: Ellipsoid, newton: bool = False, passes: int = MOST_PASSES
) -> "tuple[float, float]":
    a, e2, stretched = ell.a, ell.e2, z / ell.g
    theta = atan2(z, p)
    reach = ell.c / sqrt(p * p + z * z)
    lat = atan2(z, p * (1.0 - ell.c / sqrt(p * p + stretched * stretched)))
    for _ in range(passes):
        s = sin(lat)
        s2 = s * s
        w2 = 1.0 - e2 * s2
        scale = reach / sqrt(w2)
        q = scale * s * cos(lat)
        step = lat - theta - asin(q)
        if newton:
            step /= 1.0 - scale * (1.0 - 2.0 * s2 + e2 * s2 * s2) / (w2 * sqrt(1.0 - q * q))
        lat -= step
        if abs(step) <= LINEAR_STEP:
            break
    s = sin(lat)
    normal = a / sqrt(1.0 - e2 * s * s)
    return lat, p / cos(lat) - normal if s < 0.7071 else z / s - normal * (1.0 - e2)


getchell = conversion(_solve, 150e3)
getchell_newton = conversion(lambda p, z, ell: _solve(p, z, ell, True), 150e3)
