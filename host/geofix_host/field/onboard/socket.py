"""The board's `socket`: TCP to the host's made-up servers, which answer at once or never."""

import errno

from geofix_host.field.onboard import clock, host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

AF_INET, SOCK_STREAM = 2, 1
SOL_SOCKET, SO_REUSEADDR = 1, 4
_NO_SUCH_NAME = -2

_connected: "dict[int, socket]" = {}


def getaddrinfo(name: str, port: int, *_: int) -> "list[Any]":
    if not host.ask("look_up", name):
        raise OSError(_NO_SUCH_NAME)
    return [(AF_INET, SOCK_STREAM, 0, "", (name, port))]


def arrive(connection: int, in_hex: str, is_closed: bool) -> None:
    if connection in _connected:
        _connected[connection].take_in(bytes.fromhex(in_hex), is_closed)


class socket:
    def __init__(self, *_: int) -> None:
        self.unread = b""
        self.is_refused = self.is_closed = False
        self.connection: int | None = None
        self._is_blocking = True

    def setblocking(self, is_blocking: bool) -> None:
        self._is_blocking = is_blocking

    def setsockopt(self, *_: int) -> None:
        pass

    def bind(self, address: object) -> None:
        raise NotImplementedError("the simulated board cannot listen for connections")

    def connect(self, address: "tuple[str, int]") -> None:
        clock.stir()
        self.connection = host.ask("connect", *address)
        self.is_refused = self.connection is None
        if self.connection is not None:
            _connected[self.connection] = self
        if not self._is_blocking:
            raise OSError(errno.EINPROGRESS)
        if self.is_refused:
            raise OSError(errno.ECONNRESET)

    def write(self, data: "bytes | str") -> int:
        if self.connection is None or self.is_closed:
            raise OSError(errno.ECONNRESET if self.is_closed else errno.ENOTCONN)
        data = data.encode() if isinstance(data, str) else bytes(data)
        arrive(self.connection, *host.ask("send", self.connection, data.hex()))
        return len(data)

    send = write

    def read(self, count: int) -> "bytes | None":
        if not self.unread:
            return b"" if self.is_closed else None
        data, self.unread = self.unread[:count], self.unread[count:]
        return data

    def close(self) -> None:
        if self.connection is not None:
            host.note("close", self.connection)
            del _connected[self.connection]
        self.connection = None

    def take_in(self, data: bytes, is_closed: bool) -> None:
        self.unread, self.is_closed = self.unread + data, is_closed
        clock.stir()
