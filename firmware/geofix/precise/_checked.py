"""The precise tier's entry points. Viper's pointers are unchecked, so these check first."""

from array import array

from geofix._viper import micropython, ptr32
from geofix.precise._kernel import forward, inverse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PROBE = -0x1234567  # negative, and too long for 16 bits or a float
_EMPTY = array("i")
_UNFIT = "the input and the output must be two array('i') of six words"
# A built-in costs a failed search of the globals first.
_len: "Any" = len
_type: "Any" = (
    (lambda words: isinstance(words, array) and words.typecode == "i" and array)
    if hasattr(_EMPTY, "typecode")
    else type
)


@micropython.viper
def _attempt(kernel: object, source: object, target: object) -> object:
    """Run a kernel, and put the target's words back if it refuses.

    Unfit arrays all raise what comparing them does: to catch two kinds, a caller would need a
    frame too large for the stack.
    """
    # MicroPython hides an array's type code. It refuses to compare arrays of different widths,
    # and a word written through a pointer reads back the same only from signed 32-bit items.
    if (
        _type(source) is not array
        or _type(target) is not array
        or source is target
        or int(_len(source)) < 6
        or int(_len(target)) < 6
        or source == _EMPTY
    ):
        raise NotImplementedError
    out = ptr32(target)
    word1 = out[1]
    out[1] = int(_PROBE)
    seen = target[1]  # type: ignore[index]
    out[1] = word1
    if seen is not _PROBE and _type is type:  # CPython has shown its type code instead
        raise NotImplementedError
    word0 = out[0]
    word2 = out[2]
    word3 = out[3]
    word4 = out[4]
    word5 = out[5]
    done = kernel(source, target)  # type: ignore[operator]
    if not done:
        out[0] = word0
        out[1] = word1
        out[2] = word2
        out[3] = word3
        out[4] = word4
        out[5] = word5
    return done


# Written out twice: a shared wrapper would add a Python call to every conversion.
def ecef2geodetic(ecef: array, llh: array) -> None:
    """Fill in `llh`. On ValueError it is left as it was."""
    try:
        if _attempt(inverse, ecef, llh):
            return
    except NotImplementedError:
        raise ValueError(_UNFIT)
    raise ValueError("height outside -100 km to 2000 km, or a fine word out of range")


def geodetic2ecef(llh: array, ecef: array) -> None:
    """Fill in `ecef`. On ValueError it is left as it was."""
    try:
        if _attempt(forward, llh, ecef):
            return
    except NotImplementedError:
        raise ValueError(_UNFIT)
    raise ValueError("height outside -100 km to 2000 km, or an angle or fine word out of range")
