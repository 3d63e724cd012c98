"""The work behind _crossings.py."""

from geofix._core.angles import times
from geofix._viper import const, micropython, ptr32

_LAT = const(0)
_LON = const(1)
_FINE = const(3)
_CORNER_ECEF = const(6)
_CORNER_NORMAL = const(12)
_CORNER_WORDS = const(15)

_HALF_TURN = const(900_000_000)  # in 2e-7 degree, so that differences fit a word
_CLOSE = const(1000)
_CLEAR_E7 = const(20_000_000)  # no edge comes so far from an end's latitude
_FINE_WORDS_E7 = const(3)  # more than two fine words can add to a difference


@micropython.viper
def is_odd(corners: ptr32, end: int, llh: ptr32, ecef: ptr32) -> bool:
    """The last corner repeats the first."""
    odd = was_east = was_apart = at = 0
    while at < end:
        apart = (corners[at + _LON] >> 1) - (llh[_LON] >> 1)
        if apart > _HALF_TURN:
            apart = apart - _HALF_TURN - _HALF_TURN
        elif apart < -_HALF_TURN:
            apart = apart + _HALF_TURN + _HALF_TURN
        east = apart
        if apart < _CLOSE and apart > -_CLOSE:
            east = (apart + apart + (corners[at + _LON] & 1) - (llh[_LON] & 1)) * 100
            east += corners[at + _LON + _FINE] - llh[_LON + _FINE]
        east = int(east > 0)
        # An edge can also change sides on the far side of the Earth.
        span = apart - was_apart
        if at and east != was_east and span <= _HALF_TURN and span >= -_HALF_TURN:
            north = corners[at + _LAT] - llh[_LAT]
            was_north = corners[at - _CORNER_WORDS + _LAT] - llh[_LAT]
            # Latitudes settle it unless the point is level with the edge. Its plane would not, for
            # a point in line with an edge that runs north. An edge bulges poleward of its ends by
            # at most a sixteenth of the square of its span, in radians.
            bulge = (span >> 15) * (span >> 15) * 2 + _FINE_WORDS_E7
            is_north = north > bulge and was_north > bulge
            is_south = north < 0 - bulge and was_north < 0 - bulge
            if not (is_north or is_south) and north < _CLEAR_E7 and north > -_CLEAR_E7:
                north = 0
                for axis in range(3):
                    word = at + axis + _CORNER_ECEF
                    mm = (corners[word + 0] - ecef[axis + 0]) * 10
                    mm += (corners[word + _FINE] - ecef[axis + _FINE] + 205) // 10 - 20
                    north += int(times(mm, corners[at + axis + _CORNER_NORMAL]))
            odd ^= int(north > 0)
        was_east = east
        was_apart = apart
        at += _CORNER_WORDS
    return odd != 0
