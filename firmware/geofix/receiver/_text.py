"""Finding a checked NMEA sentence, and reading its fields. text.py explains their use.

`(byte - low) & 255 < count` tests a range in one comparison. Viper keeps only a function's first
variables in registers, so the busiest come first, even if an argument is reused for that.
"""

from geofix._viper import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no finer name for what it does not unbox

# The head of the window describes the line last found.
_MALFORMED = const(0)
_DECIMALS = const(1)  # of the last number read
_DIGITS = const(2)  # before its point
_LINE = const(3)  # and the next: where the line begins, low byte first
_COUNT = const(5)  # of fields, with the address
_FIELDS = const(5)  # plus a field's number from 1: its offset in the line
_MOST_FIELDS = const(34)

# Added to a number's `places`.
_SIGNED = const(16)
_FRACTION = const(32)  # leave out the whole part

_NEED_MORE = const(0)
_NOT_MINE = const(-1)
_DAMAGED = const(-2)
_SPACE = const(32)
_DOLLAR = const(36)
_STAR = const(42)
_PLUS = const(43)
_COMMA = const(44)
_MINUS = const(45)
_POINT = const(46)
_ZERO = const(48)
_P = const(80)
_DELETE = const(127)
_LOWER_CASE = const(32)
_TO_LETTERS = const(39)  # from the character after 9 to a
_BUT_BIT_1 = const(
    0xFD
)  # in which * and the comma, and + and -, differ once the lower is taken off
_STAMP_DIGITS = const(8)
_LARGEST = const(214748363)  # that another digit leaves under 2^31
_boxed = int  # viper turns an argument into an object, but not a return value


def _ignore(data: bytearray, at: int) -> bool:
    return True


@micropython.viper
def frame_sentence(protocol: object, data: ptr8, at: int, end: int) -> int:
    """A framer, which notes where the fields are, and sets `protocol.parse` by the key."""
    first = at
    field = _FIELDS + 1
    total = high = 0
    while True:  # the line feed after the last byte ends it
        at += 1
        byte = data[at]
        while byte > _COMMA:  # digits, letters and points
            total ^= byte
            high |= byte
            at += 1
            byte = data[at]
        if byte == _COMMA:
            data[field] = (at + 1 - first) & 255
            if field < _FIELDS + _MOST_FIELDS:
                field += 1
        elif byte < _SPACE or byte == _DOLLAR or byte == _STAR:
            break
        total ^= byte
    if high > _DELETE or at - first >= int(protocol.longest):
        return _NOT_MINE
    if byte != _STAR:
        return _NOT_MINE if at + 1 < end else _NEED_MORE
    if at + 4 > end:
        return _NEED_MORE
    high = total >> 4
    low = total & 15
    wrong = (((high + 6) >> 4) * _TO_LETTERS + high + _ZERO) ^ (data[at + 1] | _LOWER_CASE)
    wrong |= (((low + 6) >> 4) * _TO_LETTERS + low + _ZERO) ^ (data[at + 2] | _LOWER_CASE)
    # A damaged byte can pass for *, so the sum must end the line.
    if not wrong and data[at + 3] > _DOLLAR and data[at + 3] < _DELETE:
        wrong = int(_unless_stamped(protocol.decoder._data, at + 3, end))
        if wrong > 0:
            return _NEED_MORE
    if wrong:
        return _DAMAGED
    data[_MALFORMED] = int(at - first > 255)  # too long for the offsets: only a handler may have it
    data[_LINE] = first & 255
    data[_LINE + 1] = first >> 8
    data[_COUNT] = field - _FIELDS
    byte = at if field == _FIELDS + 1 else first + data[_FIELDS + 1] - 1  # the address's end
    # A maker's own sentences begin with P, and can end in the same letters as any other.
    total = int(data[first + 1] == _P) << 4 | (byte - first - 1) & 15
    total = ((total << 8 | data[byte - 3]) << 8 | data[byte - 2]) << 8 | data[byte - 1]
    protocol.parse = protocol.parsers.get(total, _ignore)
    return at + 3 - first


def _unless_stamped(data: bytearray, at: int, end: int) -> int:
    """Android's logs follow the sum with a comma and a time. 0 if so, 1 if too soon to tell."""
    if at + _STAMP_DIGITS >= end:
        return 1 if data[at] == _COMMA else _DAMAGED
    return (
        0
        if data[at] == _COMMA and bytes(data[at + 1 : at + _STAMP_DIGITS + 1]).isdigit()
        else _DAMAGED
    )


