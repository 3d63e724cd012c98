"""Tatar and Farzaneh (2018): a better starter, then one step.

Their guard against 0 / 0 carries units and overflows single precision, so the starter's tangent
is kept as a sine and a cosine instead.
"""

from math import atan2, sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import conversion, from_reduced


def _starter(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    g, p, z = ell.g, p / ell.a, z / ell.a
    k2 = p * p + z * z / (g * g)
    n = (sqrt(k2) - 1.0) * (p * p + z * z)
    s, c = g * (k2 + n) * z, (k2 * g * g + n) * p
    if c < 0:  # the ratio is what counts
        s, c = -s, -c
    size = s + c  # its square would overflow
    s, c = s / size, c / size
    norm = sqrt(s * s + c * c)
    return s / norm, c / norm


def _fixed_point(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    s, c = _starter(p, z, ell)
    gc = ell.g * c
    norm = sqrt(gc * gc + s * s)
    height = (p * gc + z * s - ell.b) / norm
    foot_p = p - height * gc / norm
    normal = sqrt(ell.a * ell.a - ell.e2 * foot_p * foot_p) / ell.g
    return atan2((normal + height) * z, (normal * (1.0 - ell.e2) + height) * p), height


def _halley(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    s, c = _starter(p, z, ell)
    e2, big_p, big_z = ell.e2, p / ell.a, ell.g * z / ell.a
    u, v = big_z + e2 * s * s * s, big_p - e2 * c * c * c
    bend = 1.5 * e2 * s * c * c * (big_p * s - big_z * c - e2 * s * c)
    return from_reduced(p, z, ell, u - bend * s / v, v - bend * c / v)


tatar_fixed_point = conversion(_fixed_point, 1350e3)
tatar_halley = conversion(_halley, 620e3)
