"""Toms's improved Bowring method: one step, from a starter that is tuned to the height.

R. M. Toms, "An efficient algorithm for geocentric to geodetic coordinate conversion", Lawrence
Livermore National Laboratory (1995). The symbols and the numbers of steps and equations are his.
So c is the semi-minor axis, and aD_c is the factor aD/c of his Table 1. e2 and e_prime2 are the
squares of his two eccentricities, epsilon and epsilon'. A name that ends in _sq is a square.
"""

from math import atan2, sqrt

from geofix._floats import DEGREES, EARTHLIKE_FLATTENING, SINGLE, fastest, longitude, refusal
from geofix.ellipsoid import WGS84, Ellipsoid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Table 1: the top of each region in metres, and aD/c - 1, which a board's floats hold better.
_TABLE_1 = (
    (2e6, 0.0026),
    (6e6, 0.00092592),
    (18e6, -0.000749703),
    (1.01e11, -0.002476492),  # his row ends at 1e9, but he tested it to 1e11
)
_FLOOR_M = -100_010  # his -1e5, and 10 m of slack: eq. 32 is approximate, and so are floats
_FARTHEST_SQ = 4e25 if SINGLE else float("inf")  # ours: the cube of S0 must fit in a float
_SIN_SQ_67_5 = 0.85355339059327  # step 10 prints 167.5 degrees, but his text has 67.5


def _eq_32(ell: Ellipsoid, h: float) -> "tuple[float, float]":
    """A point is below h if W^2 + stretch Z^2 <= limit. This gives the stretch and the limit."""
    h *= ell.a / WGS84.a
    return ((ell.a + h) / (ell.b + h)) ** 2, min((ell.a + h) ** 2, _FARTHEST_SQ)


def toms_terms(ell: Ellipsoid) -> "tuple[Any, ...]":
    """His "fixed constants". He tuned Table 1 for WGS 84, so it is scaled to the ellipsoid."""
    if ell.f > EARTHLIKE_FLATTENING:
        raise ValueError("the ellipsoid is too flat for Toms's method: use fukushima1999")
    floor = _eq_32(ell, _FLOOR_M)
    regions = tuple(_eq_32(ell, h) + (1 + excess * (ell.e2 / WGS84.e2),) for h, excess in _TABLE_1)
    stretch, limit, first_aD_c = regions[0]
    # S0 is between r and (aD/c) r. So between these two squares, a point is surely in region 1.
    surely_first = (floor[1] * first_aD_c**2, limit / stretch, first_aD_c)
    products = (ell.a, ell.e2, ell.e2 / 4, ell.a * ell.e2, ell.a * ell.e2 / ell.g)
    ell._toms_terms = ((floor, regions),) + surely_first + products
    return ell._toms_terms


def factor_of_region(X: float, Y: float, Z: float, W_sq: float, table: "Any") -> float:
    """Step 2: aD/c, by eq. 32. A point that is in none of his regions is refused."""
    floor, regions = table
    floor_stretch, floor_limit = floor
    Z_sq = Z * Z
    if W_sq + floor_stretch * Z_sq <= floor_limit:
        raise refusal(X, Y, Z, True)
    for stretch, limit, aD_c in regions:
        if W_sq + stretch * Z_sq <= limit:
            return aD_c
    raise refusal(X, Y, Z, False)


def thirteen_steps(
    X: float, Y: float, Z: float, ell: Ellipsoid, step_2: "Any", inline_7: bool, inline_9: bool
) -> "tuple[float, float, float]":
    """His procedure. The last three arguments choose among the forms that he offers."""
    terms = ell._toms_terms or toms_terms(ell)
    table, least_S0_sq, most_S0_sq, first_aD_c, a, e2, quarter_e2, a_e2, c_e_prime2 = terms
    W_sq = X * X + Y * Y
    W = sqrt(W_sq)  # step 1

    # Steps 2 to 4. Most points are in region 1, so its factor is tried before step 2's search.
    T0 = first_aD_c * Z
    T0_sq = T0 * T0
    S0_sq = T0_sq + W_sq
    if not least_S0_sq < S0_sq < most_S0_sq:
        T0 = step_2(X, Y, Z, W_sq, table) * Z
        T0_sq = T0 * T0
        S0_sq = T0_sq + W_sq
    S0 = sqrt(S0_sq)

    # Step 5's sine and cosine are only ever cubed, so they are written out where they are used.
    S0_cubed = S0_sq * S0
    T1 = Z + T0_sq * T0 / S0_cubed * c_e_prime2  # step 6
    W1 = W - W_sq * W / S0_cubed * a_e2  # our name for the bracket in steps 7 and 8
    T1_sq = T1 * T1
    S1_sq = T1_sq + W1 * W1
    if inline_7:  # eq. 33 twice, from S0
        guess = 0.5 * (S0 + S1_sq / S0)
        S1 = 0.5 * (guess + S1_sq / guess)
    else:
        S1 = sqrt(S1_sq)  # step 7
    sin_sq = T1_sq / S1_sq  # step 8. The latitude's sine is T1 / S1, and its cosine W1 / S1

    if inline_9:  # eqs. 34 and 35, where U is e2 sin^2. It is within 0.1 mm
        V = 0.5 - quarter_e2 * sin_sq
        RN = a / (V + (V - 0.25) / V)
    else:
        RN = a / sqrt(1.0 - e2 * sin_sq)  # step 9
    # Steps 10 and 11, with his test of the cosine made on the sine's square, which is at hand.
    h = W / W1 * S1 - RN if sin_sq <= _SIN_SQ_67_5 else Z / T1 * S1 - RN + RN * e2
    # Steps 12 and 13. With atan2, the poles need none of the special cases that he asks for.
    return atan2(T1, W1) * DEGREES, longitude(X, Y), h


def ecef2geodetic(
    x: float, y: float, z: float, ell: Ellipsoid = WGS84
) -> "tuple[float, float, float]":
    """Metres to (latitude, longitude) in degrees and height above the ellipsoid in metres."""
    return thirteen_steps(x, y, z, ell, factor_of_region, False, True)


ecef2geodetic, ecef2geodetic_many, ARITHMETIC = fastest("bowring", ecef2geodetic, toms_terms)
