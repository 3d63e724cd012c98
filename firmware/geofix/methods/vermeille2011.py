"""Vermeille (2011), second-hand: his closed form, extended to all of space."""

from math import atan2, cos, pi, sin, sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import cbrt, conversion, from_latitude
from geofix.methods.vermeille2002 import _finish


def _solve(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    big_p, big_z, e2 = p / ell.a, ell.g * z / ell.a, ell.e2
    if big_z < 1e-14 and p <= ell.c:  # the disc, where the formulas below are 0 / 0
        return from_latitude(p, z, ell, atan2(sqrt((ell.c - p) * (ell.c + p)), ell.g * p))
    q, n = big_z * big_z, e2 * big_p * big_z
    r = (big_p * big_p + q - e2 * e2) / 6.0
    cube = 8.0 * r * r * r
    evolute = cube + n * n
    if evolute > 0 or r >= 0:
        root = sqrt(evolute)
        u = r + 0.5 * (cbrt((root + n) * (root + n)) + cbrt((root - n) * (root - n)))
    else:
        j = atan2(n, sqrt(-evolute) + sqrt(-cube)) * 2.0 / 3.0
        u = -4.0 * r * sin(j) * cos(pi / 6.0 + j)
    return _finish(p, z, ell, q, u)


vermeille2011 = conversion(_solve, 0)
