"""Maidenhead locators. Each pair of symbols divides the square that the pairs before it name."""

from array import array

from geofix._core.positions import HALF_TURN_E9, e9, llh_of
from geofix._core.words import LAT, LON
from geofix._viper import const
from geofix.utm._projection import llh_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_PAIRS = const(6)


def _alphabet(pair: int) -> str:
    if pair % 2:
        return "0123456789"
    return "abcdefghijklmnopqrstuvwx" if pair else "ABCDEFGHIJKLMNOPQR"


def maidenhead(llh: "Any", pairs: int = 3) -> str:
    """Such as "CN94ib", the locator that radio amateurs use."""
    if not 1 <= pairs <= _MOST_PAIRS:
        raise ValueError("a locator has from 1 to 6 pairs")
    llh, whole, text = llh_of(llh), 2 * HALF_TURN_E9, ""
    east = (e9(llh, LON) + HALF_TURN_E9) % whole
    north = min(2 * e9(llh, LAT) + HALF_TURN_E9, whole - 1)  # the pole is in the last row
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
    if len(body) % 2 or not 2 <= len(body) <= 2 * _MOST_PAIRS:
        raise wrong
    for pair in range(len(body) // 2):
        symbols = _alphabet(pair).lower()
        column, row = symbols.find(body[2 * pair]), symbols.find(body[2 * pair + 1])
        if column < 0 or row < 0:
            raise wrong
        east, north = east * len(symbols) + column, north * len(symbols) + row
        cells *= len(symbols)
    lat_e9 = (2 * north + 1) * HALF_TURN_E9 // (2 * cells) - HALF_TURN_E9 // 2
    return llh_at(lat_e9, (2 * east + 1) * HALF_TURN_E9 // cells - HALF_TURN_E9)
