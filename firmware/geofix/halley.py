"""Fukushima (2006), method (f): one Halley step without divisions."""

from math import atan2, sqrt

from geofix._floats import AXIS, DEGREES, SINGLE, longitude, refusal
from geofix.ellipsoid import WGS84, Ellipsoid

# Limits on (r / a)^2. Deeper than 3420 km from the centre the error passes 1 mm;
# farther than 1.5e9 m single precision overflows.
_NEAREST = 0.285
_FARTHEST = 5.6e4 if SINGLE else 1e12


def ecef2geodetic(
    x: float, y: float, z: float, ell: Ellipsoid = WGS84
) -> "tuple[float, float, float]":
    """Metres to (latitude, longitude) in degrees and height above the ellipsoid in metres."""
    a, g, e2 = ell.a, ell.g, ell.e2
    p = sqrt(x * x + y * y)
    # Lengths in units of a, or the 16th powers below overflow.
    big_p = p / a
    s = z / a  # the paper prints g z / a, which costs 9 cm
    c = g * big_p
    s2, c2 = s * s, c * c
    norm2 = s2 + c2
    if not _NEAREST <= norm2 <= _FARTHEST:
        raise refusal(x, y, z, norm2 < 1)
    if big_p < AXIS:  # the step would be 0 / 0
        return (90.0 if z > 0 else -90.0), longitude(x, y), abs(z) - ell.b
    # Newton's step (u, v), then Halley's correction.
    norm = sqrt(norm2)
    norm3 = norm2 * norm
    e2_s2, e2_c2 = e2 * s2, e2 * c2
    u = s * (g * norm3 + e2_s2)
    v = big_p * norm3 - e2_c2 * c
    bend = 1.5 * e2_s2 * e2_c2 * big_p * (norm - g)
    s = u * v - bend * s
    c = v * v - bend * c
    gc = g * c
    s2 = s * s
    height = (p * gc + z * s - ell.b * sqrt(s2 + c * c)) / sqrt(gc * gc + s2)
    return atan2(s, gc) * DEGREES, longitude(x, y), height
