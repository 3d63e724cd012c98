"""Zhang et al. (2005), second-hand: a closed form by Lagrange's method."""

from math import sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import cbrt, conversion, from_foot


def _solve(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    g, x, y = ell.g, (p / ell.b) ** 2, (z / ell.a) ** 2
    d = ell.e2 / g
    d2, total = d * d, x + y
    # t^4 + c2 t^2 + c1 t + c0 = 0
    c2, c1, c0 = -total - 0.5 * d2, d * (x - y), 0.25 * d2 * (0.25 * d2 - total)
    big_g, s = (total - d2) / 12.0, d2 * x * y / 32.0
    cube = big_g * big_g * big_g
    big_m = cbrt(abs(cube + s + sqrt(abs(s * (s + 2.0 * cube)))))
    s0 = abs(big_m + big_g * big_g / big_m + c2 / 6.0)
    t = sqrt(abs(sqrt(abs((0.5 * c2 + 2.0 * s0) ** 2 - c0)) - 0.5 * c2 - s0))
    t += sqrt(s0) if c1 < 0 else -sqrt(s0)
    t = sqrt(0.5 * (sqrt(c2 * c2 - 4.0 * (c1 * t + c0)) - c2))  # their one correction
    m = t - 0.5 * (g + 1.0 / g)
    return from_foot(p, z, ell, p / (1.0 + g * m), g * z / (g + m), m >= 0)


zhang = conversion(_solve, 500e3)
