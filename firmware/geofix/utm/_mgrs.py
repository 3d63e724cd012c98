"""MGRS references: a UTM zone and band, two letters for a square of 100 km, and digits in it."""

from array import array

from geofix._core.positions import DEGREE_E9
from geofix._viper import const
from geofix.utm._projection import (
    FALSE_NORTHING_UM,
    FIRST_NORTHERN_BAND,
    band_index,
    is_in_band,
    project,
    unproject,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COLUMNS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # of 100 km; eight for each zone, in turn
_ROWS = "ABCDEFGHJKLMNPQRSTUV"  # they repeat every 2000 km, and even zones begin five on
_SQUARE_UM = 10**11
_MOST_DIGITS = const(8)
_BAND_UM = 885 * 10**9  # roughly


def mgrs(llh: "Any", digits: int = 5) -> str:
    """Such as "10TFP3511780889". Five digits each way give metres, cut and not rounded."""
    if not 0 <= digits <= _MOST_DIGITS:
        raise ValueError("MGRS has from 0 to 8 digits each way")
    zone, band, east_um, north_um = project(llh, None)
    column = _COLUMNS[(zone - 1) % 3 * 8 + east_um // _SQUARE_UM - 1]
    row = _ROWS[(north_um // _SQUARE_UM + (zone + 1) % 2 * 5) % len(_ROWS)]
    # The 1 in front keeps the zeros.
    east, north = (str(_SQUARE_UM + um % _SQUARE_UM)[1 : digits + 1] for um in (east_um, north_um))
    return f"{zone:02d}{band}{column}{row}{east}{north}"


def from_mgrs(text: str, corner: bool = False) -> array:
    """The middle of the square that the reference names, or else its south-west corner."""
    body = "".join(text.split()).upper()
    letters = body.lstrip("0123456789")
    zone, numbers = body[: len(body) - len(letters)], letters[3:]
    wrong = ValueError(repr(text) + " is no MGRS reference, such as 10TFP3511780889")
    if not 0 < len(zone) < 3 or len(letters) < 3 or numbers.strip("0123456789"):
        raise wrong
    index, digits = band_index(letters[0]), len(numbers) // 2
    column = _COLUMNS.find(letters[1]) - (int(zone) - 1) % 3 * 8
    if len(numbers) % 2 or digits > _MOST_DIGITS or not 0 <= column < 8 or letters[2] not in _ROWS:
        raise wrong
    row = _ROWS.index(letters[2]) - (int(zone) + 1) % 2 * 5
    # Of the rows with that letter, the one nearest to the middle of the band.
    middle_um = ((index - FIRST_NORTHERN_BAND) * _BAND_UM + _BAND_UM // 2) % FALSE_NORTHING_UM
    row += (middle_um // _SQUARE_UM - row + len(_ROWS) // 2) // len(_ROWS) * len(_ROWS)
    step_um = _SQUARE_UM // 10**digits
    inside_um = 0 if corner else step_um // 2
    east_um = (column + 1) * _SQUARE_UM + int("0" + numbers[:digits]) * step_um + inside_um
    north_um = row * _SQUARE_UM + int("0" + numbers[digits:]) * step_um + inside_um
    llh = unproject(int(zone), index >= FIRST_NORTHERN_BAND, east_um, north_um)
    if not is_in_band(llh, index, DEGREE_E9):
        raise ValueError(f"band {letters[0]} has no square {letters[1:3]}")
    return llh
