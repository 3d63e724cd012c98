"""The six words as exact decimal text. These use long integers, so they allocate."""

from array import array

UNKNOWN = -(1 << 30)  # in a height word: the receiver did not say


def decimal(value: int, places: int) -> str:
    """`value` / 10^places. The sign survives a zero whole part."""
    # In one step: MicroPython searches all the names that it knows for each new string.
    size, unit = -value if value < 0 else value, 10**places
    return ("-%d.%0*d" if value < 0 else "%d.%0*d") % (size // unit, places, size % unit)


def to_words(values: "list[int]", per_coarse_unit: "tuple[int, ...]" = (100, 100, 100)) -> array:
    """Six words from three counts of fine units."""
    coarse, fine = [], []
    for value, per_coarse in zip(values, per_coarse_unit):
        rounded = (value + per_coarse // 2) // per_coarse
        if abs(rounded) >> 31:
            raise ValueError("a coordinate is too large")
        coarse.append(rounded)
        fine.append(value - rounded * per_coarse)
    return array("i", coarse + fine)


def ecef_to_text(ecef: array) -> "tuple[str, ...]":
    """(x, y, z) in metres with 4 decimals."""
    x, y, z = ecef[0] * 100 + ecef[3], ecef[1] * 100 + ecef[4], ecef[2] * 100 + ecef[5]
    return decimal(x, 4), decimal(y, 4), decimal(z, 4)


def llh_to_text(llh: array) -> "tuple[str, str, str | None]":
    """(lat, lon) in degrees with 9 decimals, and height in metres with 4, or None if unknown."""
    height = None if llh[2] == UNKNOWN else decimal(llh[2] * 10 + llh[5], 4)
    return decimal(llh[0] * 100 + llh[3], 9), decimal(llh[1] * 100 + llh[4], 9), height
