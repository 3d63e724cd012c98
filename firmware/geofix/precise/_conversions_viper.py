"""The work behind _conversions.py."""

from array import array

from geofix._core.kernel import convert, is_position
from geofix._viper import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no finer name for what it does not unbox

_TO_ECEF = const(0)
_TO_LLH = const(1)
_LAST_WORD = const(5)
_PROBE = const(0x4321 - (0x1234 << 16))  # negative, but not in an unsigned or a shorter item
_UNFIT = const("the input and the output must be two array('i') of six words")
_OUT_OF_RANGE = (  # by direction
    "height outside -100 km to 2000 km, or an angle or fine word out of range",
    "height outside -100 km to 2000 km, or a fine word out of range",
)


@micropython.viper
def _probe_and_convert(source: object, target: object, direction: object) -> object:
    try:
        if is_position(source):
            # Only signed items of 32 bits read back the probe both by index and through a pointer.
            words = ptr32(target)  # raises without a buffer
            kept = target[_LAST_WORD]
            zero = kept ^ kept  # raises for a float; and viper compares an object only with another
            target[_LAST_WORD] = _PROBE
            fits = False
            if target[_LAST_WORD] < zero and words[_LAST_WORD] == _PROBE:
                fits = True
            target[_LAST_WORD] = kept
            if fits:
                if convert(source, target, direction):
                    return None
                raise ValueError(_OUT_OF_RANGE[direction])
    except (TypeError, LookupError, NotImplementedError, OverflowError):
        pass
    raise ValueError(_UNFIT)


def _ask_and_convert(source: array, target: array, direction: int) -> None:
    """For CPython, where there are no pointers and a list would pass the probe."""
    if not is_position(target):
        raise ValueError(_UNFIT)
    _probe_and_convert(source, target, direction)


checked_convert = _ask_and_convert if hasattr(array("i"), "typecode") else _probe_and_convert


# Viper takes no arguments by name, so these two are bytecode.
def ecef2geodetic(ecef: array, llh: array) -> None:
    """Fill in `llh`. On ValueError it is left as it was."""
    checked_convert(ecef, llh, _TO_LLH)


def geodetic2ecef(llh: array, ecef: array) -> None:
    """Fill in `ecef`. On ValueError it is left as it was."""
    checked_convert(llh, ecef, _TO_ECEF)
