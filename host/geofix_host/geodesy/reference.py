"""The conversions that everything else is checked against. It shares no code with the board's.

Points are rows of an (n, 3) array: (x, y, z) in metres, or (latitude, longitude) in degrees and
height in metres.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[Any]

WGS84 = (6378137.0, 1 / 298.257223563)  # semi-major axis, flattening
_MOST_STEPS = 200
_PI = np.longdouble(np.pi) + np.longdouble(1.2246467991473532e-16)


def _columns(points: ArrayLike, dtype: type) -> Points:
    return np.asarray(points, dtype=dtype).reshape(-1, 3).T


def geodetic2ecef(
    llh: ArrayLike, shape: tuple[float, float] = WGS84, dtype: type = np.float64
) -> Points:
    lat, lon, height = _columns(llh, dtype)
    a, f = dtype(shape[0]), dtype(shape[1])
    lat, lon = lat * dtype(_PI / 180), lon * dtype(_PI / 180)
    normal = a / np.sqrt(1 - f * (2 - f) * np.sin(lat) ** 2)
    p = (normal + height) * np.cos(lat)
    z = (normal * (1 - f) ** 2 + height) * np.sin(lat)
    return np.column_stack([p * np.cos(lon), p * np.sin(lon), z])


def ecef2geodetic(
    ecef: ArrayLike, shape: tuple[float, float] = WGS84, dtype: type = np.float64
) -> Points:
    """The nearest point of the ellipsoid, anywhere in space; within 1e-8 m near the surface."""
    x, y, signed_z = _columns(ecef, dtype)
    a, f = dtype(shape[0]), dtype(shape[1])
    b, gap = a - a * f, a * a * f * (2 - f)
    p, z = np.hypot(x, y), np.abs(signed_z)
    # With the foot at (a^2 p / (s + gap), b^2 z / s), s is the one positive root of
    # (a p / (s + gap))^2 + (b z / s)^2 = 1. That curve falls and is convex, so Newton's method
    # climbs to the root from any start below it.
    s = np.maximum(np.hypot(a * p, b * z) - gap, b * z)
    on_disc = s <= 1e-200  # z = 0 inside the evolute, where the root is 0
    s[on_disc] = 1
    for _ in range(_MOST_STEPS):
        cos2, sin2 = (a * p / (s + gap)) ** 2, (b * z / s) ** 2
        with np.errstate(all="ignore"):
            step = np.where(on_disc, 0, (cos2 + sin2 - 1) / (2 * (cos2 / (s + gap) + sin2 / s)))
        s += step
        if not (step > 1e-11 * s).any():
            break
    lat = np.arctan2(z * (s + gap), p * s)
    inside = np.sqrt(np.maximum(gap**2 - (a * p[on_disc]) ** 2, 0))
    lat[on_disc] = np.arctan2(inside if gap else 1, b * p[on_disc])
    sin = np.sin(lat)
    height = p * np.cos(lat) + z * sin - a * np.sqrt(1 - f * (2 - f) * sin**2)
    lon = np.where(p > 0, np.arctan2(y + 0.0, x), 0)
    degrees = dtype(180 / _PI)
    return np.column_stack([np.where(signed_z < 0, -lat, lat) * degrees, lon * degrees, height])


def distance(ecef: ArrayLike, llh: ArrayLike, shape: tuple[float, float] = WGS84) -> Points:
    """Metres from each ECEF point to the exact image of its geodetic partner: the 3-D error."""
    image = geodetic2ecef(llh, shape, np.longdouble)
    return np.sqrt(((image - _columns(ecef, np.longdouble).T) ** 2).sum(axis=1)).astype(float)
