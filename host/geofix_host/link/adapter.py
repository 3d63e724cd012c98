"""A USB serial adapter, wired to a board's receiver pins."""

import threading
import time
from contextlib import suppress

from geofix_host.errors import GeofixError
from geofix_host.link.ports import close_serial, open_serial, read_some

_USUAL_BAUD = 9600


class Adapter:
    """A `Wire`. It cannot see the rate of the board's UART, so by default it uses 9600 baud."""

    def __init__(self, port: str) -> None:
        self.sent_by_board = bytearray()
        self._name = port
        self._line = open_serial(port, _USUAL_BAUD)
        self._line.write_timeout = 10
        self._has_news, self._is_closed = threading.Event(), False
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        with suppress(OSError):  # the next send reports it
            while not self._is_closed:
                if data := read_some(self._line, 0.05):
                    self.sent_by_board += data
                    self._has_news.set()

    def await_board(self, seconds: float) -> float:
        self._has_news.wait(seconds)
        self._has_news.clear()
        return time.monotonic()

    def send(self, data: bytes, baud: int | None) -> None:
        try:
            if self._line.baudrate != (baud or _USUAL_BAUD):
                self._line.flush()
                self._line.baudrate = baud or _USUAL_BAUD
            self._line.write(data)
        except OSError as error:
            raise GeofixError(f"cannot send on {self._name}: check its cable ({error})") from error

    def wire_to(self, uart: int | None) -> None:
        """Its wires have settled that."""

    def is_heard_at(self, baud: int | None) -> bool:
        return True  # a real UART has garbled it already

    def release(self) -> None:
        self._has_news.set()

    def close(self) -> None:
        self._is_closed = True
        self._listener.join(5)
        close_serial(self._line)
