"""The six words from text, and as minutes, seconds or floats."""

from array import array

from geofix._viper import const
from geofix.precise._text import UNKNOWN, to_words

# As in _text.py.
_FINE = const(3)
_HEIGHT = const(2)
_PER_COARSE = const(100)
_PER_HEIGHT_COARSE = const(10)
_METRE_PLACES = const(4)
_DEGREE_PLACES = const(9)


def _parse(text: str, places: int) -> int:
    """Decimal text times 10^places, to the nearest."""
    if not isinstance(text, str):
        raise ValueError("give coordinates as text: a float has lost digits already")
    body = text.strip()
    negative = body.startswith("-")
    whole, _, fraction = (body[1:] if negative or body.startswith("+") else body).partition(".")
    if not whole + fraction or (whole + fraction).strip("0123456789"):
        raise ValueError("not a decimal number: " + repr(text))
    value = (int(whole + (fraction + "0" * (places + 1))[: places + 1]) + 5) // 10
    return -value if negative else value


def ecef_from_text(x: str, y: str, z: str) -> array:
    """From metres, such as "-4346068.8263"."""
    return to_words([_parse(length, _METRE_PLACES) for length in (x, y, z)])


def llh_from_text(lat: str, lon: str, height: str = "0") -> array:
    """From decimal degrees, and metres above the ellipsoid."""
    values = [
        _parse(lat, _DEGREE_PLACES),
        _parse(lon, _DEGREE_PLACES),
        _parse(height, _METRE_PLACES),
    ]
    if abs(values[0]) > 90 * 10**9 or abs(values[1]) > 180 * 10**9:
        raise ValueError("latitude must be within 90 degrees and longitude within 180")
    return to_words(values, (_PER_COARSE, _PER_COARSE, _PER_HEIGHT_COARSE))


def _sexagesimal(llh: array, axis: int, with_seconds: bool) -> str:
    angle_e9 = llh[axis] * _PER_COARSE + llh[axis + _FINE]
    side = ("NS", "EW")[axis][angle_e9 < 0]
    degrees, rest_e9 = divmod(abs(angle_e9), 10**9)
    minutes, rest_e8 = divmod(rest_e9 * 6, 10**8)
    if with_seconds:
        seconds, rest_e7 = divmod(rest_e8 * 6, 10**7)
        return f"{degrees} {minutes:02d} {seconds:02d}.{rest_e7:07d} {side}"
    return f"{degrees} {minutes:02d}.{rest_e8:08d} {side}"


def llh_to_dm(llh: array) -> "tuple[str, str]":
    """(lat, lon) as degrees and minutes, such as "44 04.12345668 N". Nothing is rounded."""
    return _sexagesimal(llh, 0, False), _sexagesimal(llh, 1, False)


def llh_to_dms(llh: array) -> "tuple[str, str]":
    """(lat, lon) with seconds, such as "44 04 07.4074008 N". Nothing is rounded."""
    return _sexagesimal(llh, 0, True), _sexagesimal(llh, 1, True)


def _float(words: array, axis: int, per_coarse: int, per_unit: int) -> float:
    # The whole part apart, so that single precision rounds once.
    whole, rest = divmod(words[axis], per_unit)
    if whole < 0:
        whole, rest = whole + 1, rest - per_unit
    return whole + (rest * per_coarse + words[axis + _FINE]) / (per_unit * per_coarse)


def ecef_to_floats(ecef: array) -> "tuple[float, ...]":
    """(x, y, z) in metres. A board's floats hold them to half a metre."""
    return tuple(_float(ecef, axis, _PER_COARSE, 100) for axis in range(3))


def llh_to_floats(llh: array) -> "tuple[float, float, float | None]":
    """(lat, lon) in degrees and height in metres, or None. A board's floats lose up to a metre."""
    height = None if llh[_HEIGHT] == UNKNOWN else _float(llh, _HEIGHT, _PER_HEIGHT_COARSE, 1000)
    return _float(llh, 0, _PER_COARSE, 10**7), _float(llh, 1, _PER_COARSE, 10**7), height
