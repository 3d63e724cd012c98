"""The Wi-Fi round the made-up board, and the servers beyond it."""

from collections.abc import Mapping
from itertools import count
from typing import Any, Protocol

from geofix_host.emulators.network.station import Station


class Connection:
    """A server's end of one. `unread` is what the board has sent, until the server removes it."""

    def __init__(self, server: "Server") -> None:
        self.server = server
        self.unread, self.unsent = bytearray(), bytearray()
        self.is_closed = False

    def send(self, data: bytes) -> None:
        self.unsent += data

    def close(self) -> None:
        self.is_closed = True


class Server(Protocol):
    def accept(self, connection: Connection) -> bool:
        """False refuses it."""

    def hear(self, connection: Connection) -> None:
        """More has come."""


class Network:
    """Every name and port leads to `default`, unless `servers` has another for that port."""

    def __init__(self, default: Server) -> None:
        self.servers: dict[int, Server] = {}
        self.station = Station()
        self._default = default
        self._connections: dict[int, Connection] = {}
        self._numbers = count()
        self._told_status = self.station.status

    def down(self) -> None:
        """Take every access point out of range."""
        self.station.is_in_range = False
        self.station.leave_if_lost()

    def up(self) -> None:
        """Bring them back. The firmware has to join again."""
        self.station.is_in_range = True

    def offer(self, passwords: Mapping[str, str]) -> None:
        """Let only these networks exist. An open one's password is empty."""
        self.station.passwords = passwords
        self.station.leave_if_lost()

    @property
    def joined(self) -> str | None:
        return self.station.name if self.station.is_online else None

    def power_off(self) -> None:
        self.station.activate(False)
        self._connections.clear()

    def changes(self) -> list[Any]:
        """What the board has not yet been told."""
        found: list[Any] = []
        if self.station.status != self._told_status:
            self._told_status = self.station.status
            found.append(("wifi", self.station.status))
        for number, connection in list(self._connections.items()):
            if self.station.is_in_range and (connection.unsent or connection.is_closed):
                found.append(("socket", number, *self._delivery(number)))
        return found

    def on_wifi(self, now_s: float, action: str, *arguments: Any) -> int:
        if action == "activate":
            self.station.activate(*arguments)
        elif action == "join":
            name, password = arguments
            self.station.join(name, password, now_s)
        elif action == "leave":
            self.station.leave()
        self.station.finish_joining(now_s)
        self._told_status = self.station.status
        return self.station.status

    def on_look_up(self, name: str) -> bool:
        return self.station.is_in_range

    def on_connect(self, name: str, port: int) -> int | None:
        connection = Connection(self.servers.get(port, self._default))
        if not (self.station.is_in_range and connection.server.accept(connection)):
            return None
        number = next(self._numbers)
        self._connections[number] = connection
        return number

    def on_send(self, number: int, in_hex: str) -> tuple[str, bool]:
        if not (self.station.is_in_range and number in self._connections):
            return "", False
        connection = self._connections[number]
        connection.unread += bytes.fromhex(in_hex)
        connection.server.hear(connection)
        return self._delivery(number)

    def on_close(self, number: int) -> None:
        if connection := self._connections.pop(number, None):
            connection.close()

    def _delivery(self, number: int) -> tuple[str, bool]:
        connection = self._connections[number]
        data, connection.unsent = connection.unsent, bytearray()
        if connection.is_closed:
            del self._connections[number]
        return data.hex(), connection.is_closed
