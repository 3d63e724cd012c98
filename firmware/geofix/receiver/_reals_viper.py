"""Taking IEEE floats apart with integers, since a board's own floats would lose most digits."""

from geofix._viper import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no finer name for what it does not unbox

_BIG_ENDIAN = const(16)
_BILLION = const(1_000_000_000)
_GUARD_BITS = const(8)
_TOO_SMALL = const(-40)  # a power of two that is nothing in billionths
_TOO_LARGE = const(30)


@micropython.viper
def unpack(data: ptr8, at: int, form: int, parts: ptr32) -> bool:
    """Leave its sign, its whole part and its billionths in `parts`. False for NaN, or past 2^30."""
    size = form & 15
    step = 1  # from the lowest byte toward the top one
    if form & _BIG_ENDIAN:
        step = -1
        at += size - 1
    top = at + (size - 1) * step
    head = (data[top] & 0x7F) << 8 | data[top - step]
    bits = 52 if size == 8 else 23
    exponent = (head >> 4) - 1023 if size == 8 else (head >> 7) - 127
    if exponent >= _TOO_LARGE:
        return False
    whole = billionths = guard = 0
    # From the lowest bit up. Below the point, each step adds the bit and halves the sum.
    index = 0 if exponent > _TOO_SMALL else bits - exponent
    while index <= bits or index < bits - exponent:
        bit = int(index == bits)  # the leading 1, which is not stored
        if index < bits:
            bit = (data[at + (index >> 3) * step] >> (index & 7)) & 1
        power = exponent - bits + index
        if power >= 0:
            whole |= bit << power
        else:
            billionths += bit * _BILLION
            guard = (guard + ((billionths & 1) << _GUARD_BITS)) >> 1
            billionths >>= 1
        index += 1
    parts[0] = 1 - ((data[top] >> 7) << 1)
    parts[1] = whole
    parts[2] = billionths + (guard >> (_GUARD_BITS - 1))
    return True


@micropython.viper
def put_sum(words: ptr32, index: int, whole: int, unit: int, rest: int) -> object:
    words[index + 0] = whole * unit + rest
    return None
