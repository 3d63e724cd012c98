"""The decoder's byte-level work: finding checked messages, and reading their fields.

Everything lives in one bytearray(256), the window: the bytes not yet used, then the scanner's
own state. Every offset is read from a byte, so none can point outside it. A message is judged
only when all of it is there, which is why it cannot matter how the input was cut.
"""

from geofix._viper import const, micropython, ptr8, ptr32

_ROOM = const(208)
_LONGEST_SENTENCE = const(160)
_LONGEST_PAYLOAD = const(100)  # longer UBX frames are none that we read
_MOST_FIELDS = const(20)

_START = const(208)
_END = const(209)
_MESSAGE = const(210)  # where the last message found begins
_FIELD_COUNT = const(211)
_BAD = const(212)  # wrong checksums, and
_SKIPPED = const(213)  # bytes of no message, that the last scan passed
_MALFORMED = const(214)  # a field of the last message could not be read
_DECIMALS = const(215)  # of the last number read
_FIELDS = const(216)  # where each field after the address begins
START, END, MESSAGE, BAD, SKIPPED = _START, _END, _MESSAGE, _BAD, _SKIPPED
MALFORMED, DECIMALS, FIELDS, ROOM = _MALFORMED, _DECIMALS, _FIELDS, _ROOM

_UBX = const(0x1000000)  # plus class and id; a sentence's kind is its last three letters
_OTHER = const(1)
_NOISE = const(-1)
_WRONG_SUM = const(-2)
_UNFINISHED = const(0)

_SIGNED = const(8)  # added to `places`
SIGNED = _SIGNED
_boxed = int  # viper turns an argument into an object, but not a return value
_NOTHING = None  # viper cannot compare with the literal


@micropython.viper
def fill(window: object, source: object, first: int, end: int) -> int:
    """Take as much of source[first:end] as there is room for. Returns the new `first`."""
    w = ptr8(window)
    to = 0
    at = w[_START]
    stop = w[_END]
    while at < stop:
        w[to] = w[at]
        to += 1
        at += 1
    incoming = ptr8(source)
    if end - first > _ROOM - to:
        end = first + _ROOM - to
    while first < end:
        w[to] = incoming[first]
        to += 1
        first += 1
    w[_START] = 0
    w[_END] = to
    return first


@micropython.viper
def _sentence(window: object, first: int, draining: int) -> int:
    w = ptr8(window)
    at = first + 1
    stop = w[_END]
    if stop > first + _LONGEST_SENTENCE:
        stop = first + _LONGEST_SENTENCE
    total = 0
    fields = 0
    byte = 0
    while at < stop:
        byte = w[at]
        at += 1
        if byte <= 44:  # the comma; digits and letters take the short way
            if byte == 42:
                break
            if byte < 32 or byte == 36:
                return _NOISE
            if byte == 44 and fields < _MOST_FIELDS:
                w[_FIELDS + fields] = at
                fields += 1
        elif byte > 126:
            return _NOISE
        total ^= byte
    if byte != 42:
        return _NOISE if at == first + _LONGEST_SENTENCE else _UNFINISHED
    # A damaged byte can pass for "*", so the sum must also be the end of the line.
    if at + 3 - draining > w[_END]:
        return _UNFINISHED
    stop = at + 2
    stated = 0
    while at < stop:
        byte = w[at]
        at += 1
        if byte >= 48 and byte <= 57:
            stated = stated * 16 + byte - 48
        elif (byte | 32) >= 97 and (byte | 32) <= 102:
            stated = stated * 16 + (byte | 32) - 87
        else:
            return _NOISE
    if stated != total or (at < w[_END] and w[at] > 36 and w[at] < 127):
        return _WRONG_SUM
    w[_START] = at
    w[_FIELD_COUNT] = fields
    at = w[_FIELDS] if fields else first
    # A talker and three letters, or ECEFPOSVEL. A maker's own sentences begin with P.
    if (at - first == 7 and w[first + 1] != 80) or (at - first == 12 and w[first + 1] == 69):
        return w[at - 4] << 16 | w[at - 3] << 8 | w[at - 2]
    return _OTHER


@micropython.viper
def _frame(window: object, first: int) -> int:
    w = ptr8(window)
    have = w[_END] - first
    if have > 1 and w[first + 1] != 0x62:
        return _NOISE
    if have < 6:
        return _UNFINISHED
    if w[first + 5] or w[first + 4] > _LONGEST_PAYLOAD:
        return _NOISE
    if have < w[first + 4] + 8:
        return _UNFINISHED
    at = first + 2
    stop = first + 6 + w[first + 4]
    sum_a = 0
    sum_b = 0
    while at < stop:
        sum_a += w[at]
        sum_b += sum_a
        at += 1
    if sum_a & 255 != w[at] or sum_b & 255 != w[at + 1]:
        return _WRONG_SUM
    w[_START] = at + 2
    return _UBX | w[first + 2] << 8 | w[first + 3]


