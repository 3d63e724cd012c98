"""Whether the meridian crosses a fence an odd number of times, going north from a point."""

from geofix._viper import const, load

# A corner's words: its llh, its ECEF, and the northward normal of the edge that ends there.
CORNER_ECEF = const(6)
CORNER_NORMAL = const(12)
CORNER_WORDS = const(15)
NORMAL_Q = const(29)  # a normal is 2^29 long, as `times` expects

is_odd = load("geofix.local._crossings_viper").is_odd
