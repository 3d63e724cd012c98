"""Borkowski (1989), second-hand: Ferrari's solution of the quartic."""

from math import atan2, sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import cbrt, conversion


def _root(p: float, gz: float, c: float) -> float:
    if p <= 1e-5 * gz or not c:  # M^3 would overflow; this is the root to 1e-15 there
        return p / (gz + c + sqrt((gz + c) * (gz + c) + p * p))
    i, j = (gz - c) / p, (gz + c) / p
    m = (i * j + 1.0) * 4.0 / 3.0
    q = -8.0 * (gz / p) * (c / p)  # 2 (i^2 - j^2), without its cancellation
    root = sqrt(m * m * m + q * q)  # real outside the evolute
    v = cbrt(root - q) - cbrt(root + q)
    if v * v < m:
        v = -(v * v * v + 2.0 * q) / (3.0 * m)
    spread = sqrt(i * i + v)
    big_g = (spread + i) / 2.0
    rest = (j - v * big_g) / spread
    # His sqrt(G^2 + rest) - G, rationalised: as printed it loses kilometres near the axis.
    return rest / (sqrt(big_g * big_g + rest) + big_g)


def _solve(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    t = _root(p, ell.g * z, ell.c)
    up, out = 1.0 - t * t, 2.0 * ell.g * t
    return atan2(up, out), ((p - ell.a * t) * out + (z - ell.b) * up) / sqrt(up * up + out * out)


borkowski = conversion(_solve, 100e3)
