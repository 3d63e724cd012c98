"""Toms (1995): Bowring's formula with a tuned starter in four regions, and his inline root."""

from math import atan2, sqrt

from geofix._floats import DEGREES, longitude, refusal
from geofix.ellipsoid import WGS84, Ellipsoid

_SIN2_67_5 = 0.85355339059327  # where he changes from one form of the height to the other

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _tune(ell: Ellipsoid) -> "tuple[Any, ...]":
    """The ellipsoid; the table of regions; two squared radii wholly in region 1, and its K."""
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
        # The two terms of eq. 32, and K.
        rows.append(((wide / tall) ** 2, wide * wide, 1 + excess * ovalness))
    # In terms of his R0^2, which is between r^2 and K^2 r^2.
    lowest, highest = rows[0][1] * rows[1][2] ** 2, rows[1][1] / rows[1][0]
    # The rest spare each call an attribute or a product.
    return ell, rows, lowest, highest, rows[1][2], ell.a, ell.c, ell.c / ell.g, ell.e2 / 4


_tuning = _tune(WGS84)


def _tuned(ell: Ellipsoid) -> "tuple[Any, ...]":
    global _tuning
    tuning = _tuning
    if tuning[0] is not ell:
        tuning = _tuning = _tune(ell)
    return tuning


def _factor(x: float, y: float, z: float, p2: float, ell: Ellipsoid) -> float:
    """K, by his eq. 32."""
    regions, z2 = _tuned(ell)[1], z * z
    for stretch, limit, factor in regions:
        if p2 + stretch * z2 <= limit:
            if regions[0][1] == limit:
                raise refusal(x, y, z, True)
            return factor
    raise refusal(x, y, z, False)


def ecef2geodetic(
    x: float, y: float, z: float, ell: Ellipsoid = WGS84
) -> "tuple[float, float, float]":
    """Metres to (latitude, longitude) in degrees and height above the ellipsoid in metres."""
    tuned_for, _, lowest, highest, factor, a, c, c_over_g, quarter_e2 = _tuning
    if tuned_for is not ell:
        _, _, lowest, highest, factor, a, c, c_over_g, quarter_e2 = _tuned(ell)
    p2 = x * x + y * y
    kz = factor * z
    kz2 = kz * kz
    r2 = kz2 + p2
    if not lowest < r2 < highest:  # most points need no region test
        kz = _factor(x, y, z, p2, ell) * z
        kz2 = kz * kz
        r2 = kz2 + p2
    p = sqrt(p2)
    # Bowring's step from the starter's reduced latitude.
    r3 = r2 * sqrt(r2)  # 1e33 at most, which single precision holds
    north = z + kz2 * kz / r3 * c_over_g
    out = p - p2 * p / r3 * c
    north2 = north * north
    r2 = north2 + out * out
    sin2 = north2 / r2
    # Step 9: one Newton step stands in for sqrt(1 - E sin^2), within 0.1 mm.
    v = 0.5 - quarter_e2 * sin2
    normal = a / (v + (v - 0.25) / v)
    r = sqrt(r2)
    height = (
        p / out * r - normal if sin2 <= _SIN2_67_5 else z / north * r - normal + normal * ell.e2
    )
    return atan2(north, out) * DEGREES, longitude(x, y), height
