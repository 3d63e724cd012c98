"""The six words as exact decimal text. These use long integers, so they allocate."""

from array import array

from geofix._viper import const

UNKNOWN = -(1 << 30)  # in a height word: the receiver did not say
_FINE = const(3)  # an axis's fine word is so far after its coarse word
_HEIGHT = const(2)
_PER_COARSE = const(100)  # fine units in a coarse one
_PER_HEIGHT_COARSE = const(10)
_METRE_PLACES = const(4)
_DEGREE_PLACES = const(9)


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


def _text(words: array, axis: int, per_coarse: int, places: int) -> str:
    return decimal(words[axis] * per_coarse + words[axis + _FINE], places)


def ecef_to_text(ecef: array) -> "tuple[str, ...]":
    """(x, y, z) in metres with 4 decimals."""
    return tuple(_text(ecef, axis, _PER_COARSE, _METRE_PLACES) for axis in range(3))


def llh_to_text(llh: array) -> "tuple[str, str, str | None]":
    """(lat, lon) in degrees with 9 decimals, and height in metres with 4, or None if unknown."""
    lat, lon = (
        _text(llh, 0, _PER_COARSE, _DEGREE_PLACES),
        _text(llh, 1, _PER_COARSE, _DEGREE_PLACES),
    )
    if llh[_HEIGHT] == UNKNOWN:
        return lat, lon, None
    return lat, lon, _text(llh, _HEIGHT, _PER_HEIGHT_COARSE, _METRE_PLACES)
