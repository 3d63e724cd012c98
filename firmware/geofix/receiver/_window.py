"""The bytes that have come in but are not used yet, and the search for messages among them.

A message is judged only when all of it is there, so it cannot matter how the input was cut.
"""

from geofix._viper import const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no finer name for what it does not unbox

# The window's bytes: a few for the text protocols' own use, then the input, then a few spare,
# so that a framer may look just past the end.
_HEAD = const(40)

# The window's state, in an array('H').
_START = const(0)
_END = const(1)
_LIMIT = const(2)  # that _END may reach
_PAUSED = const(3)  # set while a message is used, to end the scan after it
_GOOD = const(4)  # these three count since the decoder last took them
_BAD = const(5)
_SKIPPED = const(6)
_SYNC_BITS = const(7)  # 16 words, with a bit for each byte that can begin a message

_NEED_MORE = const(0)
_DAMAGED = const(-2)
_LINE_FEED = const(10)
_RETURN = const(13)


@micropython.viper
def fill(data: ptr8, source: ptr8, state: ptr16, first: int, last: int) -> int:
    """Take as much of source[first:last] as there is room for. Returns the new `first`."""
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


@micropython.viper
def copy_words(source: ptr32, target: ptr32) -> object:
    target[0] = source[0]
    target[1] = source[1]
    target[2] = source[2]
    target[3] = source[3]
    target[4] = source[4]
    target[5] = source[5]
    return None
