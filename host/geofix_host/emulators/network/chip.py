"""The host's answers to the calls of onboard/wifi, and a test's hold on the link."""

import itertools
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from ipaddress import IPv4Address

from geofix_host.emulators.network.failures import CallFailed, Errno
from geofix_host.emulators.network.reach import Reach, as_address
from geofix_host.emulators.network.station import Station
from geofix_host.emulators.network.tcp import POLLNVAL, TcpSocket
from geofix_host.errors import GeofixError
from geofix_host.messages import note

_SOCK_STREAM = 1
_MOST_SOCKETS = 32  # more than a Pico W's, where the garbage collector closes forgotten ones
_HIGHEST_PORT = 65535
_NAME_NOT_FOUND = -2


@dataclass(frozen=True)
class Call:
    name: str
    handle: int
    number: int
    data: bytes  # the board's buffer
    seconds: float  # the board's time


@dataclass(frozen=True)
class Answer:
    result: int = 0
    data: bytes = b""  # for the board's buffer


class WifiChip:
    """A test and the board may use it from different threads."""

    def __init__(self, allow_internet: bool = False) -> None:
        self._reach = Reach(allow_internet)
        self._station = Station()
        self._sockets: dict[int, TcpSocket] = {}
        self._closing: list[TcpSocket] = []  # the far end hears of it once the board is online
        self._handles = itertools.count(1)
        self._now = 0.0
        self._lock = threading.RLock()

    def down(self) -> None:
        with self._lock:
            self._station.is_in_range = False
            self._station.leave_if_lost()

    def up(self) -> None:
        with self._lock:
            self._station.is_in_range = True

    def offer(self, passwords: Mapping[str, str]) -> None:
        if not isinstance(passwords, Mapping) or not all(
            isinstance(text, str) for pair in passwords.items() for text in pair
        ):
            raise GeofixError('offer takes names and passwords as text, as in {"home": "secret"}')
        with self._lock:
            self._station.passwords = dict(passwords)
            self._station.leave_if_lost()

    @property
    def joined(self) -> str | None:
        with self._lock:
            return self._station.name if self._station.is_online else None

    @property
    def server_ports(self) -> list[int]:
        with self._lock:
            return [port for each in self._sockets.values() if (port := each.server_port)]

    def close_sockets(self) -> None:
        with self._lock:
            for each in [*self._sockets.values(), *self._closing]:
                each.close()
            self._sockets.clear()
            self._closing.clear()

    def power_off(self) -> None:
        with self._lock:
            self.close_sockets()
            self._station.activate(False)

    def tidy(self) -> None:
        with self._lock:
            self.close_sockets()
            self._station = Station()
            self._reach.forget_refusals()

    def answer(self, call: Call) -> Answer:
        with self._lock:
            self._now = call.seconds
            self._station.finish_joining(self._now)
            try:
                return self._answer_socket(call) if call.handle else self._answer_chip(call)
            except CallFailed as failure:
                return Answer(-failure.errno)
            finally:
                self._send_what_waited()

    def _answer_chip(self, call: Call) -> Answer:
        match call.name:
            case "activate":
                self._station.activate(bool(call.number))
            case "is_active":
                return Answer(int(self._station.is_active))
            case "join":
                name, password = call.data[: call.number], call.data[call.number :]
                self._station.join(_text(name), _text(password), self._now)
            case "leave":
                self._station.leave()
            case "status":
                return Answer(self._station.status)
            case "look_up":
                return self._look_up(_text(call.data[: call.number]))
            case "open":
                return Answer(self._open(call.number))
            case "close_all":
                self.close_sockets()
            case _:
                raise CallFailed(Errno.EOPNOTSUPP)
        return Answer()

    def _answer_socket(self, call: Call) -> Answer:
        if not (socket := self._sockets.get(call.handle)):
            return Answer(POLLNVAL if call.name == "poll" else -Errno.EBADF)
        match call.name:
            case "connect":
                address, port = _endpoint(call)
                if not (self._station.is_online and self._reach.allows(address)):
                    raise CallFailed(Errno.EHOSTUNREACH)
                socket.connect(str(address), port)
            case "finish_connecting":
                socket.finish_connecting()
            case "bind":
                _, port = _endpoint(call)
                socket.bind(port)
            case "listen":
                socket.listen(call.number)
            case "accept":
                self._require_a_free_socket()
                client, (host, port) = socket.accept()
                return Answer(self._add(client), f"{host}:{port}".encode())
            case "room":
                return Answer(socket.room())
            case "send":
                return Answer(socket.send(call.data))
            case "receive":
                data = socket.receive(len(call.data), is_line=bool(call.number))
                return Answer(len(data), data)
            case "poll":
                return Answer(socket.poll(call.number))
            case "close":
                self._close(call.handle)
            case _:
                raise CallFailed(Errno.EOPNOTSUPP)
        return Answer()

    def _look_up(self, name: str) -> Answer:
        address = name if as_address(name) else None
        if not address and self._station.is_online:
            address = self._reach.look_up(name)
        return Answer(len(address), address.encode()) if address else Answer(_NAME_NOT_FOUND)

    def _open(self, kind: int) -> int:
        if kind != _SOCK_STREAM:
            note("The emulated Pico has TCP sockets only.")
            raise CallFailed(Errno.EOPNOTSUPP)
        self._require_a_free_socket()
        return self._add(TcpSocket(self._station, lambda: self._now))

    def _require_a_free_socket(self) -> None:
        if len(self._sockets) >= _MOST_SOCKETS:
            note(f"The emulated Pico has {_MOST_SOCKETS} sockets open: close each after its use.")
            raise CallFailed(Errno.ENOMEM)

    def _add(self, socket: TcpSocket) -> int:
        self._sockets[handle := next(self._handles)] = socket
        return handle

    def _close(self, handle: int) -> None:
        socket = self._sockets.pop(handle)
        if socket.has_peer:
            self._closing.append(socket)
        else:
            socket.close()

    def _send_what_waited(self) -> None:
        if self._station.is_online:
            for each in [*self._sockets.values(), *self._closing]:
                each.flush()
            while self._closing:
                self._closing.pop().close()


def _text(data: bytes) -> str:
    return data.decode(errors="replace")


def _endpoint(call: Call) -> tuple[IPv4Address, int]:
    """As on a Pico W, a name will not do for an address."""
    address = as_address(_text(call.data) or "0.0.0.0")
    if address is None or not 0 <= call.number <= _HIGHEST_PORT:
        raise CallFailed(Errno.EINVAL)
    return address, call.number
