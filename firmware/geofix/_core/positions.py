"""Taking a position from a user: a Fix, or six words of the right kind."""

from array import array

from geofix._core.words import (
    FINE,
    FINE_PER_COARSE,
    HEIGHT,
    HEIGHT_TENTHS,
    LAT,
    LON,
    UNKNOWN_HEIGHT,
)
from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

DEGREE_E9 = const(1_000_000_000)
HALF_TURN_E9 = 180 * DEGREE_E9

_NEAREST_CM = const(620_000_000)
_FARTHEST_CM = const(845_000_000)
_LOWEST_GROUND_CM = const(633_000_000)
_HIGHEST_GROUND_CM = const(641_000_000)
_LOWEST_MM = const(-20_000_000)
_HIGHEST_MM = const(60_000_000)
_FROM_TEXT = 'precise.llh_from_text("44.0687", "-121.3127")'
IS_ECEF = "that is an ECEF position: pass the Fix, its llh, or what precise.ecef2geodetic gives"
IS_LLH = "that is no ECEF position: pass the Fix, its ecef, or what precise.geodetic2ecef gives"


def _six_words(value: "Any") -> array:
    try:
        is_six = len(value) == 6 and not isinstance(value, (bytes, bytearray))
        if is_six and all(isinstance(word, int) and -(1 << 31) <= word < 1 << 31 for word in value):
            return array("i", list(value))
    except TypeError:
        pass
    raise ValueError(f"pass a Fix, or six words such as {_FROM_TEXT} gives: floats lose metres")


def _squared(words: array) -> int:
    return words[0] ** 2 + words[1] ** 2 + words[2] ** 2


def llh_of(value: "Any") -> array:
    """A checked copy."""
    value = getattr(value, "llh", value)
    if value is None:
        raise ValueError("no position: the fix is invalid")
    llh = _six_words(value)
    # ECEF words can pass for angles, but seldom with a height that anything could have.
    is_on_the_ground = _LOWEST_GROUND_CM**2 < _squared(llh) < _HIGHEST_GROUND_CM**2
    is_odd = abs(llh[HEIGHT_TENTHS]) > 9 or not _LOWEST_MM < llh[HEIGHT] < _HIGHEST_MM
    if is_on_the_ground and is_odd and llh[HEIGHT] != UNKNOWN_HEIGHT:
        raise ValueError(IS_ECEF)
    for axis, most_e9 in ((LAT, HALF_TURN_E9 // 2), (LON, HALF_TURN_E9)):
        if abs(llh[axis + FINE]) >= FINE_PER_COARSE or abs(e9(llh, axis)) > most_e9:
            raise ValueError("the position is out of range: it is no latitude and longitude")
    return llh


def ecef_of(value: "Any") -> array:
    """A checked copy."""
    value = getattr(value, "ecef", value)
    if value is None:
        raise ValueError("no ECEF position: the fix is invalid, or its height is unknown")
    ecef = _six_words(value)
    if not _NEAREST_CM**2 < _squared(ecef) < _FARTHEST_CM**2:
        raise ValueError(IS_LLH)
    return ecef


def e9(llh: array, axis: int) -> int:
    """An angle in billionths of a degree."""
    return llh[axis] * FINE_PER_COARSE + llh[axis + FINE]


def wrapped_e9(angle_e9: int) -> int:
    """The same angle, from -180 up to 180 degrees."""
    return (angle_e9 + HALF_TURN_E9) % (2 * HALF_TURN_E9) - HALF_TURN_E9


def llh_at(lat_e9: int, lon_e9: int) -> array:
    """A position with no height."""
    lat, lat_fine = divmod(lat_e9, FINE_PER_COARSE)
    lon, lon_fine = divmod(wrapped_e9(lon_e9), FINE_PER_COARSE)
    return array("i", (lat, lon, UNKNOWN_HEIGHT, lat_fine, lon_fine, 0))
