"""The decoder's byte-level work: finding checked messages, and reading their fields.

Everything lives in one bytearray(256), the window: the scanner's own state, then the bytes not yet
used. Every offset is kept in a byte, so none can point outside it. A message is judged only when
all of it is there, which is why it cannot matter how the input was cut.

A range is tested in one comparison, as `(byte - low) & 255 < count`. Viper keeps only a function's
first two variables in registers, so those are the window and the offset where they can be.
"""

from geofix._viper import const, micropython, ptr8, ptr32

START = const(0)
END = const(1)
MESSAGE = const(2)  # where the last message found begins
BAD = const(3)  # wrong checksums, and
SKIPPED = const(4)  # bytes of no message, that the last scan passed
MALFORMED = const(5)  # a field of the last message could not be read
DECIMALS = const(6)  # of the last number read
FIELDS = const(7)  # plus a field's number: where it begins, or the "*" if the sentence is shorter
_DATA = const(26)
ROOM = const(224)  # for bytes, which leaves a few spare for looking past the last

_LONGEST_SENTENCE = const(160)
_LONGEST_PAYLOAD = const(100)  # longer UBX frames are none that we read

# What a search finds. A sentence's kind is its length up to the first comma, and three letters.
_UBX = const(1)
_UNFINISHED = const(0)
_NOISE = const(-1)
_WRONG_SUM = const(-2)

# Added to a number's `places`.
SIGNED = const(16)
FRACTION = const(32)  # leave out the whole part

_LARGEST = const(214748363)  # that another digit leaves under 2^31
_boxed = int  # viper turns an argument into an object, but not a return value


@micropython.viper
def fill(w: ptr8, first: int, end: int, source: ptr8) -> int:
    """Take as much of source[first:end] as there is room for. Returns the new `first`."""
    to = _DATA
    at = w[START]
    while at < w[END]:
        w[to] = w[at]
        to += 1
        at += 1
    while first < end and to < _DATA + ROOM:
        w[to] = source[first]
        to += 1
        first += 1
    w[START] = _DATA
    w[END] = to
    return first


@micropython.viper
def _sentence(w: ptr8, at: int, draining: int) -> int:
    w[w[END]] = 0  # stops the loop
    first = at
    field = FIELDS + 1
    total = 0
    while True:
        at += 1
        byte = w[at]
        if (byte - 45) & 255 >= 82:  # digits, letters and the point take the short way
            if byte == 44:
                w[field] = at + 1
                if field < _DATA - 1:
                    field += 1
            elif (byte - 32) & 255 >= 12 or byte == 36 or byte == 42:
                break
        total ^= byte
    if at - first >= _LONGEST_SENTENCE:
        return _NOISE
    if byte != 42:
        return 0 - int(at < w[END])  # noise, or unfinished
    # A damaged byte can pass for "*", so the sum must also be the end of the line.
    if at + 4 - draining > w[END]:
        return _UNFINISHED
    high = total >> 4
    low = total & 15
    wrong = (((high + 6) >> 4) * 39 + high + 48) ^ (w[at + 1] | 32)  # as a hexadecimal digit
    wrong = (((low + 6) >> 4) * 39 + low + 48) ^ (w[at + 2] | 32) | wrong
    if wrong or (w[at + 3] - 37) & 255 < 90:
        return _WRONG_SUM
    w[START] = at + 3
    while field < _DATA:
        w[field] = at
        field += 1
    at = w[FIELDS + 1]
    # A maker's own sentences begin with P, and can end in the same letters as any other.
    length = int(w[first + 1] == 80) << 4 | (at - first) & 15
    return ((length << 8 | w[at - 4]) << 8 | w[at - 3]) << 8 | w[at - 2]


@micropython.viper
def _frame(w: ptr8, at: int) -> int:
    if at + 6 > w[END]:
        return _UNFINISHED
    length = w[at + 4]
    if w[at + 1] != 0x62 or length > _LONGEST_PAYLOAD or w[at + 5]:
        return _NOISE
    stop = at + 6 + length
    if stop + 2 > w[END]:
        return _UNFINISHED
    at += 2
    sum_a = 0
    sum_b = 0
    while at < stop:
        sum_a += w[at]
        sum_b += sum_a
        at += 1
    if ((w[at] ^ sum_a) | (w[at + 1] ^ sum_b)) & 255:
        return _WRONG_SUM
    w[START] = at + 2
    return _UBX


