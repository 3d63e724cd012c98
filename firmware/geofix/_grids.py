"""MGRS and Maidenhead references, for geofix.utm."""

from array import array

from geofix._core.positions import e9, llh_at, llh_of
from geofix._viper import const
from geofix.utm import band_index, is_in_band, project, unproject

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COLUMNS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # of 100 km; eight for each zone, in turn
_ROWS = "ABCDEFGHJKLMNPQRSTUV"  # they repeat every 2000 km, and even zones begin five on
_SQUARE_UM = 10**11
_MOST_DIGITS = const(8)
_E9 = 10**9
_BAND_M = const(885_000)  # roughly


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
    middle = (index - 10) * _BAND_M + _BAND_M // 2 + (0 if index >= 10 else 10_000_000)
    row += (middle // 100_000 - row + 10) // 20 * 20
    step_um = _SQUARE_UM // 10**digits
    inside_um = 0 if corner else step_um // 2
    east_um = (column + 1) * _SQUARE_UM + int("0" + numbers[:digits]) * step_um + inside_um
    north_um = row * _SQUARE_UM + int("0" + numbers[digits:]) * step_um + inside_um
    llh = unproject(int(zone), index >= 10, east_um, north_um)
    if not is_in_band(llh, index, _E9):
        raise ValueError(f"band {letters[0]} has no square {letters[1:3]}")
    return llh


def _alphabet(pair: int) -> str:
    if pair % 2:
        return "0123456789"
    return "abcdefghijklmnopqrstuvwx" if pair else "ABCDEFGHIJKLMNOPQR"


def maidenhead(llh: "Any", pairs: int = 3) -> str:
    """Such as "CN94ib", the locator that radio amateurs use."""
    if not 1 <= pairs <= 6:
        raise ValueError("a locator has from 1 to 6 pairs")
    llh, whole, text = llh_of(llh), 360 * _E9, ""
    east, north = (e9(llh, 1) + whole // 2) % whole, min(2 * e9(llh, 0) + whole // 2, whole - 1)
    for pair in range(pairs):
        symbols = _alphabet(pair)
        column, east = divmod(east * len(symbols), whole)
        row, north = divmod(north * len(symbols), whole)
        text += symbols[column] + symbols[row]
    return text


def from_maidenhead(text: str) -> array:
    """The middle of the locator's square."""
    body, east, north, cells = text.strip().lower(), 0, 0, 1
    wrong = ValueError(repr(text) + " is no Maidenhead locator, such as CN94ib")
    if len(body) % 2 or not 2 <= len(body) <= 12:
        raise wrong
    for pair in range(len(body) // 2):
        symbols = _alphabet(pair).lower()
        column, row = symbols.find(body[2 * pair]), symbols.find(body[2 * pair + 1])
        if column < 0 or row < 0:
            raise wrong
        east, north = east * len(symbols) + column, north * len(symbols) + row
        cells *= len(symbols)
    lat_e9 = (2 * north + 1) * 90 * _E9 // cells - 90 * _E9
    return llh_at(lat_e9, (2 * east + 1) * 180 * _E9 // cells - 180 * _E9)
