"""The work behind _conversions.py."""

from array import array

from geofix._core.kernel import convert, is_position
from geofix._viper import const, micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
    from typing import Any as object  # viper knows no finer name for what it does not unbox

_TO_ECEF = const(0)
_TO_LLH = const(1)
_LAST_WORD = const(5)
_UNFIT = const("the input and the output must be two array('i') of six words")
_OUT_OF_RANGE = (  # by direction
    "height outside -100 km to 2000 km, or an angle or fine word out of range",
    "height outside -100 km to 2000 km, or a fine word out of range",
)


@micropython.viper
def _probe_and_convert(source: object, target: object, direction: object) -> object:
    fits = is_position  # looked up once
    try:
        if fits(source) and fits(target):
            if convert(source, target, direction):
                return None
            raise ValueError(_OUT_OF_RANGE[direction])
    except (TypeError, LookupError, OverflowError):
        pass
    raise ValueError(_UNFIT)


def _ask_and_convert(source: "Any", target: "Any", direction: int) -> None:
    """For CPython, whose arrays show their type code."""
    for words in (source, target):
        is_view = isinstance(words, memoryview) and words.ndim == 1 and not words.readonly
        code = words.format if is_view else getattr(words, "typecode", "")
        if code != "i" or len(words) <= _LAST_WORD:
            raise ValueError(_UNFIT)
    if not convert(source, target, direction):
        raise ValueError(_OUT_OF_RANGE[direction])


checked_convert = _ask_and_convert if hasattr(array("i"), "typecode") else _probe_and_convert


# Viper takes no arguments by name, so these two are bytecode.
def ecef2geodetic(ecef: array, llh: array) -> None:
    """Fill in `llh`. On ValueError it is left as it was."""
    checked_convert(ecef, llh, _TO_LLH)


def geodetic2ecef(llh: array, ecef: array) -> None:
    """Fill in `ecef`. On ValueError it is left as it was."""
    checked_convert(llh, ecef, _TO_ECEF)
