"""Exact text and float forms of the six words. These use long integers, so they allocate."""

from array import array

UNKNOWN = -(1 << 30)  # in a height word: the receiver did not say

# For each value: fine units in a coarse one, and decimals that a fine unit is worth.
_ECEF = ((100, 4), (100, 4), (100, 4))
_LLH = ((100, 9), (100, 9), (10, 4))


def decimal(value: int, places: int) -> str:
    """`value` / 10^places. The sign survives a zero whole part."""
    # In one step: MicroPython searches all the names that it knows for each new string.
    size, unit = -value if value < 0 else value, 10**places
    return ("-%d.%0*d" if value < 0 else "%d.%0*d") % (size // unit, places, size % unit)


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


def to_words(values: "list[int]", scales: "tuple[tuple[int, int], ...]" = _ECEF) -> array:
    """Six words from three counts of fine units."""
    coarse, fine = [], []
    for value, (per_coarse, _) in zip(values, scales):
        rounded = (value + per_coarse // 2) // per_coarse
        if abs(rounded) >> 31:
            raise ValueError("a coordinate is too large")
        coarse.append(rounded)
        fine.append(value - rounded * per_coarse)
    return array("i", coarse + fine)


def ecef_from_text(x: str, y: str, z: str) -> array:
    """From metres, such as "-4346068.8263"."""
    return to_words([_parse(x, 4), _parse(y, 4), _parse(z, 4)])


def llh_from_text(lat: str, lon: str, height: str = "0") -> array:
    """From decimal degrees, and metres above the ellipsoid."""
    values = [_parse(lat, 9), _parse(lon, 9), _parse(height, 4)]
    if abs(values[0]) > 90 * 10**9 or abs(values[1]) > 180 * 10**9:
        raise ValueError("latitude must be within 90 degrees and longitude within 180")
    return to_words(values, _LLH)


def ecef_to_text(ecef: array) -> "tuple[str, ...]":
    """(x, y, z) in metres with 4 decimals."""
    x, y, z = ecef[0] * 100 + ecef[3], ecef[1] * 100 + ecef[4], ecef[2] * 100 + ecef[5]
    return decimal(x, 4), decimal(y, 4), decimal(z, 4)


def llh_to_text(llh: array) -> "tuple[str, str, str | None]":
    """(lat, lon) in degrees with 9 decimals, and height in metres with 4, or None if unknown."""
    height = None if llh[2] == UNKNOWN else decimal(llh[2] * 10 + llh[5], 4)
    return decimal(llh[0] * 100 + llh[3], 9), decimal(llh[1] * 100 + llh[4], 9), height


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
