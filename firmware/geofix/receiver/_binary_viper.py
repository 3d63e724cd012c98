"""Numbers out of binary messages. Only viper can handle a whole 32-bit word without the heap."""

from geofix._viper import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no finer name for what it does not unbox

# The parts of an integer's form, besides its size in bytes. binary.py names the whole forms.
_HAS_SIGN = const(8)
_BIG_ENDIAN = const(16)
# And of a position's layout.
_SWAPPED = const(1)
_ANGLES = const(2)

_SMALL = const(0x3FFFFFFF)
_RIGHT_ANGLE_E7 = const(900_000_000)
_MOST_FINE = const(99)
_boxed = int  # viper turns an argument into an object, but not a return value


@micropython.viper
def integer(data: ptr8, at: int, form: int, unit: int) -> object:
    """Times `unit`. None past 2^30, which means "unknown" wherever a number is read this way."""
    step = 1
    size = form & 7
    if not form & _BIG_ENDIAN:
        step = -1
        at += size - 1
    value = data[at]
    if form & _HAS_SIGN:
        value = (value ^ 0x80) - 0x80
    if size == 4 and (value + 0x40) >> 7:
        return None
    while size > 1:
        at += step
        value = (value << 8) + data[at]
        size -= 1
    if unit > 1 and value ^ (value >> 31) >= _SMALL // unit:
        return None
    return _boxed(value * unit)


@micropython.viper
def put_position(data: ptr8, at: int, fine_at: int, words: ptr32, layout: int) -> bool:
    """From signed coarse words at `at`, and fine bytes at `fine_at` unless that is 0.

    Returns False if a fine word or an angle is out of range.
    """
    step = 1
    if not layout & _BIG_ENDIAN:
        step = -1
        at += 3
    for index in range(2 if layout & _ANGLES else 3):
        value = ((data[at] ^ 0x80) - 0x80) << 8 | data[at + step]
        value = (value << 8 | data[at + step + step]) << 8 | data[at + 3 * step]
        at += 4
        fine = (data[fine_at + index] ^ 0x80) - 0x80 if fine_at else 0
        axis = index ^ layout & _SWAPPED
        words[axis + 0] = value
        words[axis + 3] = fine
        limit = _RIGHT_ANGLE_E7 << (axis & 1)
        if (_MOST_FINE - fine) | (_MOST_FINE + fine) < 0 or (
            layout & _ANGLES and (value > limit - int(fine > 0) or value < int(fine < 0) - limit)
        ):
            return False
    return True


# A UBX frame: B5 62, class, id, a 16-bit length, the payload, and two bytes of checksum.
_UBX_SECOND_BYTE = const(0x62)
_UBX_HEADER = const(6)
_UBX_OVERHEAD = const(8)
_LONGEST_READ = const(100)
_NEED_MORE = const(0)
_NOT_MINE = const(-1)
_DAMAGED = const(-2)


@micropython.viper
def frame_ubx(protocol: object, data: ptr8, at: int, end: int) -> int:
    """A framer, which also sets `protocol.key` to the frame's class and id."""
    if at + _UBX_HEADER >= end:
        return _NEED_MORE
    length = data[at + 5] << 8 | data[at + 4]
    protocol.key = data[at + 2] << 8 | data[at + 3]
    if data[at + 1] != _UBX_SECOND_BYTE or (length > _LONGEST_READ and not protocol.wants(length)):
        return _NOT_MINE
    if at + length + _UBX_OVERHEAD > end:
        return _NEED_MORE
    end = at + _UBX_HEADER + length
    at += 2
    first = second = 0
    while at < end:
        first += data[at]
        second += first
        at += 1
    return (
        _DAMAGED
        if ((data[at] ^ first) | (data[at + 1] ^ second)) & 0xFF
        else length + _UBX_OVERHEAD
    )
