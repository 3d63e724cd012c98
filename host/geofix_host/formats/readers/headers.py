"""What a column's heading says: which coordinate, in which unit."""

import math
import re
from dataclasses import dataclass

LENGTHS = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048}
_ANGLES = {"deg": 1.0, "rad": 180 / math.pi}
_SPELLINGS = {
    "m": "m metre metres meter meters",
    "km": "km kilometre kilometres kilometer kilometers",
    "cm": "cm centimetres centimeters",
    "mm": "mm millimetres millimeters",
    "ft": "ft foot feet",
    "deg": "deg degree degrees dd ° º",
    "rad": "rad radian radians",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_NAMES = {
    "x": "x",
    "y": "y",
    "z": "z",
    "lat": "lat latitude phi φ",
    "lon": "lon lng long longitude lambda λ",
    "h": "h height hgt ht hae althae heighthae hell ellh ellipsoidheight ellipsoidalheight "
    "heightellipsoid ellheight heightaboveellipsoid",
    "alt": "alt altitude",
    "msl": "msl altmsl hmsl heightmsl mslheight altitudemsl ele elev elevation orthometricheight "
    "heightabovesealevel",
}
_ROLES = {word: role for role, words in _NAMES.items() for word in words.split()}
_DECORATION = re.compile(
    r"ecef|wgs84|wgs|84|itrf\d*|geodetic|geocentric(?=[xyz])|position|pos|coord|gps"
)


@dataclass(frozen=True)
class Heading:
    role: str  # a key of _NAMES
    unit: str | None  # as written, if it is not one that is known

    @property
    def scale(self) -> float | None:
        """To metres or degrees. None if the unit is missing or does not suit."""
        return (_ANGLES if self.role in ("lat", "lon") else LENGTHS).get(self.unit or "")


def interpret(text: str) -> Heading | None:
    text = text.strip().lstrip("#%").lower()
    bracket = re.search(r"[(\[](.*?)[)\]]", text)
    words = re.findall(r"[°º]|[^\W_º]+", text.replace(bracket[0], " ") if bracket else text)
    unit = None
    if bracket and (inside := _DECORATION.sub("", bracket[1]).strip(" ,")):
        if inside in ("msl", "hae"):
            words.append(inside)
        else:
            unit = _UNITS.get(inside, inside)
    elif len(words) > 1 and words[-1] in _UNITS:
        unit = _UNITS[words.pop()]
        words = words[:-1] if words[-1] == "in" else words
    role = _ROLES.get(_DECORATION.sub("", "".join(words)))
    return Heading(role, unit) if role else None


def names_a_position(cells: list[str]) -> bool:
    roles = {heading.role for cell in cells if (heading := interpret(cell))}
    return roles >= {"x", "y", "z"} or roles >= {"lat", "lon"}
