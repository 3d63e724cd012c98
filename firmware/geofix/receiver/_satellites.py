"""Counting the satellites that GSV sentences list. Each signal's series may list different ones."""

from geofix._viper import const, micropython, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
    from typing import Any as object  # viper knows no finer name for what it does not unbox

# A system's set: how many it holds, then a bit for each number below 256. Larger ones wrap round.
_SET_BYTES = const(33)

_LINE = const(3)  # these three as in _text.py
_COUNT = const(5)
_FIELDS = const(5)
_COUNT_FIELD = const(3)
_FIRST_SATELLITE = const(4)  # each has four fields, and a lone one after the last is the signal
_PAST_THE_LAST = const(20)
_UNKNOWN = const(255)
_COMMA = const(44)
_ZERO = const(48)
_SYSTEMS = const(7)


@micropython.viper
def mark_listed(data: ptr8, sets: ptr8, counts: ptr8, system: int) -> object:
    """Raise counts[system] to the number listed so far, or to the number that it states."""
    line = (data[_LINE + 1] << 8) + data[_LINE]
    own = system * _SET_BYTES
    most = counts[system]
    if most == _UNKNOWN:  # the epoch's first
        most = -1
        for at in range(own, own + _SET_BYTES):
            sets[at] = 0
    field = _COUNT_FIELD
    while field < _PAST_THE_LAST and field < data[_COUNT]:
        at = line + data[field + _FIELDS]
        value = -1
        while (data[at] - _ZERO) & 255 < 10 and value < 1000:
            value = (value * 10 if value > 0 else 0) + data[at] - _ZERO
            at += 1
        if field == _COUNT_FIELD:
            field = _FIRST_SATELLITE
        else:
            field += 4
            if value <= 0 or data[at] != _COMMA:
                continue
            at = own + 1 + ((value & 255) >> 3)
            if not (sets[at] >> (value & 7)) & 1 and sets[own] < _UNKNOWN - 1:
                sets[at] |= 1 << (value & 7)
                sets[own] += 1
            value = sets[own]
        if value > most and value < _UNKNOWN:
            most = value
    counts[system] = most & 255
    return None


def listing() -> "Any":
    """`mark_listed`, with sets of its own."""
    sets = bytearray(_SET_BYTES * _SYSTEMS)
    return lambda data, counts, system: mark_listed(data, sets, counts, system)
