"""The UTM projection: Krüger's series, as Karney gives it.

Its large terms are long integers, and only those of a few metres are floats.
"""

from array import array
from math import cos, exp, sin

from geofix._core.long_integers import DEGREE, RADIAN, Q, angle_of, cos_and_sin, polar
from geofix._core.positions import DEGREE_E9, e9, llh_of, wrapped_e9
from geofix._core.words import FINE_PER_COARSE, LAT, LON, UNKNOWN_HEIGHT
from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BANDS = "CDEFGHJKLMNPQRSTUVWX"  # of eight degrees from 80 S; the last has twelve
FIRST_NORTHERN_BAND = const(10)
FALSE_NORTHING_UM = 10_000_000 * 10**6

_SOUTHMOST_E9 = -80 * DEGREE_E9
_NORTHMOST_E9 = 84 * DEGREE_E9
_SLACK_E9 = const(1_000_000)  # a rounded northing can fall just past those
_ONE = 1 << Q
_FALSE_EASTING_UM = 500_000 * 10**6
_WIDEST_DEG = const(20)  # from the zone's meridian
_WIDEST_UM = 2_400_000 * 10**6

# A series has the terms in sin 2x, sin 4x and so on. The first is an angle, and the rest radians.
# Begin of constants from tools/make_tables.py
_RADIUS_UM = 6_364_902_166_165  # of the sphere with the same meridian, times the scale 0.9996
_TO_CONFORMAL = (-7_877_280_294, 4.6945730e-06, -8.1945188e-09, 1.5612050e-11)
_FROM_CONFORMAL = (7_877_272_900, 6.5718731e-06, 1.7646564e-08, 5.4004821e-11)
_ALPHA = (1_966_018_465, 7.6085277e-07, 1.1976380e-09, 2.4433762e-12)
_MINUS_BETA = (-1_966_019_271, -5.9058696e-08, -1.6734889e-10, -2.1677378e-13)
# End of constants from tools/make_tables.py


def llh_at(lat_e9: int, lon_e9: int) -> array:
    """A position with no height."""
    lat, lat_fine = divmod(lat_e9, FINE_PER_COARSE)
    lon, lon_fine = divmod(wrapped_e9(lon_e9), FINE_PER_COARSE)
    return array("i", (lat, lon, UNKNOWN_HEIGHT, lat_fine, lon_fine, 0))


def _usual_zone(lat_e9: int, lon_e9: int) -> int:
    lat, lon = lat_e9 // DEGREE_E9, lon_e9 // DEGREE_E9
    if 56 <= lat < 64 and 3 <= lon < 12:  # south-west Norway
        return 32
    if lat >= 72 and 0 <= lon < 42:  # Svalbard
        return 31 + (lon + 3) // 12 * 2
    return (lon + 180) // 6 % 60 + 1


def _meridian_deg(zone: int) -> int:
    if not isinstance(zone, int) or not 1 <= zone <= 60:
        raise ValueError("a UTM zone is a number from 1 to 60")
    return zone * 6 - 183


def _shifted(latitude: int, cosine: int, sine: int, terms: "Any") -> int:
    """From the latitude to the conformal one, or back."""
    angle = latitude / RADIAN
    small = terms[1] * sin(4 * angle) + terms[2] * sin(6 * angle) + terms[3] * sin(8 * angle)
    return latitude + (terms[0] * sine * cosine >> 2 * Q - 1) + int(small * RADIAN)


def _series(north: int, east: int, first: "Any", terms: "Any") -> "tuple[int, int]":
    """Krüger's step between the sphere and the ellipsoid. Both lengths are angles.

    `first` is sin 2n cosh 2e, and cos 2n sinh 2e.
    """
    n, e = north / RADIAN, east / RADIAN
    small_north = small_east = 0.0
    for order in (2, 3, 4):
        grown = exp(2 * order * e)
        small_north += terms[order - 1] * sin(2 * order * n) * (grown + 1 / grown)
        small_east += terms[order - 1] * cos(2 * order * n) * (grown - 1 / grown)
    north += (terms[0] * first[0] >> Q) + int(small_north / 2 * RADIAN)
    return north, east + (terms[0] * first[1] >> Q) + int(small_east / 2 * RADIAN)


def _atanh(value: int) -> int:
    size = abs(value)
    total, square, order = size, size * size >> Q, 1
    while size:
        size = size * square >> Q
        order += 2
        total += size // order
    return total if value > 0 else -total


def _cosh_and_sinh(angle: int) -> "tuple[int, int]":
    size = term = (abs(angle) << Q) // RADIAN
    parts, order = [_ONE, size], 1
    while term:
        order += 1
        term = (term * size >> Q) // order
        parts[order & 1] += term
    return parts[0], parts[1] if angle > 0 else -parts[1]


