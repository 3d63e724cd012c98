"""Heiskanen and Moritz (1967), second-hand: the textbook iteration.

Their height p / cos(lat) - N is 700 m out beside the axis, so a stable form takes its place.
"""

from math import atan2, cos, sin, sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import LINEAR_STEP, MOST_PASSES, conversion, from_latitude


def _solve(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    a, e2 = ell.a, ell.e2
    lat = atan2(z, (1.0 - e2) * p)
    for _ in range(MOST_PASSES):
        s = sin(lat)
        w = sqrt(1.0 - e2 * s * s)
        normal, height = a / w, p * cos(lat) + z * s - a * w
        last, lat = lat, atan2(z, p * (1.0 - e2 * normal / (normal + height)))
        if abs(lat - last) <= LINEAR_STEP:
            break
    return from_latitude(p, z, ell, lat)


heiskanen_moritz = conversion(_solve, 150e3)
