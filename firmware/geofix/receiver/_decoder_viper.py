"""The search for messages among the bytes in _decoder.py's window.

A message is judged only when all of it is there, so it cannot matter how the input was cut.
"""

from geofix._viper import const, micropython, ptr8, ptr16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no finer name for what it does not unbox

_HEAD = const(40)
_START = const(0)
_END = const(1)
_LIMIT = const(2)
_PAUSED = const(3)
_GOOD = const(4)
_BAD = const(5)
_SKIPPED = const(6)
_SYNC_BITS = const(7)
_NEED_MORE = const(0)
_DAMAGED = const(-2)
_LINE_FEED = const(10)
_RETURN = const(13)


@micropython.viper
def fill(data: ptr8, source: ptr8, state: ptr16, first: int, last: int) -> int:
    """Move what is unused to the front, and add what fits of the source."""
    to = _HEAD
    for at in range(state[_START], state[_END]):
        data[to] = data[at]
        to += 1
    if last - first > state[_LIMIT] - to:
        last = first + state[_LIMIT] - to
    state[_START] = _HEAD
    state[_END] = to + last - first
    # Four at a time, because the loop's own test costs more than a copy.
    whole_fours = last - 3
    while first < whole_fours:
        data[to] = source[first]
        data[to + 1] = source[first + 1]
        data[to + 2] = source[first + 2]
        data[to + 3] = source[first + 3]
        to += 4
        first += 4
    for at in range(first, last):
        data[to] = source[at]
        to += 1
    return last


@micropython.viper
def scan(state: ptr16, window: object, by_sync: object, draining: int) -> object:
    """Find each whole message, and have its protocol parse it.

    `draining` (0 or 1) says that no more bytes are coming for now. Then the input is taken to end
    in a line feed, and the search goes on past an unfinished message for any that it may hide.
    """
    data = ptr8(window)
    at = state[_START]
    end = state[_END]
    data[end] = _LINE_FEED
    state[_PAUSED] = 0
    bad = skipped = waiting = 0
    while True:
        if not waiting:
            state[_START] = at
            state[_BAD] += bad
            state[_SKIPPED] += skipped
            bad = skipped = 0
        if at >= end or waiting > draining or state[_PAUSED]:
            return None
        byte = data[at]
        if not (state[(byte >> 4) + _SYNC_BITS] >> (byte & 15)) & 1:
            skipped += int(byte != _LINE_FEED and byte != _RETURN)
            at += 1
            continue
        length = 0
        for protocol in by_sync[byte]:
            length = int(protocol.frame(window, at, end + draining))
            if length > 0 and at + length <= end:
                state[_START] = at + length
                waiting = 0
                byte = _GOOD if protocol.parse(window, at) else _BAD
                state[byte + 0] += 1
                break
            if length >= _NEED_MORE and at + state[_LIMIT] > end + _HEAD:
                waiting = 1
            bad += int(length == _DAMAGED)
            length = 0
        if not length:
            skipped += 1
            length = 1
        at += length
