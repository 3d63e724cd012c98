"""Fukushima (1999): Newton's method on a quartic, and his fast form of Bowring's formula."""

from math import atan2, sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import MOST_PASSES, NEWTON_STEP, conversion


def _root(p: float, w: float, c: float) -> "tuple[float, int]":
    """The root of p t^4 + u t^3 + v t - p in [0, 1], and the steps that it took."""
    u, v = 2.0 * (w - c), 2.0 * (w + c)
    low = w < c
    if low and p + w > c:
        t = (c - w) / p  # the inflection
        low = ((p * t + u) * t * t + v) * t >= p
    # The paper prints p / (w + c) for p / v, which finds a wrong normal near the centre.
    t = p / v if low else (p - c + w) / (p - c + 2.0 * w)
    steps = 0
    while steps < MOST_PASSES:
        t2 = t * t
        slope = (4.0 * p * t + 3.0 * u) * t2 + v
        if slope <= 0:  # the cusp of the evolute, where the root is triple
            break
        step = (((p * t + u) * t2 + v) * t - p) / slope
        t = min(t - step, 1.0)
        steps += 1
        if abs(step) < NEWTON_STEP:
            break
    return t, steps


def _quartic(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    t = _root(p, ell.g * z, ell.c)[0]
    t2, out = t * t, 2.0 * ell.g * t
    up = 1.0 - t2
    return atan2(up, out), (p * out + z * up - ell.b * (1.0 + t2)) / sqrt(up * up + out * out)


def _bowring(p: float, z: float, ell: Ellipsoid, passes: int = 1) -> "tuple[float, float]":
    g, c = ell.g, ell.c
    t = z / (g * p)
    for _ in range(passes):
        cos = 1.0 / sqrt(1.0 + t * t)
        sin = cos * t
        t = (g * z + c * sin * sin * sin) / (p - c * cos * cos * cos)
    t2 = t * t
    r, w = sqrt(g * g + t2), sqrt(1.0 + t2)
    return atan2(t, g), r / g * (p - ell.a / w) if p > z else r * (z / t - ell.b / w)


fukushima1999 = conversion(_quartic, 0)
bowring1 = conversion(_bowring, 3420e3, one_step=True)
bowring2 = conversion(lambda p, z, ell: _bowring(p, z, ell, 2), 450e3)
