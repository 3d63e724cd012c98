"""Jones (2002), second-hand: Newton's method on the reduced latitude."""

from math import atan2, cos, sin

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import MOST_PASSES, NEWTON_STEP, conversion, from_latitude


def _solve(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    g, c = ell.g, ell.c
    gz, stretched = g * z, z / g
    if p * p + stretched * stretched >= ell.a * ell.a:
        psi = atan2(z, g * p)
    elif p <= c + stretched:
        psi = atan2(gz + c, p)
    else:
        psi = atan2(gz, p - c)
    for _ in range(MOST_PASSES):
        y = gz + c * sin(psi)
        slope = c * p * cos(psi) / (p * p + y * y) - 1.0
        if slope >= 0:  # the cusp of the evolute, where the root is triple
            break
        step = (atan2(y, p) - psi) / slope
        psi = max(psi - step, 0.0)
        if abs(step) < NEWTON_STEP:
            break
    return from_latitude(p, z, ell, atan2(sin(psi), g * cos(psi)))


jones = conversion(_solve, 0)
