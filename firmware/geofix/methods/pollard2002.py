"""Pollard (2002), his first method, second-hand: follow the normal to the surface, and again."""

from math import atan2, sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import LINEAR_STEP, MOST_PASSES, conversion


def _solve(p: float, z: float, ell: Ellipsoid, passes: int = MOST_PASSES) -> "tuple[float, float]":
    stretch = 1.0 / (1.0 - ell.e2)
    q0 = p * p + z * z * stretch - ell.a * ell.a
    up = z + (stretch - 1.0) * ell.b * z / sqrt(p * p + z * z)
    for _ in range(passes):
        norm = sqrt(p * p + up * up)
        cos, sin = p / norm, up / norm
        q1 = cos * p + sin * z * stretch
        height = q0 / (q1 + sqrt(q1 * q1 - (cos * cos + sin * sin * stretch) * q0))
        last, up = up, z + (stretch - 1.0) * (z - sin * height)
        if abs(up - last) <= LINEAR_STEP * norm:
            break
    return atan2(up, p), height


# Farther out, the discriminant cancels.
pollard = conversion(_solve, 150e3, 40e6)
