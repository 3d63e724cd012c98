"""The precise tier's entry points. Viper's pointers are unchecked, so these check first."""

from array import array

from geofix._viper import micropython, ptr32
from geofix.precise._kernel import forward, inverse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PROBE = -0x1234567  # negative, and too long for 16 bits or a float
_EMPTY = array("i")
# A built-in costs a failed search of the globals first.
_type = type
_len: "Any" = len


@micropython.viper
def _are_positions(source: object, target: object) -> bool:
    if _type(source) is not array or _type(target) is not array or source is target:
        return False
    if (int(_len(source)) - 6) | (int(_len(target)) - 6) < 0:
        return False
    # MicroPython hides an array's type code. It refuses to compare arrays of different widths,
    # and a word written through a pointer reads back the same only from signed 32-bit items.
    out = ptr32(target)
    kept = out[1]
    try:
        if source == _EMPTY:
            return False
        out[1] = int(_PROBE)
    except Exception:
        return False
    seen = target[1]
    out[1] = kept
    return bool(seen is _PROBE)


if hasattr(_EMPTY, "typecode"):

    def _have_typecodes(source: object, target: object) -> bool:
        both = (source, target)
        return source is not target and all(
            isinstance(words, array) and words.typecode == "i" and len(words) >= 6 for words in both
        )

    _are_positions = _have_typecodes


@micropython.viper
def _attempt(kernel: object, source: object, target: object) -> bool:
    """Run a kernel, and put the target's words back if it refuses."""
    if not _are_positions(source, target):
        raise ValueError("the input and the output must be two array('i') of six words")
    out = ptr32(target)
    word0 = out[0]
    word1 = out[1]
    word2 = out[2]
    word3 = out[3]
    word4 = out[4]
    word5 = out[5]
    if kernel(source, target):  # type: ignore[operator]
        return True
    out[0] = word0
    out[1] = word1
    out[2] = word2
    out[3] = word3
    out[4] = word4
    out[5] = word5
    return False


@micropython.viper
def ecef2geodetic(ecef: object, llh: object) -> object:
    """Fill in `llh`. On ValueError it is left as it was."""
    if not _attempt(inverse, ecef, llh):
        raise ValueError("height outside -100 km to 2000 km, or a fine word out of range")
    return None


@micropython.viper
def geodetic2ecef(llh: object, ecef: object) -> object:
    """Fill in `ecef`. On ValueError it is left as it was."""
    if not _attempt(forward, llh, ecef):
        raise ValueError("height outside -100 km to 2000 km, or an angle or fine word out of range")
    return None
