"""Latitude, longitude and height to ECEF, in floats."""

from math import cos, pi, sin, sqrt

from geofix.ellipsoid import WGS84, Ellipsoid

_RADIANS = pi / 180
_LARGEST = 1e30  # well inside single precision. An integer can be larger than any float


def geodetic2ecef(
    lat: float, lon: float, h: float, ell: Ellipsoid = WGS84
) -> "tuple[float, float, float]":
    """Degrees and metres above the ellipsoid to (x, y, z) in metres."""
    if not (-90.0 <= lat <= 90.0 and abs(h) < _LARGEST and abs(lon) < _LARGEST):
        raise ValueError("latitude must be within 90 degrees, and nothing NaN or over 1e30")
    lat *= _RADIANS
    sin_lat = sin(lat)
    normal = ell.a / sqrt(1.0 - ell.e2 * sin_lat * sin_lat)
    p = (normal + h) * cos(lat)
    if not -90.0 <= lon <= 90.0:
        # Turned by whole half circles while in degrees, which is exact.
        half_turns = (lon + 90.0) // 180.0
        lon -= 180.0 * half_turns
        if half_turns % 2.0:
            p = -p
    lon *= _RADIANS
    return p * cos(lon), p * sin(lon), (normal + (h - normal * ell.e2)) * sin_lat
