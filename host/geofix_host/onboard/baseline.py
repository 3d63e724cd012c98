"""What people paste today: Bowring's formula with trigonometry, in bytecode."""

from math import atan2, cos, degrees, radians, sin, sqrt

A = 6378137.0
B = 6356752.314245
E2 = 6.69437999014e-3
EP2 = 6.73949674228e-3


def ecef2geodetic(x: float, y: float, z: float) -> "tuple[float, float, float]":
    p = sqrt(x * x + y * y)
    theta = atan2(z * A, p * B)
    lat = atan2(z + EP2 * B * sin(theta) ** 3, p - E2 * A * cos(theta) ** 3)
    n = A / sqrt(1 - E2 * sin(lat) ** 2)
    return degrees(lat), degrees(atan2(y, x)), p / cos(lat) - n


def haversine(lat1: float, lon1: float, lat2: float, lon2: float) -> float:
    """Metres on a sphere."""
    lat1, lon1, lat2, lon2 = radians(lat1), radians(lon1), radians(lat2), radians(lon2)
    a = sin((lat2 - lat1) / 2) ** 2 + cos(lat1) * cos(lat2) * sin((lon2 - lon1) / 2) ** 2
    return 2 * 6371000 * atan2(sqrt(a), sqrt(1 - a))
