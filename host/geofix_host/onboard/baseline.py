"""What people paste today: Bowring's formula with trigonometry, in bytecode."""

from math import atan2, cos, degrees, sin, sqrt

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
