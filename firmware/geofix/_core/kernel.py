"""The integer conversion, unchecked: its callers must pass array('i') of six words."""

from geofix._viper import const, load

# The directions of `convert` and `turn`.
TO_ECEF = const(0)
TO_LLH = const(1)

_viper = load("geofix._core._kernel_viper")
SINES = _viper.SINES
convert = _viper.convert
turn = _viper.turn
is_position = _viper.is_position
copy_words = _viper.copy_words
