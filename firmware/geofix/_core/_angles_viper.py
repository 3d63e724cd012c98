"""The work behind angles.py."""

from geofix._core.kernel import SINES, TO_ECEF, TO_LLH, turn
from geofix._viper import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no finer name for what it does not unbox

# Words of a work array, which has six.
_COS = const(0)
_SIN = const(1)
_ANGLE = const(2)
_FINE = const(3)

_ONE = const(1 << 29)  # a sine's unit, which leaves it a small integer
_LIMB = const(0x7FFF)
_HALF_Q12 = const(0x800)
_RIGHT_ANGLE_E7 = const(900_000_000)
_RIGHT_ANGLE_MDEG = const(90_000)
_SHORTEST = const(1 << 28)  # that the kernel can turn


@micropython.viper
def unit_vector(llh: ptr32, axis: int, result: object) -> object:
    """The cosine and sine of an llh's latitude (axis 0) or longitude (1), times 2^29."""
    work = ptr32(result)
    angle_e7 = llh[axis + 0]
    fine = llh[axis + _FINE]
    sin_sign = cos_sign = 1
    if angle_e7 < 0:
        angle_e7 = 0 - angle_e7
        sin_sign = -1
    if angle_e7 > _RIGHT_ANGLE_E7:
        angle_e7 = _RIGHT_ANGLE_E7 - angle_e7 + _RIGHT_ANGLE_E7
        cos_sign = -1
    work[_COS] = _ONE
    work[_COS + _FINE] = 0
    work[_ANGLE] = angle_e7
    work[_ANGLE + _FINE] = fine * sin_sign * cos_sign * 41  # hundredths, in Q12
    turn(result, SINES, TO_ECEF)
    work[_COS] = (((work[_COS + _FINE] + _HALF_Q12) >> 12) + work[_COS]) * cos_sign
    work[_SIN] = (((work[_SIN + _FINE] + _HALF_Q12) >> 12) + work[_SIN]) * sin_sign
    return None


@micropython.viper
def times(value: int, sine: int) -> int:
    """value * sine / 2^29, to the nearest. Each of them must be under 2^30 in size."""
    high = value >> 15
    low = value & _LIMB
    middle = ((high * (sine & _LIMB)) >> 1) + ((low * (sine >> 15)) >> 1)
    middle += (low * (sine & _LIMB)) >> 16
    return ((high * (sine >> 15)) << 1) + ((middle + (1 << 12)) >> 13)


@micropython.viper
def polar(north: int, east: int, result: object) -> int:
    """The bearing in thousandths of a degree, with the length left in result[0].

    Each part must be under 2^29 in size.
    """
    work = ptr32(result)
    along = north if north > 0 else 0 - north
    across = east if east > 0 else 0 - east
    work[0] = 0
    if not along | across:
        return 0
    shift = 0
    while (along | across) << shift < _SHORTEST:
        shift += 1
    work[_COS] = along << shift
    work[_SIN] = across << shift
    work[_COS + _FINE] = 0
    work[_SIN + _FINE] = 0
    turn(result, SINES, TO_LLH)
    half = (1 << shift) >> 1 if shift else work[_COS + _FINE] >> 11
    work[0] = (work[_COS] + half) >> shift
    bearing = ((work[_ANGLE + _FINE] >> 12) + work[_ANGLE] + 5000) // 10_000
    if north < 0:
        bearing = 2 * _RIGHT_ANGLE_MDEG - bearing
    return 4 * _RIGHT_ANGLE_MDEG - bearing if east < 0 and bearing else bearing


@micropython.viper
def coarser(words: ptr32, index: int, bits: int) -> int:
    """A word without its low bits, since a longitude past 107 degrees is no small integer."""
    return words[index + 0] >> bits
