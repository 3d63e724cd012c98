"""What a column's heading says: which coordinate, in which unit."""

import difflib
import math
import re
from dataclasses import dataclass

LENGTHS = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "usft": 1200 / 3937}
_ANGLES = {"deg": 1.0, "rad": 180 / math.pi}
_SPELLINGS = {
    "m": "m metre metres meter meters",
    "km": "km kilometre kilometres kilometer kilometers",
    "cm": "cm centimetres centimeters",
    "mm": "mm millimetres millimeters",
    "ft": "ft foot feet",
    "usft": "usft ftus sft",
    "deg": "deg degree degrees dd ° º",
    "rad": "rad radian radians",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_NAMES = {
    "x": "x",
    "y": "y",
    "z": "z",
    "lat": "lat latitude phi φ",
    "lon": "lon lng long longitude lambda λ",
    "h": "h height hgt ht hae althae heighthae hell ellh ellipsoidheight ellipsoidalheight "
    "heightellipsoid ellheight heightaboveellipsoid ellipsoidal ellipsoid "
    "heightellipsoidal ellht ellipsht altellipsoidal altitudehae altitudeellipsoidal",
    "alt": "alt altitude",
    "msl": "msl altmsl hmsl heightmsl mslheight altitudemsl ele elev elevation orthometricheight "
    "heightabovesealevel orthometric heightorthometric orthoheight altitudeorthometric",
    "east": "easting east utme utmx utmeasting",
    "north": "northing north utmn utmy utmnorthing",
    "zone": "zone utmzone",
    "band": "band utmband zoneletter",
}
_ROLES = {word: role for role, words in _NAMES.items() for word in words.split()}
_DECORATION = re.compile(
    r"ecef|wgs84|wgs|84|itrf\d*|geodetic|geocentric(?=[xyz])|position|pos|coord|gps"
)


@dataclass(frozen=True)
class Heading:
    role: str  # a key of _NAMES
    unit: str | None  # as written, if it is not one that is known
    remark: str | None = None  # in brackets, and neither a unit nor a datum

    @property
    def scale(self) -> float | None:
        """To metres or degrees. None if the unit is missing or does not suit."""
        return (_ANGLES if self.role in ("lat", "lon") else LENGTHS).get(self.unit or "")


_DATUMS = ("msl", "hae", "ellipsoidal", "ellipsoid", "orthometric")
_OTHER_UNITS = re.compile(
    r"(?i).{1,4}|furlong.?|mile.?|yard.?|inch.*|chain.?|grad.*|semicircle.?|.*\d.*"
)


def interpret(text: str) -> Heading | None:
    text = text.strip().lstrip("#%")[:200]
    # A name in camel case is taken whole if that is a known one, and otherwise word by word.
    by_capitals = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    by_unit = re.sub(r"(?i)(?<=[a-z])(degrees|deg|meters|metres)$", r" \1", text)
    return (
        _interpret(text.lower()) or _interpret(by_capitals.lower()) or _interpret(by_unit.lower())
    )


def _interpret(text: str) -> Heading | None:
    brackets = re.findall(r"[(\[](.*?)[)\]]", text)
    words = re.findall(r"[°º]|[^\W_º]+", re.sub(r"[(\[].*?[)\]]", " ", text))
    unit = remark = None
    if len(words) > 1 and words[-1] in UNITS:
        unit = UNITS[words.pop()]
        words = words[:-1] if words[-1] == "in" else words
    for part in (each for bracket in brackets for each in bracket.split(",")):
        inside = _DECORATION.sub("", part).strip()
        if datum := difflib.get_close_matches(inside, _DATUMS, 1, 0.8):
            words += datum * ("".join(words + datum) in _ROLES)
        elif inside in UNITS or _OTHER_UNITS.fullmatch(inside):
            unit = UNITS.get(inside, inside)
        elif known := difflib.get_close_matches(inside, UNITS, 1, 0.8):
            unit = UNITS[known[0]]
        else:
            remark = inside or remark
    role = _ROLES.get(_DECORATION.sub("", "".join(words)))
    return Heading(role, unit, remark) if role else None


def names_a_position(cells: list[str]) -> bool:
    roles = {heading.role for cell in cells if (heading := interpret(cell))}
    return any(roles >= set(each) for each in ("xyz", ("lat", "lon"), ("east", "north")))
