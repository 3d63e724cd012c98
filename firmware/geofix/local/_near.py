"""The quick way to near geometry, with no heap. Each function declines what is not plainly near.

Lengths are in 0.1 mm. All share the arrays below, so none may interrupt another.
"""

from geofix._viper import const, load

NEAR_CM = const(1_300_000)  # on each axis, so that a length is under 2^27
SUM_LIMB_BITS = const(28)  # of each limb of a sum that is too long for one word

_viper = load("geofix.local._near_viper")
last_llh = _viper.last_llh
last_ecef = _viper.last_ecef
offset = _viper.offset

adopt = _viper.adopt
place = _viper.place
subtract = _viper.subtract
square = _viper.square
accumulate = _viper.accumulate
frame_at = _viper.frame_at
turn = _viper.turn
near_distance_mm = _viper.distance_mm
near_bearing_mdeg = _viper.bearing_mdeg
