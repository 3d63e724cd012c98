"""Lin and Wang (1995), second-hand: Newton's method on the multiplier of the normal."""

from math import sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import MOST_PASSES, NEWTON_STEP, conversion, from_foot


def _solve(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    # In units of a, with m standing for their 2 m.
    g, p2, z2 = ell.g, (p / ell.a) ** 2, (z / ell.a) ** 2
    g2 = g * g
    k2 = p2 + z2 / g2
    m = g2 * k2 * (sqrt(k2) - 1.0) / (z2 / g2 + g2 * p2)
    for _ in range(MOST_PASSES):
        wide, tall = 1.0 + m, g2 + m
        cos2, sin2 = p2 / (wide * wide), g2 * z2 / (tall * tall)
        step = 0.5 * (cos2 + sin2 - 1.0) / (cos2 / wide + sin2 / tall)
        m += step
        if abs(step) < NEWTON_STEP * tall:
            break
    return from_foot(p, z, ell, p / (1.0 + m), g2 * z / (g2 + m), m >= 0)


lin_wang = conversion(_solve, 150e3)
