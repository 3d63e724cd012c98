"""Toms (1995), the forms other than geofix.bowring."""

from math import atan2, sqrt

from geofix.bowring import _SIN2_67_5, _factor, _regions
from geofix.ellipsoid import WGS84, Ellipsoid
from geofix.methods._frame import conversion


def _solve(p: float, z: float, ell: Ellipsoid, k: float, inline: bool) -> "tuple[float, float]":
    kz = k * z
    r = sqrt(kz * kz + p * p)
    sin, cos = kz / r, p / r
    north = z + ell.c / ell.g * sin * sin * sin
    out = p - ell.c * cos * cos * cos
    square = north * north + out * out
    if inline:  # step 7: two of Heron's steps from the starter's root
        r = 0.5 * (r + square / r)
        r = 0.5 * (r + square / r)
    else:
        r = sqrt(square)
    sin, cos = north / r, out / r
    sin2 = sin * sin
    u = ell.e2 * sin2
    if inline:  # step 9
        v = 0.5 - 0.25 * u
        normal = ell.a / (v + (v - 0.25) / v)
    else:
        normal = ell.a / sqrt(1.0 - u)
    height = p / cos - normal if sin2 <= _SIN2_67_5 else z / sin - normal + normal * ell.e2
    return atan2(north, out), height


def _library_roots(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    return _solve(p, z, ell, _factor(p, 0.0, z, p * p, _regions(ell)), False)


def _inline_roots(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    return _solve(p, z, ell, _factor(p, 0.0, z, p * p, _regions(ell)), True)


def _first_region(p: float, z: float, ell: Ellipsoid) -> "tuple[float, float]":
    if p * p + z * z < 0.975 * ell.a * ell.a:
        _factor(p, 0.0, z, p * p, _regions(ell))  # refuses what is below his floor
    return _solve(p, z, ell, 1.0 + 0.0026 * ell.e2 / WGS84.e2, False)


toms_sqrt = conversion(_library_roots, 0, 1e11, axis_rule=False)
toms_inline2 = conversion(_inline_roots, 0, 1e9, axis_rule=False)
toms_region1 = conversion(_first_region, 0, 1e10, axis_rule=False)
