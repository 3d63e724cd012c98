"""Where NMEA goes besides the console. Like the console's port, neither ever waits."""

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ROOM = const(256)  # for RMC and GGA
_MOST_CLIENTS = const(3)


class UartPort:
    """An epoch is dropped while the one before is still going out."""

    def __init__(self, number: int, tx: int, rx: int, baud: int) -> None:
        from machine import UART, Pin

        self.line = bytearray(_ROOM)
        self._uart: Any = UART(number, baud, tx=Pin(tx), rx=Pin(rx), txbuf=2 * _ROOM)
        self.is_free = self._uart.txdone

    def send(self, length: int) -> None:
        self._uart.write(self.line, length)


class TcpPort:
    """A client that stalls misses whole epochs. When a new one comes, the oldest may have to go."""

    def __init__(self, port: int) -> None:
        import socket

        self.line = bytearray(_ROOM)
        self._clients: list[Any] = []  # each with what it has not yet taken
        self._listener = socket.socket()
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._listener.bind(socket.getaddrinfo("0.0.0.0", port)[0][-1])
        self._listener.listen(1)
        self._listener.setblocking(False)

    def is_free(self) -> bool:
        """Whether anyone listens."""
        try:
            client = self._listener.accept()[0]
        except OSError:  # nobody is calling
            return bool(self._clients)
        client.setblocking(False)
        if len(self._clients) == _MOST_CLIENTS:
            self._clients.pop(0)[0].close()
        self._clients.append([client, b""])
        return True

    def send(self, length: int) -> None:
        for entry in self._clients[:]:
            client, data = entry[0], entry[1] or self.line[:length]
            try:
                entry[1] = data[client.write(data) or 0 :]
                is_gone = client.read(_ROOM) == b""  # what it says is of no use
            except OSError:
                is_gone = True
            if is_gone:
                self._clients.remove(entry)
                client.close()
