"""The six words from text, and as minutes, seconds or floats. A tracker seldom loads these."""

from array import array

from geofix.precise._text import UNKNOWN, to_words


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
    return to_words([_parse(x, 4), _parse(y, 4), _parse(z, 4)])


def llh_from_text(lat: str, lon: str, height: str = "0") -> array:
    """From decimal degrees, and metres above the ellipsoid."""
    values = [_parse(lat, 9), _parse(lon, 9), _parse(height, 4)]
    if abs(values[0]) > 90 * 10**9 or abs(values[1]) > 180 * 10**9:
        raise ValueError("latitude must be within 90 degrees and longitude within 180")
    return to_words(values, (100, 100, 10))


def _sexagesimal(llh: array, axis: int, with_seconds: bool) -> str:
    angle_e9 = llh[axis] * 100 + llh[axis + 3]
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


def _float(coarse: int, fine: int, per_coarse: int, per_unit: int) -> float:
    # The whole part apart, so that single precision rounds once.
    whole, rest = divmod(coarse, per_unit)
    if whole < 0:
        whole, rest = whole + 1, rest - per_unit
    return whole + (rest * per_coarse + fine) / (per_unit * per_coarse)


def ecef_to_floats(ecef: array) -> "tuple[float, ...]":
    """(x, y, z) in metres. A board's floats hold them to half a metre."""
    return tuple(_float(ecef[i], ecef[i + 3], 100, 100) for i in range(3))


def llh_to_floats(llh: array) -> "tuple[float, float, float | None]":
    """(lat, lon) in degrees and height in metres, or None. A board's floats lose up to a metre."""
    height = None if llh[2] == UNKNOWN else _float(llh[2], llh[5], 10, 1000)
    return _float(llh[0], llh[3], 100, 10**7), _float(llh[1], llh[4], 100, 10**7), height
