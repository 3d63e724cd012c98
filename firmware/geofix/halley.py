"""Fukushima (2006), method (f): one Halley step without divisions."""

from math import atan2, sqrt

from geofix._floats import DEGREES, SINGLE, fastest, longitude, refusal
from geofix.ellipsoid import WGS84, Ellipsoid

# Limits on (r / a)^2. Deeper than 3420 km from the centre the error passes 1 mm;
# farther than 1.5e9 m single precision overflows.
_NEAREST = 0.285
_FARTHEST = 5.6e4 if SINGLE else 1e12


def ecef2geodetic(
    x: float, y: float, z: float, ell: Ellipsoid = WGS84
) -> "tuple[float, float, float]":
    """Metres to (latitude, longitude) in degrees and height above the ellipsoid in metres."""
    a, g, e2, g_over_a, e2_g, three_halves_over_g = ell._terms
    p = sqrt(x * x + y * y)
    # Lengths in units of a, or the high powers below overflow.
    s = z / a  # the paper prints g z / a, which costs 9 cm
    c = p * g_over_a
    s2, c2 = s * s, c * c
    norm2 = s2 + c2
    if not _NEAREST <= norm2 <= _FARTHEST:
        raise refusal(x, y, z, norm2 < 1)
    # His U / S, V / P and B / P. Cancelling P saves work, and the 0 / 0 on the axis.
    norm = sqrt(norm2)
    norm3 = norm2 * norm
    s2 *= e2
    c2 *= e2_g
    u, v = g * norm3 + s2, norm3 - c2
    bend = three_halves_over_g * s2 * c2 * (norm - g)
    s *= u * v - bend
    gc = c * (v * v - g * bend)
    s2 = s * s
    norm2 = gc * gc + s2
    height = (p * gc + z * s - a * sqrt(norm2 - e2 * s2)) / sqrt(norm2)
    return atan2(s, gc) * DEGREES, longitude(x, y), height


ecef2geodetic, ecef2geodetic_many, ARITHMETIC = fastest(
    "halley", ecef2geodetic, lambda ell: ell._terms
)