@micropython.viper
def letter(data: ptr8, field: int, index: int) -> int:
    """A field's character, or 0 just past its end."""
    if field >= data[_COUNT]:
        return 0
    byte = data[(data[_LINE + 1] << 8) + data[_LINE] + data[field + _FIELDS] + index]
    return byte if (byte - _STAR) & _BUT_BIT_1 else 0


@micropython.viper
def number(data: ptr8, at: int, places: int) -> object:
    """Field number `at`, times 10^places and cut toward zero. None if empty or malformed."""
    missing = at >= data[_COUNT]
    at = (data[_LINE + 1] << 8) + data[_LINE] + data[at + _FIELDS]
    if missing or not (data[at] - _STAR) & _BUT_BIT_1:
        return None
    sign = 1
    if places & _SIGNED and not (data[at] - _PLUS) & _BUT_BIT_1:
        sign = _COMMA - data[at]
        at += 1
    first = at
    value = 0
    while (data[at] - _ZERO) & 255 < 10 and value < _LARGEST:
        value = value * 10 + data[at] - _ZERO
        at += 1
    data[_DIGITS] = (at - first) & 255
    whole = value
    if data[at] == _POINT:
        at += 1
    first = at
    while (data[at] - _ZERO) & 255 < 10:
        at += 1
    data[_DECIMALS] = (at - first) & 255
    if places & _FRACTION:
        value = 0
    places &= 15
    while places and value < _LARGEST:
        value *= 10
        if first < at:  # or else pad with zeros
            value += data[first] - _ZERO
            first += 1
        places -= 1
    if (
        whole >= _LARGEST
        or places
        or not data[_DIGITS] | data[_DECIMALS]
        or (data[at] - _STAR) & _BUT_BIT_1
    ):
        data[_MALFORMED] = 1
        return None
    return _boxed(value * sign)


_NORTH = const(78)
_SOUTH = const(83)
_EAST = const(69)
_WEST = const(87)


@micropython.viper
def put_angle(data: ptr8, at: int, llh: ptr32, axis: int) -> int:
    """From field number `at`, as dddmm.mmm, and the hemisphere's letter after it.

    Returns one more than its count of decimals, or 0 if it is empty.
    """
    missing = at >= data[_COUNT]
    at = (data[_LINE + 1] << 8) + data[_LINE] + data[at + _FIELDS]
    if missing or not (data[at] - _STAR) & _BUT_BIT_1:
        return 0
    first = at
    whole = 0
    while (data[at] - _ZERO) & 255 < 10 and whole < 10_000:
        whole = whole * 10 + data[at] - _ZERO
        at += 1
    wrong = int(at - first < 3)  # decimal degrees, which some programs write by mistake
    at += int(data[at] == _POINT)
    first = at
    decimals_e9 = 0
    for _ in range(9):
        decimals_e9 *= 10
        if (data[at] - _ZERO) & 255 < 10:
            decimals_e9 += data[at] - _ZERO
            at += 1
    while (data[at] - _ZERO) & 255 < 10:
        at += 1
    side = data[at + 1] if data[at] == _COMMA else 0
    sign = int(side == (_EAST if axis else _NORTH)) - int(side == (_WEST if axis else _SOUTH))
    degrees = whole // 100
    minutes = whole - degrees * 100
    if wrong or not sign or minutes > 59 or whole + int(decimals_e9 > 0) > 9000 << axis:
        data[_MALFORMED] = 1
        return 0
    decimals_e9 += 30  # so that the division by 60 rounds
    minutes_e7 = decimals_e9 // 100 + minutes * 10_000_000
    llh[axis + 0] = (degrees * 10_000_000 + minutes_e7 // 60) * sign
    llh[axis + 3] = (minutes_e7 % 60 * 100 + decimals_e9 % 100) // 60 * sign
    return at - first + 1


_LAST_MINUTE = const(23 * 60 + 59)  # the only one that can have a leap second


def time_of_day(data: bytearray, field: int) -> "int | None":
    """Milliseconds since midnight, from hhmmss.sss."""
    ms = number(data, field, 3)
    if ms is None:
        return None
    minute = ms // 100_000 % 100
    if minute > 59 or data[_DIGITS] != 6:
        data[_MALFORMED] = 1
    minute += ms // 10_000_000 * 60
    ms %= 100_000
    if minute > _LAST_MINUTE or ms >= (61_000 if minute == _LAST_MINUTE else 60_000):
        data[_MALFORMED] = 1
    return ms + minute * 60_000
