"""The board's `select`, for the console and for sockets."""

from geofix_host.field.onboard import clock
from geofix_host.field.onboard.socket import socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

POLLIN, POLLOUT, POLLERR, POLLHUP = 1, 4, 8, 16
_LOOK_EVERY_MS = 10

is_console_read = True


def _events(stream: object, wanted: int) -> int:
    if not isinstance(stream, socket):
        return wanted & POLLOUT if is_console_read else 0
    if stream.is_refused:
        return POLLERR | POLLHUP
    is_readable = bool(stream.unread) or stream.is_closed
    return wanted & (POLLIN * is_readable | POLLOUT * (stream.connection is not None))


class poll:
    def __init__(self) -> None:
        self._watched: list[tuple[Any, int]] = []

    def register(self, stream: object, events: int = POLLIN | POLLOUT) -> None:
        self.unregister(stream)
        self._watched.append((stream, events))

    modify = register

    def unregister(self, stream: object) -> None:
        self._watched = [each for each in self._watched if each[0] is not stream]

    def poll(self, timeout_ms: int = -1) -> "list[tuple[Any, int]]":
        while True:
            ready = []
            for stream, wanted in self._watched:
                if events := _events(stream, wanted):
                    ready.append((stream, events))
            if ready or not timeout_ms:
                return ready
            wait_ms = _LOOK_EVERY_MS if timeout_ms < 0 else min(timeout_ms, _LOOK_EVERY_MS)
            clock.sleep_ms(wait_ms)
            timeout_ms -= wait_ms

    ipoll = poll
