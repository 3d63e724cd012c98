"""Vermeille (2002), second-hand: a closed form outside the evolute."""

from math import atan2, sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import cbrt, conversion


def _finish(p: float, z: float, ell: Ellipsoid, q: float, u: float) -> "tuple[float, float]":
    e2 = ell.e2
    v = sqrt(u * u + e2 * e2 * q)
    total = u + v if u >= 0 else e2 * e2 * q / (v - u)  # u + v cancels inside the evolute
    w = e2 * (total - q) / (2.0 * v)
    k = total / (sqrt(total + w * w) + w)
    d = k * p / (k + e2)
    slant = sqrt(d * d + z * z)
    return 2.0 * atan2(z, d + slant), (k - 1.0 + e2) * slant / k


def _solve(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    p2, q, e4 = (p / ell.a) ** 2, (ell.g * z / ell.a) ** 2, ell.e2 * ell.e2
    r = (p2 + q - e4) / 6.0
    s = e4 * p2 * q / (4.0 * r * r * r)
    t = cbrt(1.0 + s + sqrt(s * (2.0 + s)))
    return _finish(p, z, ell, q, r * (1.0 + t + 1.0 / t))


vermeille2002 = conversion(_solve, 50e3)
