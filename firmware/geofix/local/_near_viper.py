"""The work behind _near.py."""

from geofix._core.angles import polar, times, unit_vector
from geofix._core.kernel import convert, is_position
from geofix._core.words import words
from geofix._viper import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no finer name for what it does not unbox

last_llh = words()  # the last that `place` took
last_ecef = words()  # and where that is, on the ellipsoid
offset = words()  # three lengths; then the last sum of squares, as two limbs
_start = words()
_work = words()
_turns = words()

_TO_ECEF = const(0)
_HEIGHT = const(2)
_FINE = const(3)
_HEIGHT_TENTHS = const(5)
_TENTHS_PER_MM = const(10)
_LOWEST_HEIGHT_MM = const(-100_000_000)
_UNKNOWN_HEIGHT = const(-0x40000000)
_HIGH = const(3)  # in `offset`
_LOW = const(4)
_SUM_LIMB_BITS = const(28)
_LIMB = const(0xFFFFFFF)
_HALF_LIMB = const(0x3FFF)
_NEAR_CM = const(1_300_000)
_COS = const(0)  # of the latitude, in a frame; the longitude's come two words on
_SIN = const(1)
_DECLINED = const(-1)


@micropython.viper
def adopt(value: object, into: object) -> bool:
    """Copy six words, if that is what `value` is."""
    target = ptr32(into)
    try:
        if not is_position(value):
            return False
        source = ptr32(value)
        for index in range(6):
            target[index + 0] = source[index + 0]
    except Exception:
        return False
    return True


@micropython.viper
def place(value: object, result: object) -> bool:
    """Put a Fix or an llh on the ellipsoid, as ECEF."""
    llh = last_llh  # looked up once
    taken = ptr32(llh)
    if not adopt(getattr(value, "llh", value), llh):
        return False
    # No height has so many tenths, or is so low. The slow way says so, if the words are ECEF.
    if taken[_HEIGHT_TENTHS] >= _TENTHS_PER_MM or taken[_HEIGHT_TENTHS] <= -_TENTHS_PER_MM:
        return False
    if taken[_HEIGHT] < _LOWEST_HEIGHT_MM and taken[_HEIGHT] != _UNKNOWN_HEIGHT:
        return False
    taken[_HEIGHT] = 0
    taken[_HEIGHT_TENTHS] = 0
    return bool(convert(llh, result, _TO_ECEF))


@micropython.viper
def subtract(end: ptr32, start: ptr32, most_cm: int, unit: int) -> bool:
    """Leave end - start in `offset`, in `unit`s (1 or 10) of 0.1 mm, unless it is too long."""
    lengths = ptr32(offset)
    for axis in range(3):
        cm = (end[axis + 0] >> 1) - (start[axis + 0] >> 1)  # halved, in case it is rubbish
        if cm > most_cm >> 1 or cm < 0 - (most_cm >> 1):
            return False
        cm = end[axis + 0] - start[axis + 0]
        fine = (end[axis + _FINE] & 0xFF ^ 0x80) - (start[axis + _FINE] & 0xFF ^ 0x80)
        lengths[axis + 0] = cm * 100 + fine if unit == 1 else cm * 10 + (fine + 205) // 10 - 20
    return True


@micropython.viper
def square(lengths: ptr32) -> object:
    """The sum of the three squares, as a high and a low limb."""
    high = low = 0
    for axis in range(3):
        size = lengths[axis + 0]
        if size < 0:
            size = 0 - size
        cross = (size >> 14) * (size & _HALF_LIMB)
        low += (size & _HALF_LIMB) * (size & _HALF_LIMB) + ((cross & 0x1FFF) << 15)
        high += (size >> 14) * (size >> 14) + (cross >> 13) + (low >> _SUM_LIMB_BITS)
        low &= _LIMB
    lengths[_HIGH] = high
    lengths[_LOW] = low
    return None


@micropython.viper
def distance_mm(start: object, end: object) -> int:
    """Negative if it declines."""
    if not (place(end, last_ecef) and place(start, _start)):
        return _DECLINED
    if not subtract(last_ecef, _start, _NEAR_CM, 1):
        return _DECLINED
    lengths = ptr32(offset)
    square(offset)
    chord = rest = 0
    for limb in range(_HIGH, _LOW + 1):  # the square root, two bits at a time
        shift = _SUM_LIMB_BITS
        while shift:
            shift -= 2
            rest = rest << 2 | (lengths[limb + 0] >> shift) & 3
            chord += chord
            if rest > chord + chord:
                rest -= chord + chord + 1
                chord += 1
    # The arc is longer than its chord c by c^3 / 24 R^2, which is 1 mm at 10 km.
    rest = chord >> 20
    return (chord + ((rest * rest * rest) // 84_000) + 5) // 10


@micropython.viper
def frame_at(position: object, frame: ptr32) -> object:
    """The cosines and sines that turn ECEF to east, north and up there."""
    work = ptr32(_work)
    for axis in range(2):
        unit_vector(position, axis, _work)
        frame[axis + axis + _COS] = work[_COS]
        frame[axis + axis + _SIN] = work[_SIN]
    return None


@micropython.viper
def turn(lengths: ptr32, frame: ptr32, with_up: int) -> object:
    """From x, y and z to east, north and up."""
    product = times
    x = lengths[0]
    y = lengths[1]
    z = lengths[2]
    outward = int(product(x, frame[2 + _COS])) + int(product(y, frame[2 + _SIN]))
    lengths[0] = int(product(y, frame[2 + _COS])) - int(product(x, frame[2 + _SIN]))
    lengths[1] = int(product(z, frame[_COS])) - int(product(outward, frame[_SIN]))
    if with_up:
        lengths[2] = int(product(z, frame[_SIN])) + int(product(outward, frame[_COS]))
    return None


@micropython.viper
def bearing_mdeg(start: object, end: object) -> int:
    """Negative if it declines, as it does for two positions that coincide."""
    if not (place(end, last_ecef) and place(start, _start)):
        return _DECLINED
    if not subtract(last_ecef, _start, _NEAR_CM, 1):
        return _DECLINED
    lengths = ptr32(offset)
    frame_at(last_llh, _turns)
    turn(offset, _turns, 0)
    if not lengths[0] | lengths[1]:
        return _DECLINED
    return int(polar(lengths[1], lengths[0], _work))


@micropython.viper
def accumulate(sums: ptr32, lengths: ptr32) -> object:
    """Add `offset` to three sums of two limbs, and its square to one of three. Low limbs first."""
    for axis in range(3):
        low = sums[axis + axis] + lengths[axis + 0]
        sums[axis + axis] = low & _LIMB
        sums[axis + axis + 1] += low >> _SUM_LIMB_BITS
    low = sums[6] + lengths[_LOW]
    high = sums[7] + lengths[_HIGH] + (low >> _SUM_LIMB_BITS)
    sums[6] = low & _LIMB
    sums[7] = high & _LIMB
    sums[8] += high >> _SUM_LIMB_BITS
    return None
