"""The host's UTM, in doubles: Krüger's series in complex numbers, good to a micrometre."""

import numpy as np

from geofix.utm import BANDS
from geofix_host.geodesy.reference import Points

_F = 1 / 298.257223563
_N = _F / (2 - _F)
_E = np.sqrt(_F * (2 - _F))
_RADIUS = 0.9996 * 6378137 / (1 + _N) * (1 + _N**2 / 4 + _N**4 / 64)
_ALPHA = (
    _N / 2 - 2 / 3 * _N**2 + 5 / 16 * _N**3 + 41 / 180 * _N**4,
    13 / 48 * _N**2 - 3 / 5 * _N**3 + 557 / 1440 * _N**4,
    61 / 240 * _N**3 - 103 / 140 * _N**4,
    49561 / 161280 * _N**4,
)
_FALSE_EASTING, _FALSE_NORTHING = 500_000, 10_000_000


def covers(lat: Points) -> Points:
    return (lat >= -80) & (lat <= 84)


def zones(lat: Points, lon: Points) -> Points:
    usual = (lon + 180) // 6 % 60 + 1
    in_norway = (lat >= 56) & (lat < 64) & (lon >= 3) & (lon < 12)
    in_svalbard = (lat >= 72) & (lon >= 0) & (lon < 42)
    return np.select([in_norway, in_svalbard], [32, 31 + (lon + 3) // 12 * 2], usual).astype(int)


def bands(lat: Points) -> list[str]:
    return [BANDS[index] for index in np.clip(lat // 8 + 10, 0, 19).astype(int)]


def _series(sphere: Points) -> Points:
    return sum(term * np.sin(2 * order * sphere) for order, term in enumerate(_ALPHA, 1))  # type: ignore[return-value]


def _bulge(lat: Points) -> Points:
    return _E * np.arctanh(_E * np.sin(lat))


def forward(lat: Points, lon: Points, zone: Points) -> tuple[Points, Points]:
    """Eastings and northings in metres."""
    phi, offset = np.radians(lat), np.radians((lon - (zone * 6 - 183) + 180) % 360 - 180)
    mercator = np.arcsinh(np.tan(phi)) - _bulge(phi) + 1j * offset
    sphere = 2 * np.arctan(np.tanh(mercator / 2))
    plane = _RADIUS * (sphere + _series(sphere))
    return plane.imag + _FALSE_EASTING, plane.real + _FALSE_NORTHING * (lat < 0)


def inverse(east: Points, north: Points, zone: Points, is_south: Points) -> tuple[Points, Points]:
    """Latitudes and longitudes."""
    plane = (north - _FALSE_NORTHING * is_south + 1j * (east - _FALSE_EASTING)) / _RADIUS
    sphere = plane
    for _ in range(6):
        sphere = plane - _series(sphere)
    mercator = 2 * np.arctanh(np.tan(sphere / 2))
    phi = np.arctan(np.sinh(mercator.real))
    for _ in range(7):
        phi = np.arctan(np.sinh(mercator.real + _bulge(phi)))
    return np.degrees(phi), (np.degrees(mercator.imag) + zone * 6 - 183 + 180) % 360 - 180


def mgrs(zone: int, band: str, east: float, north: float, digits: int = 5) -> str:
    column, east_um = divmod(round(east * 1e6), 10**11)
    row, north_um = divmod(round(north * 1e6), 10**11)
    letters = "ABCDEFGHJKLMNPQRSTUVWXYZ"
    square = letters[(zone - 1) % 3 * 8 + column - 1] + letters[(row + 5 * (zone % 2 == 0)) % 20]
    return f"{zone:02}{band}{square}{f'{east_um:011}'[:digits]}{f'{north_um:011}'[:digits]}"