def project(position: "Any", zone: "int | None") -> "tuple[int, str, int, int]":
    """As `from_llh`, in micrometres."""
    llh = llh_of(position)
    lat_e9 = e9(llh, LAT)
    if not _SOUTHMOST_E9 <= lat_e9 <= _NORTHMOST_E9:
        raise ValueError("UTM reaches only from 80 S to 84 N")
    zone = _usual_zone(lat_e9, e9(llh, LON)) if zone is None else zone
    lon = angle_of(llh, LON) - _meridian_deg(zone) * DEGREE
    lon = (lon + 180 * DEGREE) % (360 * DEGREE) - 180 * DEGREE
    if abs(lon) > _WIDEST_DEG * DEGREE:
        raise ValueError(f"zone {zone} is more than {_WIDEST_DEG} degrees away")
    lat = angle_of(llh, LAT)
    cos_lat, sin_lat = cos_and_sin(lat)
    cos_lat, z = cos_and_sin(_shifted(lat, cos_lat, sin_lat, _TO_CONFORMAL))
    cos_lon, sin_lon = cos_and_sin(lon)
    x, y = cos_lat * cos_lon >> Q, cos_lat * sin_lon >> Q  # with z, on the conformal sphere
    y2 = y * y >> Q
    scale = (_ONE - y2) ** 2
    first = 2 * x * z * (_ONE + y2) // scale, 2 * y * (x * x - z * z) // scale
    north, east = _series(polar(x, z)[1], _atanh(y) * RADIAN >> Q, first, _ALPHA)
    north_um = north * _RADIUS_UM // RADIAN
    north_um = min(north_um, -1) + FALSE_NORTHING_UM if lat_e9 < 0 else max(north_um, 0)
    band = BANDS[min(lat_e9 // (8 * DEGREE_E9) + FIRST_NORTHERN_BAND, len(BANDS) - 1)]
    return zone, band, east * _RADIUS_UM // RADIAN + _FALSE_EASTING_UM, north_um


def from_llh(llh: "Any", zone: "int | None" = None) -> "tuple[int, str, int, int]":
    """(zone, band, easting_mm, northing_mm), in the usual zone or in another nearby."""
    zone, band, east_um, north_um = project(llh, zone)
    return zone, band, (east_um + 500) // 1000, (north_um + 500) // 1000


def unproject(zone: int, is_north: bool, east_um: int, north_um: int) -> array:
    meridian_e9 = _meridian_deg(zone) * DEGREE_E9
    east_um -= _FALSE_EASTING_UM
    north_um -= 0 if is_north else FALSE_NORTHING_UM
    if abs(east_um) > _WIDEST_UM or abs(north_um) > FALSE_NORTHING_UM * 96 // 100:
        raise ValueError("the easting or the northing is out of range: give millimetres")
    north, east = north_um * RADIAN // _RADIUS_UM, east_um * RADIAN // _RADIUS_UM
    cosine, sine = cos_and_sin(2 * north)
    cosh, sinh = _cosh_and_sinh(2 * east)
    north, east = _series(north, east, (sine * cosh >> Q, cosine * sinh >> Q), _MINUS_BETA)
    cosine, sine = cos_and_sin(north)
    cosh, sinh = _cosh_and_sinh(east)
    across, lon = polar(cosine, sinh)
    lat = polar(across, sine)[1]
    lat = _shifted(lat, (across << Q) // cosh, (sine << Q) // cosh, _FROM_CONFORMAL)
    half = DEGREE // 2
    return llh_at(
        (lat * DEGREE_E9 + half) // DEGREE, (lon * DEGREE_E9 + half) // DEGREE + meridian_e9
    )


def band_index(band: str) -> int:
    if not isinstance(band, str) or len(band) != 1 or band.upper() not in BANDS:
        raise ValueError("a band is one letter from C to X, without I and O")
    return BANDS.index(band.upper())


def is_in_band(llh: array, index: int, margin_e9: int) -> bool:
    south_e9 = (index - FIRST_NORTHERN_BAND) * 8 * DEGREE_E9
    height_e9 = (12 if BANDS[index] == "X" else 8) * DEGREE_E9
    return south_e9 - margin_e9 <= e9(llh, LAT) <= south_e9 + height_e9 + margin_e9


def to_llh(zone: int, band: str, easting_mm: int, northing_mm: int) -> array:
    """The position, with its height unknown. `band` is the letter, and not N or S for a side."""
    index = band_index(band)
    if not isinstance(easting_mm, int) or not isinstance(northing_mm, int):
        raise ValueError("give whole millimetres: a float has lost digits already")
    llh = unproject(zone, index >= FIRST_NORTHERN_BAND, easting_mm * 1000, northing_mm * 1000)
    is_covered = _SOUTHMOST_E9 - _SLACK_E9 < e9(llh, LAT) < _NORTHMOST_E9 + _SLACK_E9
    if not is_covered or not is_in_band(llh, index, DEGREE_E9 // 2):
        raise ValueError(f"that northing is not in band {band}, which is no letter for a side")
    return llh
