"""Fukushima (2006), methods (a) to (d). His (e) and (f) are geofix.newton and geofix.halley."""

from math import sqrt

from geofix.ellipsoid import Ellipsoid
from geofix.methods._frame import MOST_PASSES, NEWTON_STEP, conversion, from_reduced


def _newton(p: float, z: float, ell: Ellipsoid, passes: int = MOST_PASSES) -> "tuple[float, float]":
    e2, big_p, big_z = ell.e2, p / ell.a, ell.g * z / ell.a
    t = z / (ell.g * p)
    for _ in range(passes):
        w2 = 1.0 + t * t
        pull = e2 / sqrt(w2)
        step = ((big_p - pull) * t - big_z) / (big_p - pull / w2)
        t -= step
        if abs(step) < NEWTON_STEP * w2:
            break
    return from_reduced(p, z, ell, t, 1.0)


def _newton_once(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    t = z / (ell.g * p)
    w2 = 1.0 + t * t
    pull = ell.c / sqrt(w2)
    return from_reduced(p, z, ell, t - ((p - pull) * t - ell.g * z) / (p - pull / w2), 1.0)


def _halley_once(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    t = z / (ell.g * p)
    w2 = 1.0 + t * t
    pull = ell.c / sqrt(w2)
    value, slope = (p - pull) * t - ell.g * z, p - pull / w2
    half_curve = 1.5 * pull / w2 * (t / w2)
    return from_reduced(p, z, ell, t - value / (slope - half_curve * value / slope), 1.0)


def _division_free(
    p: float, z: float, ell: Ellipsoid, passes: int = MOST_PASSES
) -> "tuple[float, float]":
    e2, big_p, big_z = ell.e2, p / ell.a, ell.g * z / ell.a
    s, c = z, ell.g * p
    for _ in range(passes):
        norm = sqrt(s * s + c * c)  # dividing by it keeps the powers from overflowing
        old_s, old_c = s / norm, c / norm
        s, c = big_z + e2 * old_s * old_s * old_s, big_p - e2 * old_c * old_c * old_c
        if abs(s * old_c - c * old_s) < NEWTON_STEP * (s + c):
            break
    return from_reduced(p, z, ell, s, c)


fukushima2006a = conversion(_newton, 100e3)
fukushima2006b = conversion(_newton_once, 3420e3, one_step=True)
fukushima2006c = conversion(_halley_once, 3420e3, one_step=True)
fukushima2006d = conversion(_division_free, 100e3)
