"""The integer conversion, unchecked: its callers must pass array('i') of six words."""

from geofix._viper import const, load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The directions of `convert` and `turn`.
TO_ECEF = const(0)
TO_LLH = const(1)

_viper = load("geofix._core._kernel_viper")
SINES = _viper.SINES
convert = _viper.convert
turn = _viper.turn
copy_words = _viper.copy_words


def _shows_six_words(buffer: "Any") -> bool:
    """For CPython, whose arrays and views show their type code."""
    return getattr(buffer, "typecode", getattr(buffer, "format", "")) == "i" and len(buffer) >= 6


is_position = _shows_six_words if hasattr(SINES, "typecode") else _viper.is_position
