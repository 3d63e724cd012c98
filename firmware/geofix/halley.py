"""Fukushima's method (f): one Halley step on the fraction S / C, with no division.

T. Fukushima, "Transformation from Cartesian to geodetic coordinates accelerated by Halley's
method", Journal of Geodesy 79, 689-693 (2006). The symbols and equation numbers are his, with
ec for e_c and Cc for C_c. A name that ends in _sq is a square, and E_ec is E times ec.
By eq. 2, E is e^2, P is p / a, and Z is ec |z| / a.
"""

from math import atan2, sqrt

from geofix._floats import DEGREES, fastest, fukushima_terms, longitude, refusal
from geofix.ellipsoid import WGS84, Ellipsoid


def ecef2geodetic(
    x: float, y: float, z: float, ell: Ellipsoid = WGS84
) -> "tuple[float, float, float]":
    """Metres to (latitude, longitude) in degrees and height above the ellipsoid in metres."""
    terms = ell._fukushima_terms or fukushima_terms(ell)
    a, ec, E, ec_over_a, E_ec, three_halves_over_ec, least_A0_sq, most_A0_sq = terms
    p = sqrt(x * x + y * y)

    # The starter, eq. 17 with eq. 2. He works on |z|; here S keeps its sign, which saves a test.
    S0 = z / a  # printed as Z, but eqs. 9 and 18 need Z / ec. As printed it costs 9 cm
    C0 = p * ec_over_a
    S0_sq, C0_sq = S0 * S0, C0 * C0
    A0_sq = S0_sq + C0_sq
    if not least_A0_sq <= A0_sq <= most_A0_sq:  # ours: he sets no limits
        raise refusal(x, y, z, A0_sq < least_A0_sq)
    A0 = sqrt(A0_sq)  # eq. 14
    A0_cubed = A0_sq * A0

    # The step, with Z = ec S0 and ec P = C0. Our S1 and Cc are his over P, which cancels in
    # eqs. 19 and 20. His are both 0 on the polar axis.
    E_S0_sq, E_ec_C0_sq = E * S0_sq, E_ec * C0_sq
    D0_over_S0 = ec * A0_cubed + E_S0_sq  # eq. 12
    F0_over_P = A0_cubed - E_ec_C0_sq  # eq. 13
    B0_over_P = three_halves_over_ec * E_S0_sq * E_ec_C0_sq * (A0 - ec)  # eq. 18
    S1 = S0 * (D0_over_S0 * F0_over_P - B0_over_P)  # eq. 10
    Cc = C0 * (F0_over_P * F0_over_P - ec * B0_over_P)  # eqs. 11 and 21

    # Eq. 20. Its b A1 is a sqrt(Cc^2 + S1^2 - E S1^2), which needs no C1.
    S1_sq = S1 * S1
    divisor_sq = Cc * Cc + S1_sq
    h = (p * Cc + z * S1 - a * sqrt(divisor_sq - E * S1_sq)) / sqrt(divisor_sq)
    return atan2(S1, Cc) * DEGREES, longitude(x, y), h  # eq. 19, by atan2 since Cc may be 0


ecef2geodetic, ecef2geodetic_many, ARITHMETIC = fastest("halley", ecef2geodetic, fukushima_terms)
