"""The precise tier's entry points. Viper's pointers are unchecked, so these check first."""

from geofix._viper import load

_viper = load("geofix.precise._conversions_viper")
ecef2geodetic = _viper.ecef2geodetic
geodetic2ecef = _viper.geodetic2ecef
