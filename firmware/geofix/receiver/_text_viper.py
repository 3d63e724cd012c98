"""Finding a checked NMEA sentence, and reading its fields. text.py explains their use.

`(byte - low) & 255 < count` tests a range in one comparison. Viper keeps only a function's first
variables in registers, so the busiest come first, even if an argument is reused for that.
"""

from geofix._viper import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no finer name for what it does not unbox

_MALFORMED = const(0)
_DECIMALS = const(1)
_DIGITS = const(2)
_LINE_AT = const(3)
_FIELD_COUNT = const(5)
_FIELD_OFFSETS = const(5)
_MOST_FIELDS = const(34)
_SIGNED = const(16)
_FRACTION = const(32)
_SATELLITE_SET_BYTES = const(33)
_UNKNOWN_COUNT = const(255)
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
# Take the lower off * and the comma, or off + and -, and they differ only in bit 1.
_BUT_BIT_1 = const(0xFD)
_STAMP_DIGITS = const(8)
_LARGEST = const(214748363)  # that another digit leaves under 2^31
_boxed = int  # viper turns an argument into an object, but not a return value


@micropython.viper
def frame_sentence(protocol: object, data: ptr8, at: int, end: int) -> int:
    """A framer, which notes where the fields are, and sets `protocol.key` as `key_of` would."""
    first = at
    field = _FIELD_OFFSETS + 1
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
            if field < _FIELD_OFFSETS + _MOST_FIELDS:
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
    # A damaged byte can pass for *, so the sum must end the line,
    # unless a comma and a time follow it, as in Android's logs.
    byte = data[at + 3]
    if not wrong and byte == _COMMA:
        if at + 3 + _STAMP_DIGITS >= end:
            return _NEED_MORE
        for index in range(at + 4, at + 4 + _STAMP_DIGITS):
            wrong |= int((data[index] - _ZERO) & 255 > 9)
    elif byte > _DOLLAR and byte < _DELETE:
        wrong = 1
    if wrong:
        return _DAMAGED
    data[_MALFORMED] = int(at - first > 255)  # too long for the offsets: only a handler may have it
    data[_LINE_AT] = first & 255
    data[_LINE_AT + 1] = first >> 8
    data[_FIELD_COUNT] = field - _FIELD_OFFSETS
    byte = (
        at if field == _FIELD_OFFSETS + 1 else first + data[_FIELD_OFFSETS + 1] - 1
    )  # the address's end
    # A maker's own sentences begin with P, and can end in the same letters as any other.
    total = int(data[first + 1] == _P) << 4 | (byte - first - 1) & 15
    total = ((total << 8 | data[byte - 3]) << 8 | data[byte - 2]) << 8 | data[byte - 1]
    protocol.key = total
    return at + 3 - first


@micropython.viper
def letter(data: ptr8, field: int, index: int) -> int:
    """A field's character, or 0 just past its end."""
    if field >= data[_FIELD_COUNT]:
        return 0
    byte = data[(data[_LINE_AT + 1] << 8) + data[_LINE_AT] + data[field + _FIELD_OFFSETS] + index]
    return byte if (byte - _STAR) & _BUT_BIT_1 else 0


@micropython.viper
def number(data: ptr8, at: int, places: int) -> object:
    """Field number `at`, times 10^places and cut toward zero. None if empty or malformed."""
    missing = at >= data[_FIELD_COUNT]
    at = (data[_LINE_AT + 1] << 8) + data[_LINE_AT] + data[at + _FIELD_OFFSETS]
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

    Returns its shape, or 0 if it is empty: one more than its count of decimals, with the count of
    digits that it lacks before the point in the next byte.
    """
    missing = at >= data[_FIELD_COUNT]
    at = (data[_LINE_AT + 1] << 8) + data[_LINE_AT] + data[at + _FIELD_OFFSETS]
    if missing or not (data[at] - _STAR) & _BUT_BIT_1:
        return 0
    # Some receivers write a minus as well as S or W.
    is_minus = int(data[at] == _MINUS)
    at += is_minus
    first = at
    whole = 0
    while (data[at] - _ZERO) & 255 < 10 and whole < 10_000:
        whole = whole * 10 + data[at] - _ZERO
        at += 1
    # Fewer digits are decimal degrees, which some programs write by mistake.
    lacking = 4 + axis + first - at
    wrong = int(lacking < 0 or lacking > 1 + axis)
    if lacking:
        lacking -= is_minus  # which may stand in a zero's place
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
    wrong |= is_minus & int(sign > 0)
    degrees = whole // 100
    minutes = whole - degrees * 100
    if wrong or not sign or minutes > 59 or whole + int(decimals_e9 > 0) > 9000 << axis:
        data[_MALFORMED] = 1
        return 0
    decimals_e9 += 30  # so that the division by 60 rounds
    minutes_e7 = decimals_e9 // 100 + minutes * 10_000_000
    llh[axis + 0] = (degrees * 10_000_000 + minutes_e7 // 60) * sign
    llh[axis + 3] = (minutes_e7 % 60 * 100 + decimals_e9 % 100) // 60 * sign
    return (lacking << 8) + at - first + 1


# Fields of GSV. Each satellite has four, and a lone one after the last is the signal.
_FIRST_SATELLITE = const(4)
_PAST_THE_LAST = const(20)


@micropython.viper
def count_listed(data: ptr8, sets: ptr8, counts: ptr8, system: int) -> object:
    """Raise counts[system] to the number of satellites that GSV has listed so far.

    The count that GSV states is of one signal's satellites, or of several signals' with each
    satellite counted again. Numbers past 255 wrap round.
    """
    line = (data[_LINE_AT + 1] << 8) + data[_LINE_AT]
    own = system * _SATELLITE_SET_BYTES
    if counts[system] == _UNKNOWN_COUNT:  # the epoch's first
        counts[system] = 0
        at = own + _SATELLITE_SET_BYTES
        while at > own:
            at -= 1
            sets[at] = 0
    field = _FIRST_SATELLITE
    while field < _PAST_THE_LAST and field < data[_FIELD_COUNT]:
        at = line + data[field + _FIELD_OFFSETS]
        field += 4
        value = 0
        while (data[at] - _ZERO) & 255 < 10 and value < 1000:
            value = value * 10 + data[at] - _ZERO
            at += 1
        if value and data[at] == _COMMA and sets[own] < _UNKNOWN_COUNT - 1:
            at = own + 1 + ((value & 255) >> 3)
            sets[own] += 1 - ((sets[at] >> (value & 7)) & 1)
            sets[at] |= 1 << (value & 7)
    if sets[own] > counts[system]:
        counts[system] = sets[own]
    return None