@micropython.viper
def scan(window: object, draining: int) -> int:
    """The kind of the next good message, or 0 for "more bytes, please".

    `draining` (0 or 1) looks past an unfinished message for whole ones that it may be hiding.
    """
    w = ptr8(window)
    at = w[_START]
    bad = 0
    skipped = 0
    waiting = False
    kind = 0
    while kind <= 0:
        if not waiting:
            w[_START] = at
            w[_BAD] = bad
            w[_SKIPPED] = skipped
        if at >= w[_END]:
            return 0
        byte = w[at]
        kind = _NOISE
        if byte == 36:
            kind = int(_sentence(window, at, draining))
        elif byte == 0xB5:
            kind = int(_frame(window, at))
        if kind == _UNFINISHED:
            if not draining:
                return 0
            waiting = True
        if kind == _WRONG_SUM:
            bad += 1
        if kind <= 0 and byte != 10 and byte != 13:
            skipped += 1
        at += 1
    w[_BAD] = bad
    w[_SKIPPED] = skipped
    w[_MESSAGE] = at - 1
    w[_MALFORMED] = 0
    return kind


@micropython.viper
def letter(window: object, field: int) -> int:
    """The first character of a field, counted from 1, or 0 if it is empty."""
    w = ptr8(window)
    if field > w[_FIELD_COUNT]:
        return 0
    byte = w[w[_FIELDS - 1 + field]]
    return 0 if byte == 44 or byte == 42 else byte


@micropython.viper
def number(window: object, field: int, places: int) -> object:
    """A field times 10^places, cut toward zero. None if it is empty, or malformed."""
    w = ptr8(window)
    if field > w[_FIELD_COUNT]:
        return None
    at = w[_FIELDS - 1 + field]
    byte = w[at]
    if byte == 44 or byte == 42:
        return None
    sign = 1
    if (byte == 45 or byte == 43) and places & _SIGNED:
        sign = 44 - byte
        at += 1
    places &= _SIGNED - 1
    value = 0
    digits = 0
    decimals = -1
    while True:
        byte = w[at]
        ended = byte == 44 or byte == 42
        if ended:
            if decimals < 0:
                decimals = 0
            if not digits:
                break
            if not places:
                w[_DECIMALS] = decimals
                return _boxed(value * sign)
            byte = 48  # pad with zeros
        else:
            at += 1
            if byte == 46 and decimals < 0:
                decimals = 0
                continue
            if byte < 48 or byte > 57:
                break
            digits += 1
            if decimals >= 0:
                decimals += 1
        if decimals >= 0:
            if not places:
                continue
            places -= 1
        if value >= 214748364:  # one more digit would pass 2^31
            break
        value = value * 10 + byte - 48
    w[_MALFORMED] = 1
    return None


@micropython.viper
def fraction(window: object, field: int) -> int:
    """The first nine decimals of a field that `number` has accepted."""
    w = ptr8(window)
    at = w[_FIELDS - 1 + field]
    while w[at] > 46 or w[at] == 45 or w[at] == 43:
        at += 1
    if w[at] == 46:
        at += 1
    value = 0
    count = 9
    while count:
        count -= 1
        value *= 10
        if w[at] >= 48:
            value += w[at] - 48
            at += 1
    return value


@micropython.viper
def angle(window: object, field: int, llh: object, axis: int) -> bool:
    """Put dddmm.mmmm and its hemisphere into `llh`. False if it is not such an angle."""
    whole = number(window, field, 0)
    if whole is _NOTHING:
        return False
    degrees = int(whole) // 100  # type: ignore[call-overload]
    minutes = int(whole) - degrees * 100  # type: ignore[call-overload]
    decimals_e9 = int(fraction(window, field))
    side = int(letter(window, field + 1))
    limit = 90 << axis
    if minutes > 59 or degrees > limit or (degrees == limit and minutes + decimals_e9 > 0):
        return False
    minutes_e7 = minutes * 10000000 + decimals_e9 // 100
    coarse = degrees * 10000000 + minutes_e7 // 60
    fine = (minutes_e7 % 60 * 100 + decimals_e9 % 100 + 30) // 60
    if fine == 100:
        coarse += 1
        fine = 0
    if side == 83 + 4 * axis:  # S or W
        coarse = 0 - coarse
        fine = 0 - fine
    elif side != 78 - 9 * axis:  # N or E
        return False
    out = ptr32(llh)
    out[axis + 0] = coarse
    out[axis + 3] = fine
    return True


@micropython.viper
def put_word(window: object, at: int, words: object, index: int) -> int:
    """Copy a little-endian word, too large perhaps for a small integer. Returns its top bits."""
    w = ptr8(window)
    value = w[at] | w[at + 1] << 8 | w[at + 2] << 16
    value += ((w[at + 3] ^ 128) - 128) * 0x1000000
    out = ptr32(words)
    out[index + 0] = value
    return value >> 30


@micropython.viper
def copy_words(source: object, target: object) -> object:
    words = ptr32(source)
    out = ptr32(target)
    index = 0
    while index < 6:
        out[index + 0] = words[index + 0]
        index += 1
    return None


@micropython.viper
def is_on_globe(llh: object) -> bool:
    words = ptr32(llh)
    half_turn_e7 = 900000000
    half_turn_e7 += half_turn_e7
    if words[0] > 900000000 or words[0] < -900000000:
        return False
    return words[1] <= half_turn_e7 and words[1] >= 0 - half_turn_e7
