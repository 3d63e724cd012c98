"""Two passes of the fixed point in Heiskanen and Moritz (1967)."""

from math import atan2, cos, degrees, sin, sqrt

BOUND_M = 4  # the 3-D error that it must stay within
LOWEST_M = -10_000  # its domain, as heights above the ellipsoid
HIGHEST_M = 10_000

A, E2 = 6378137.0, 0.00669437999014


def ecef2geodetic(x: float, y: float, z: float) -> "tuple[float, float, float]":
    p = sqrt(x * x + y * y)
    lat = atan2(z, p * (1 - E2))
    for _ in range(2):
        n = A / sqrt(1 - E2 * sin(lat) ** 2)
        lat = atan2(z + E2 * n * sin(lat), p)
    height = p * cos(lat) + z * sin(lat) - A * A / n
    return degrees(lat), degrees(atan2(y, x)), height
