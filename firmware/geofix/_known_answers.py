"""A check for each viper module, named after it. The right values are from PROJ and by hand."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# One place, in each of its forms.
_LLH = (-458765432, 1705001234, 30123, -11, 46, 4)
_ECEF = (-438719892, 73415560, -455572627, -15, -30, -14)


def _converts(convert: "Any", kernel: "Any") -> bool:
    ecef, llh = array("i", _LLH), array("i", _ECEF)
    convert(array("i", _LLH), ecef, kernel.TO_ECEF)
    convert(array("i", _ECEF), llh, kernel.TO_LLH)
    return _agree(ecef, _ECEF, 100) and _agree(llh, _LLH, 10)


def _agree(found: array, right: "tuple[int, ...]", last_per_coarse: int) -> bool:
    """To a few fine units, which is a fraction of a millimetre."""
    for axis, per_coarse in enumerate((100, 100, last_per_coarse)):
        if abs((found[axis] - right[axis]) * per_coarse + found[axis + 3] - right[axis + 3]) > 3:
            return False
    return True


def kernel(module: "Any") -> bool:
    return _converts(module.convert, module)


def checked(module: "Any") -> bool:
    return _converts(module._convert, module)


def scanner(module: "Any") -> bool:
    sentence, window = b"$GPGLL,4404.5,N*01\r\n", bytearray(256)
    module.fill(window, 0, len(sentence), sentence)
    return module.scan(window, 0) > 1 and not window[module.BAD]
