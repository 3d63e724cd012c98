"""Taking a position from a user: a Fix, or six words of the right kind.

Many sets of six words are both an llh and an ECEF position, so only those that cannot be the
right kind are refused.
"""

from array import array

from geofix._core.words import (
    FINE,
    FINE_PER_COARSE,
    HEIGHT,
    HEIGHT_TENTHS,
    LAT,
    LON,
    TENTHS_PER_MM,
)
from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

DEGREE_E9 = const(1_000_000_000)
HALF_TURN_E9 = 180 * DEGREE_E9

# From the Earth's centre, a little beyond the heights of -100 km and 2000 km.
_NEAREST_CM = const(620_000_000)
_FARTHEST_CM = const(845_000_000)
_UNDER_POLE_CM = const(635_000_000)
_OVER_EQUATOR_CM = const(639_000_000)
LOWEST_HEIGHT_MM = const(-100_000_000)
_FROM_TEXT = const('precise.llh_from_text("44.0687", "-121.3127")')
_IS_ECEF = const(
    "that is an ECEF position: pass the Fix, its llh, or what precise.ecef2geodetic gives"
)
_IS_LLH = const(
    "that is no ECEF position: pass the Fix, its ecef, or what precise.geodetic2ecef gives"
)


def _six_words(value: "Any") -> array:
    try:
        is_six = len(value) == 6 and not isinstance(value, (bytes, bytearray))
        if is_six and all(isinstance(word, int) and -(1 << 31) <= word < 1 << 31 for word in value):
            return array("i", list(value))
    except TypeError:
        pass
    raise ValueError(f"pass a Fix, or six words such as {_FROM_TEXT} gives: floats lose metres")


def _could_be_ecef(words: array, least_cm: int = _NEAREST_CM, most_cm: int = _FARTHEST_CM) -> bool:
    return least_cm**2 < words[0] ** 2 + words[1] ** 2 + words[2] ** 2 < most_cm**2


def _can_only_be_ecef(words: array) -> bool:
    if abs(words[HEIGHT_TENTHS]) >= TENTHS_PER_MM:
        return _could_be_ecef(words)
    # A wild fix may claim such a depth too, so the words must also be a place near the ground.
    return words[HEIGHT] < LOWEST_HEIGHT_MM and _could_be_ecef(
        words, _UNDER_POLE_CM, _OVER_EQUATOR_CM
    )


def llh_of(value: "Any") -> array:
    """A checked copy."""
    given = getattr(value, "llh", value)
    if given is None:
        raise ValueError("no position: the fix is invalid")
    llh = _six_words(given)
    is_from_a_fix = given is not value
    if not is_from_a_fix and _can_only_be_ecef(llh):
        raise ValueError(_IS_ECEF)
    for axis, most_e9 in ((LAT, HALF_TURN_E9 // 2), (LON, HALF_TURN_E9)):
        if abs(llh[axis + FINE]) >= FINE_PER_COARSE or abs(e9(llh, axis)) > most_e9:
            raise ValueError("the position is out of range: it is no latitude and longitude")
    return llh


def ecef_of(value: "Any") -> array:
    """A checked copy."""
    value = getattr(value, "ecef", value)
    if value is None:
        raise ValueError(
            "no ECEF position: the fix is invalid, or its height is unknown or out of range"
        )
    ecef = _six_words(value)
    if not _could_be_ecef(ecef):
        raise ValueError(_IS_LLH)
    return ecef


def e9(llh: array, axis: int) -> int:
    """An angle in billionths of a degree."""
    return llh[axis] * FINE_PER_COARSE + llh[axis + FINE]


def wrapped_e9(angle_e9: int) -> int:
    """The same angle, from -180 up to 180 degrees."""
    return (angle_e9 + HALF_TURN_E9) % (2 * HALF_TURN_E9) - HALF_TURN_E9
