"""The decoder's byte-level work: finding checked messages, and reading their fields.

Everything lives in one bytearray(256), the window: the scanner's own state, then the bytes not yet
used. Every offset is kept in a byte, so none can point outside it. A message is judged only when
all of it is there, which is why it cannot matter how the input was cut.

A condition costs 28 bytes of RAM on a Cortex-M0, so ranges are tested in one comparison, as
`(byte - low) & 255 < count`, and several limits at once by the sign of their margins ORed together.
"""

from geofix._viper import const, micropython, ptr8, ptr32

_START = const(0)
_END = const(1)
_MESSAGE = const(2)  # where the last message found begins
_BAD = const(3)  # wrong checksums, and
_SKIPPED = const(4)  # bytes of no message, that the last scan passed
_MALFORMED = const(5)  # a field of the last message could not be read
_DECIMALS = const(6)  # of the last number read
_FIELDS = const(7)  # plus a field's number: where it begins, or the "*" if the sentence is shorter
_DATA = const(26)
_FULL = const(250)
START, END, MESSAGE, BAD, SKIPPED = _START, _END, _MESSAGE, _BAD, _SKIPPED
MALFORMED, DECIMALS, FIELDS, ROOM = _MALFORMED, _DECIMALS, _FIELDS, _FULL - _DATA

_LONGEST_SENTENCE = const(160)
_LONGEST_PAYLOAD = const(100)  # longer UBX frames are none that we read

# What a search finds. A sentence's kind is its length up to the first comma, and three letters.
_UBX = const(1)
_UNFINISHED = const(0)
_NOISE = const(-1)
_WRONG_SUM = const(-2)

# Added to a number's `places`.
_SIGNED = const(16)
_FRACTION = const(32)  # leave out the whole part
SIGNED, FRACTION = _SIGNED, _FRACTION

_LARGEST = const(214748363)  # that another digit leaves under 2^31
_boxed = int  # viper turns an argument into an object, but not a return value


@micropython.viper
def fill(window: object, source: object, first: int, end: int) -> int:
    """Take as much of source[first:end] as there is room for. Returns the new `first`."""
    w = ptr8(window)
    to = _DATA
    at = w[_START]
    while at < w[_END]:
        w[to] = w[at]
        to += 1
        at += 1
    incoming = ptr8(source)
    while (first - end) & (to - _FULL) < 0:
        w[to] = incoming[first]
        to += 1
        first += 1
    w[_START] = _DATA
    w[_END] = to
    return first


@micropython.viper
def _sentence(window: object, first: int, draining: int) -> int:
    w = ptr8(window)
    w[w[_END]] = 0  # stops the loop
    at = first
    field = _FIELDS + 1
    total = 0
    while True:
        at += 1
        byte = w[at]
        if (byte - 45) & 255 >= 82:  # digits, letters and the point take the short way
            if byte == 44:
                w[field] = at + 1
                field += int(field < _DATA - 1)
            elif (byte - 32) & 255 >= 12 or byte == 36 or byte == 42:
                break
        total ^= byte
    if at - first >= _LONGEST_SENTENCE:
        return _NOISE
    if byte != 42:
        return 0 - int(at < w[_END])  # noise, or unfinished
    # A damaged byte can pass for "*", so the sum must also be the end of the line.
    if at + 4 - draining > w[_END]:
        return _UNFINISHED
    high = total >> 4
    low = total & 15
    wrong = (high + 48 + 39 * ((high + 6) >> 4)) ^ (w[at + 1] | 32)  # as a hexadecimal digit
    wrong |= (low + 48 + 39 * ((low + 6) >> 4)) ^ (w[at + 2] | 32)
    if wrong | int((w[at + 3] - 37) & 255 < 90):
        return _WRONG_SUM
    w[_START] = at + 3
    while field < _DATA:
        w[field] = at
        field += 1
    at = w[_FIELDS + 1]
    # A maker's own sentences begin with P, and can end in the same letters as any other.
    length = (at - first) & 15 | int(w[first + 1] == 80) << 4
    return length << 24 | w[at - 4] << 16 | w[at - 3] << 8 | w[at - 2] | 128


@micropython.viper
def _frame(window: object, first: int) -> int:
    w = ptr8(window)
    if w[_END] - first < 6:
        return _UNFINISHED
    if (w[first + 1] ^ 0x62) | w[first + 5] | int(w[first + 4] > _LONGEST_PAYLOAD):
        return _NOISE
    stop = first + 6 + w[first + 4]
    if w[_END] < stop + 2:
        return _UNFINISHED
    first += 2
    sum_a = 0
    sum_b = 0
    while first < stop:
        sum_a += w[first]
        sum_b += sum_a
        first += 1
    if ((sum_a ^ w[stop]) | (sum_b ^ w[stop + 1])) & 255:
        return _WRONG_SUM
    w[_START] = stop + 2
    return _UBX


