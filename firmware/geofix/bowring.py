"""Toms (1995): Bowring's formula with a tuned starter in four regions, and his inline root."""

from math import atan2, sqrt

from geofix._floats import DEGREES, fastest, longitude, refusal
from geofix.ellipsoid import WGS84, Ellipsoid

_SIN2_67_5 = 0.85355339059327  # where he changes from one form of the height to the other

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _tune(ell: Ellipsoid) -> "tuple[Any, ...]":
    """The table of regions; two squared radii wholly in region 1, and its K; and some products."""
    size, ovalness = ell.a / WGS84.a, ell.e2 / WGS84.e2  # he tuned K for WGS 84 alone
    rows = []
    for top, excess in (
        (-100010, None),  # too deep. 10 m of slack: eq. 32 is approximate, and so are floats
        (2e6, 0.0026),
        (6e6, 0.00092592),
        (18e6, -0.000749703),
        (1.01e11, -0.002476492),
    ):
        wide, tall = ell.a + top * size, ell.b + top * size
        # The two terms of eq. 32, and K.
        rows.append(((wide / tall) ** 2, wide * wide, 1 + excess * ovalness if excess else 0.0))
    # In terms of his R0^2, which is between r^2 and K^2 r^2.
    lowest, highest = rows[0][1] * rows[1][2] ** 2, rows[1][1] / rows[1][0]
    products = (ell.a, ell.c, ell.c / ell.g, ell.e2, ell.e2 / 4)
    ell._toms_terms = (tuple(rows), lowest, highest, rows[1][2]) + products
    return ell._toms_terms


def _regions(ell: Ellipsoid) -> "Any":
    return (ell._toms_terms or _tune(ell))[0]


def _factor(x: float, y: float, z: float, p2: float, regions: "Any") -> float:
    """K, by his eq. 32."""
    z2 = z * z
    for stretch, limit, factor in regions:
        if p2 + stretch * z2 <= limit:
            if not factor:
                raise refusal(x, y, z, True)
            return factor
    raise refusal(x, y, z, False)


def ecef2geodetic(
    x: float, y: float, z: float, ell: Ellipsoid = WGS84
) -> "tuple[float, float, float]":
    """Metres to (latitude, longitude) in degrees and height above the ellipsoid in metres."""
    regions, lowest, highest, factor, a, c, c_over_g, e2, quarter_e2 = ell._toms_terms or _tune(ell)
    p2 = x * x + y * y
    kz = factor * z
    kz2 = kz * kz
    r2 = kz2 + p2
    if not lowest < r2 < highest:  # most points need no region test
        kz = _factor(x, y, z, p2, regions) * z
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
    height = p / out * r - normal if sin2 <= _SIN2_67_5 else z / north * r - normal + normal * e2
    return atan2(north, out) * DEGREES, longitude(x, y), height


ecef2geodetic, ecef2geodetic_many, ARITHMETIC = fastest("bowring", ecef2geodetic, _tune)
