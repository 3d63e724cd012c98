"""The work behind _conversions.py."""

from array import array

from geofix._core.kernel import convert
from geofix._viper import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
    from typing import Any as object  # viper knows no finer name for what it does not unbox

_LAST_WORD = const(5)
_PROBE = const(-0x1234567)  # negative, and too long for 16 bits or a float
_UNFIT = const("the input and the output must be two array('i') of six words")
_OUT_OF_RANGE = (  # by direction
    "height outside -100 km to 2000 km, or an angle or fine word out of range",
    "height outside -100 km to 2000 km, or a fine word out of range",
)


@micropython.viper
def _probe_and_convert(source: object, target: object, direction: object) -> object:
    """MicroPython hides an array's type code, so this finds it out by trial."""
    fit = False
    try:
        words = ptr32(target)  # raises without a buffer
        source[_LAST_WORD]  # raises if it is too short
        target == source  # noqa: B015  raises if their items differ in size, or are floats
        # Only signed items of 32 bits read back the probe both by index and through a pointer.
        kept = target[_LAST_WORD]
        target[_LAST_WORD] = _PROBE
        if words[_LAST_WORD] == _PROBE and target[_LAST_WORD] in (_PROBE,) and source is not target:
            fit = True
        target[_LAST_WORD] = kept
        if fit and convert(source, target, direction):
            return None
    except (TypeError, IndexError, NotImplementedError, OverflowError):
        fit = False
    raise ValueError(_OUT_OF_RANGE[direction] if fit else _UNFIT)


def _ask_and_convert(source: "Any", target: "Any", direction: int) -> None:
    """For CPython, whose arrays show their type code."""
    for words in (source, target):
        if getattr(words, "typecode", "") != "i" or len(words) <= _LAST_WORD or source is target:
            raise ValueError(_UNFIT)
    if not convert(source, target, direction):
        raise ValueError(_OUT_OF_RANGE[direction])


checked_convert = _ask_and_convert if hasattr(array("i"), "typecode") else _probe_and_convert