@micropython.viper
def scan(window: object, draining: int) -> int:
    """The kind of the next good message, or 0 for "more bytes, please".

    `draining` (0 or 1) looks past an unfinished message for whole ones that it may be hiding.
    """
    w = ptr8(window)
    at = w[_START]
    bad = 0
    skipped = 0
    waiting = 0
    kind = _NOISE
    while kind <= 0:
        if not waiting:
            w[_START] = at
            w[_BAD] = bad
            w[_SKIPPED] = skipped
        if at >= w[_END] or waiting > draining:
            return 0
        byte = w[at]
        kind = _NOISE
        if byte == 36:
            kind = int(_sentence(window, at, draining))
        elif byte == 0xB5:
            kind = int(_frame(window, at))
        waiting |= int(kind == _UNFINISHED)
        bad += int(kind == _WRONG_SUM)
        skipped += int((byte - 10) * (byte - 13) != 0)  # line ends are not noise
        at += 1
    w[_BAD] = bad
    w[_SKIPPED] = skipped - 1
    w[_MESSAGE] = at - 1
    w[_MALFORMED] = 0
    return kind


@micropython.viper
def number(window: object, field: int, places: int) -> object:
    """A field, counted from 1, times 10^places and cut toward zero. None if empty or malformed."""
    w = ptr8(window)
    at = w[_FIELDS + field]
    if (w[at] - 42) & 253 == 0:  # "*" or ","
        return None
    sign = 1
    if ((w[at] - 43) & 253) | (places & _SIGNED ^ _SIGNED) == 0:  # "+" or "-", and allowed
        sign = 44 - w[at]
        at += 1
    first = at
    value = 0
    while (((w[at] - 48) & 255) - 10) & (value - _LARGEST) < 0:
        value = value * 10 + w[at] - 48
        at += 1
    margin = _LARGEST - 1 - value
    digits = at - first
    at += int(w[at] == 46)
    first = at
    while (w[at] - 48) & 255 < 10:
        at += 1
    w[_DECIMALS] = at - first
    margin |= digits + at - first - 1
    value *= int(places < _FRACTION)
    places &= 15
    while (0 - places) & (value - _LARGEST) < 0:
        more = int(first < at)  # or else pad with zeros
        value = value * 10 + (w[first] - 48) * more
        first += more
        places -= 1
    if margin | (0 - places) | (0 - ((w[at] - 42) & 253)) < 0:
        w[_MALFORMED] = 1
        return None
    return _boxed(value * sign)


@micropython.viper
def put_angle(llh: object, axis: int, whole: int, decimals_e9: int, side: int) -> bool:
    """From dddmm, the minutes' decimals and the hemisphere's letter. False if that is no angle."""
    degrees = whole // 100
    minutes = whole - degrees * 100
    # N or S for a latitude, E or W for a longitude.
    sign = int(side == 78 - 9 * axis) - int(side == 83 + 4 * axis)
    if (59 - minutes) | ((9000 << axis) - whole - int(decimals_e9 > 0)) | (sign * sign - 1) < 0:
        return False
    decimals_e7 = decimals_e9 // 100
    minutes_e7 = minutes * 10000000 + decimals_e7
    coarse = minutes_e7 // 60
    fine = ((minutes_e7 - 60 * coarse) * 100 + decimals_e9 - 100 * decimals_e7 + 30) // 60
    carry = int(fine == 100)
    out = ptr32(llh)
    out[axis + 0] = sign * (degrees * 10000000 + coarse + carry)
    out[axis + 3] = sign * (fine - 100 * carry)
    return True


@micropython.viper
def put_word(window: object, at: int, words: object, index: int) -> int:
    """Copy a little-endian word. Returns half of it, which is always a small integer."""
    w = ptr8(window)
    value = w[at] | w[at + 1] << 8 | w[at + 2] << 16
    value += ((w[at + 3] ^ 128) - 128) * 0x1000000
    out = ptr32(words)
    out[index + 0] = value
    return value >> 1


@micropython.viper
def copy_words(source: object, target: object) -> object:
    words = ptr32(source)
    out = ptr32(target)
    index = 0
    while index < 6:
        out[index + 0] = words[index + 0]
        index += 1
    return None