@micropython.viper
def scan(window: object, draining: int) -> int:
    """The kind of the next good message, or 0 for "more bytes, please".

    `draining` (0 or 1) looks past an unfinished message for whole ones that it may be hiding.
    """
    w = ptr8(window)
    at = w[START]
    bad = 0
    skipped = 0
    waiting = 0
    while True:
        if not waiting:
            w[START] = at
            w[BAD] = bad
            w[SKIPPED] = skipped
        if at >= w[END] or waiting > draining:
            return 0
        byte = w[at]
        kind = _NOISE
        if byte == 36:
            kind = int(_sentence(window, at, draining))
        elif byte == 0xB5:
            kind = int(_frame(window, at))
        if kind > 0:
            w[BAD] = bad
            w[SKIPPED] = skipped
            w[MESSAGE] = at
            w[MALFORMED] = 0
            return kind
        if kind == _UNFINISHED:
            waiting = 1
        if kind == _WRONG_SUM:
            bad += 1
        if byte != 10 and byte != 13:  # line ends are not noise
            skipped += 1
        at += 1


@micropython.viper
def number(w: ptr8, at: int, places: int) -> object:
    """Field number `at`, times 10^places and cut toward zero. None if empty or malformed."""
    at = w[at + FIELDS]
    if not (w[at] - 42) & 253:  # "*" or ","
        return None
    sign = 1
    if places & SIGNED and not (w[at] - 43) & 253:  # "+" or "-"
        sign = 44 - w[at]
        at += 1
    first = at
    value = 0
    while (w[at] - 48) & 255 < 10 and value < _LARGEST:
        value = value * 10 + w[at] - 48
        at += 1
    digits = at - first
    whole = value
    if w[at] == 46:
        at += 1
    first = at
    while (w[at] - 48) & 255 < 10:
        at += 1
    w[DECIMALS] = at - first
    digits += at - first
    if places & FRACTION:
        value = 0
    places &= 15
    while places and value < _LARGEST:
        value *= 10
        if first < at:  # or else pad with zeros
            value += w[first] - 48
            first += 1
        places -= 1
    if whole >= _LARGEST or places or not digits or (w[at] - 42) & 253:
        w[MALFORMED] = 1
        return None
    return _boxed(value * sign)


@micropython.viper
def put_angle(llh: ptr32, whole: int, decimals_e9: int, axis: int, side: int) -> bool:
    """From dddmm, the minutes' decimals and the hemisphere's letter. False if that is no angle."""
    minutes = whole % 100
    # N or S for a latitude, E or W for a longitude.
    sign = int(side == 78 - 9 * axis) - int(side == 83 + 4 * axis)
    if not sign or minutes > 59 or whole + int(decimals_e9 > 0) > 9000 << axis:
        return False
    decimals_e9 += 30  # so that the division by 60 rounds
    minutes_e7 = decimals_e9 // 100 + minutes * 10000000
    llh[axis + 0] = (whole // 100 * 10000000 + minutes_e7 // 60) * sign
    llh[axis + 3] = (minutes_e7 % 60 * 100 + decimals_e9 % 100) // 60 * sign
    return True


@micropython.viper
def put_word(w: ptr8, at: int, words: ptr32, index: int) -> int:
    """Copy a little-endian word. Returns half of it, which is always a small integer."""
    value = ((((w[at + 3] ^ 128) - 128) << 8 | w[at + 2]) << 8 | w[at + 1]) << 8 | w[at]
    words[index + 0] = value
    return value >> 1


@micropython.viper
def copy_words(source: ptr32, target: ptr32) -> object:
    target[0] = source[0]
    target[1] = source[1]
    target[2] = source[2]
    target[3] = source[3]
    target[4] = source[4]
    target[5] = source[5]
    return None
