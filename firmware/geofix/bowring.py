"""Toms (1995): Bowring's formula with a tuned starter in four regions, and his inline root."""

from math import atan2, sqrt

from geofix._floats import DEGREES, longitude, refusal
from geofix.ellipsoid import WGS84, Ellipsoid

_COS_67_5 = 0.38268343236509


def _tune(ell: Ellipsoid) -> "tuple[Ellipsoid, tuple[tuple[float, float, float], ...]]":
    """For the floor and each region's top, the terms of his eq. 32, and the factor K."""
    size, ovalness = ell.a / WGS84.a, ell.e2 / WGS84.e2  # he tuned K for WGS 84 alone
    rows = []
    for top, excess in (
        (-100010, 0),  # 10 m of slack: eq. 32 is approximate, and so are floats
        (2e6, 0.0026),
        (6e6, 0.00092592),
        (18e6, -0.000749703),
        (1.01e11, -0.002476492),
    ):
        wide, tall = ell.a + top * size, ell.b + top * size
        rows.append(((wide / tall) ** 2, wide * wide, 1 + excess * ovalness))
    return ell, tuple(rows)


_last_tuning = _tune(WGS84)


def _factor(x: float, y: float, z: float, p2: float, ell: Ellipsoid) -> float:
    global _last_tuning
    tuned_for, rows = _last_tuning
    if tuned_for is not ell:
        tuned_for, rows = _last_tuning = _tune(ell)
    z2 = z * z
    for stretch, limit, factor in rows:
        if p2 + stretch * z2 <= limit:
            if rows[0][1] == limit:
                raise refusal(x, y, z, True)
            return factor
    raise refusal(x, y, z, False)


def ecef2geodetic(
    x: float, y: float, z: float, ell: Ellipsoid = WGS84
) -> "tuple[float, float, float]":
    """Metres to (latitude, longitude) in degrees and height above the ellipsoid in metres."""
    p2 = x * x + y * y
    kz = _factor(x, y, z, p2, ell) * z
    p = sqrt(p2)
    g, c = ell.g, ell.c
    # The starter's reduced latitude, then Bowring's step.
    r = sqrt(kz * kz + p2)
    sin, cos = kz / r, p / r
    north = z + c / g * sin * sin * sin
    out = p - c * cos * cos * cos
    r = sqrt(north * north + out * out)
    sin, cos = north / r, out / r
    # Step 9: one Newton step stands in for sqrt(1 - E sin^2), within 0.1 mm.
    v = 0.5 - 0.25 * ell.e2 * sin * sin
    normal = ell.a / (v + (v - 0.25) / v)
    height = p / cos - normal if cos >= _COS_67_5 else z / sin - normal + normal * ell.e2
    return atan2(north, out) * DEGREES, longitude(x, y), height
