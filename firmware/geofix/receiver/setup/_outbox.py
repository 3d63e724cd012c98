"""Frames on their way to a receiver, for a program that cannot wait for the line."""

import sys

from geofix._viper import const
from geofix.receiver.setup._exchange import setting_of, uart_in, write_some

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_USUAL_TXBUF = const(256)


def _capacity(uart: "Any") -> int:
    """What an idle UART takes without waiting."""
    size = setting_of(uart, "txbuf") or _USUAL_TXBUF
    # An ESP32 keeps headers in the same buffer, and leaves gaps there.
    return size // 2 if sys.platform == "esp32" else size


class Outbox:
    """`write` whole frames, and `tick` often. `link` is a Reader or a UART.

    When more than `most_bytes` wait, the oldest frames are dropped whole, and counted in `dropped`.
    """

    def __init__(self, link: "Any", most_bytes: int = 4096) -> None:
        self.waiting = self.dropped = 0  # in bytes, and in frames
        self._link, self._most_bytes = link, most_bytes
        self._frames: list[bytes] = []
        self._rest = b""  # of a frame that is begun, and so must be finished
        # A write that does not fit waits, and no UART tells its room. So that is counted here,
        # from when it was last idle.
        self._room = self._capacity = 0

    def write(self, frame: "bytes | bytearray | memoryview") -> None:
        self._frames.append(bytes(frame))
        self.waiting += len(frame)
        self.tick()
        while self.waiting > self._most_bytes and self._frames:
            self.waiting -= len(self._frames.pop(0))
            self.dropped += 1

    def tick(self) -> None:
        """Give the UART what it has room for."""
        if not self.waiting:
            return
        uart = uart_in(self._link)
        if not hasattr(uart, "txdone") or uart.txdone():
            self._room = self._capacity = _capacity(uart)
        while self._room and (self._rest or self._begin_a_frame()):
            offered = self._rest[: self._room]
            taken = write_some(uart, offered)
            self._rest = self._rest[taken:]
            self.waiting -= taken
            self._room = self._room - taken if taken == len(offered) else 0

    def _begin_a_frame(self) -> bool:
        """One that can go in a single write waits for that, so that no command comes inside it."""
        if not self._frames or self._room < min(len(self._frames[0]), self._capacity):
            return False
        self._rest = self._frames.pop(0)
        return True
