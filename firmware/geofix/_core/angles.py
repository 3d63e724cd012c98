"""Sines, bearings and products that need no heap."""

from geofix._viper import const, load

# Where `unit_vector` leaves its results, in a work array of six words.
COS = const(0)
SIN = const(1)

_viper = load("geofix._core._angles_viper")
unit_vector = _viper.unit_vector
times = _viper.times
polar = _viper.polar
coarser = _viper.coarser
