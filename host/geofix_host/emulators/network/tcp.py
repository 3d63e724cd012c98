"""One of the board's sockets, with the states and errors of MicroPython's extmod/modlwip.c."""

import os
import selectors
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto

from geofix_host.emulators.network.failures import CallFailed, Errno
from geofix_host.emulators.network.reach import LOOPBACK
from geofix_host.emulators.network.station import Station
from geofix_host.messages import note

POLLIN, POLLOUT, POLLERR, POLLHUP, POLLNVAL = 1, 4, 8, 16, 32
_BUFFER_BYTES = 6400  # a Pico W's, in each direction
# The real time that the far end gets to answer, and then to send more.
_ANSWER_S, _MORE_S = 1.0, 0.1


class _State(Enum):
    NEW = auto()
    LISTENING = auto()
    CONNECTING = auto()
    CONNECTED = auto()
    PEER_CLOSED = auto()
    RESET = auto()
    ABORTED = auto()


_ERRORS = {_State.RESET: Errno.ECONNRESET, _State.ABORTED: Errno.ECONNABORTED}


class TcpSocket:
    """`clock` gives the board's time. Nothing passes while the station is offline."""

    def __init__(
        self, station: Station, clock: Callable[[], float], accepted: socket.socket | None = None
    ) -> None:
        self._station, self._clock = station, clock
        self._socket = accepted or socket.socket(socket.AF_INET, socket.SOCK_STREAM)
        self._socket.setblocking(False)
        with suppress(OSError):  # the peer may have gone already
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._state = _State.CONNECTED if accepted else _State.NEW
        self._is_bound = False
        self._received = bytearray()
        self._unsent = bytearray()  # written while offline
        self._expect(_ANSWER_S)

    @property
    def server_port(self) -> int | None:
        return self._socket.getsockname()[1] if self._state == _State.LISTENING else None

    @property
    def has_peer(self) -> bool:
        return self._state in (_State.CONNECTING, _State.CONNECTED, _State.PEER_CLOSED)

    def connect(self, host: str, port: int) -> None:
        if self._state != _State.NEW:
            raise CallFailed(Errno.EISCONN if self._state == _State.CONNECTED else Errno.EALREADY)
        self._state = _State.CONNECTING
        self._expect(_ANSWER_S)
        with self._noting_failure():
            self._socket.connect((host, port))

    def finish_connecting(self) -> None:
        self._catch_up(POLLOUT)
        self._raise_error()
        if self._state == _State.CONNECTING:
            raise CallFailed(Errno.EAGAIN)

    def bind(self, port: int) -> None:
        try:
            if os.name != "nt":  # where it would let two servers share a port
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self._socket.bind((LOOPBACK, port))
        except OSError as error:
            note(f"The emulated Pico cannot have port {port} of {LOOPBACK}: {error.strerror}.")
            is_forbidden = isinstance(error, PermissionError)
            raise CallFailed(Errno.EACCES if is_forbidden else Errno.EADDRINUSE) from error
        self._is_bound = True

    def listen(self, backlog: int) -> None:
        if self._state not in (_State.NEW, _State.LISTENING):
            raise CallFailed(Errno.ENOTCONN)
        if not self._is_bound:  # or the host would listen on all its interfaces
            self.bind(0)
        try:
            self._socket.listen(max(backlog, 1))
        except OSError as error:
            raise CallFailed(Errno.EADDRINUSE) from error
        self._state = _State.LISTENING
        self._expect(_ANSWER_S)

    def accept(self) -> tuple["TcpSocket", tuple[str, int]]:
        if self._state != _State.LISTENING:
            raise CallFailed(Errno.EINVAL)
        if self._await(selectors.EVENT_READ):
            with suppress(OSError):
                client, peer = self._socket.accept()
                return TcpSocket(self._station, self._clock, client), peer
        raise CallFailed(Errno.EAGAIN)

    def room(self) -> int:
        """How many bytes `send` may take now."""
        self._catch_up(POLLOUT)
        self._raise_error()
        return self._room()

    def send(self, data: bytes) -> int:
        if self._state in (_State.NEW, _State.LISTENING):
            raise CallFailed(Errno.ENOTCONN)
        if not (room := self.room()):
            raise CallFailed(Errno.EAGAIN)
        data = data[:room]
        self._expect(_ANSWER_S)
        if self._unsent or not self._station.is_online:
            self._unsent += data
            return len(data)
        count = self._send_now(data)
        self._raise_error()
        if data and not count:
            raise CallFailed(Errno.EAGAIN)
        return count

    def receive(self, size: int, is_line: bool) -> bytes:
        self._catch_up(POLLIN)
        self._raise_error()
        if self._state in (_State.NEW, _State.LISTENING):
            raise CallFailed(Errno.ENOTCONN)
        if size and not self._received and self._state != _State.PEER_CLOSED:
            raise CallFailed(Errno.EAGAIN)
        if is_line:
            size = self._received.find(b"\n", 0, size) + 1 or size
        data = bytes(self._received[:size])
        del self._received[:size]
        return data

    def poll(self, events: int) -> int:
        if self._state == _State.LISTENING:
            return events & POLLIN if self._await(selectors.EVENT_READ) else 0
        self._catch_up(events)
        match self._state:
            case _State.NEW:
                return events & POLLOUT | POLLHUP
            case _State.PEER_CLOSED:
                return events & (POLLIN | POLLOUT)
            case _State.RESET:
                return events & POLLOUT | POLLHUP
            case _State.ABORTED:
                return POLLERR
        readable = POLLIN if self._received else 0
        writable = POLLOUT if events & POLLOUT and self._room() else 0
        return events & (readable | writable)

    def flush(self) -> None:
        """Send what was written while offline."""
        if self._unsent and self._station.is_online:
            count = self._send_now(bytes(self._unsent))
            del self._unsent[:count]
            self._expect(_ANSWER_S)

    def close(self) -> None:
        self._socket.close()

    def _catch_up(self, events: int) -> None:
        """Take in what has happened at the far end. Only what the board asks for is awaited."""
        if self._state == _State.CONNECTING and self._await(selectors.EVENT_WRITE):
            self._state = _State.CONNECTED
            if code := self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                self._fail(OSError(code, os.strerror(code)))
        if self._state != _State.CONNECTED or self._received:
            return
        if self._await(selectors.EVENT_READ, is_patient=events & (POLLIN | POLLOUT) == POLLIN):
            with self._noting_failure():
                self._take_in()

    def _take_in(self) -> None:
        self._received += self._socket.recv(_BUFFER_BYTES)
        if not self._received:
            self._state = _State.PEER_CLOSED
        self._expect(_MORE_S)

    def _room(self) -> int:
        if self._state == _State.CONNECTING:
            return 0
        if self._station.is_online and not self._await(selectors.EVENT_WRITE):
            return 0
        return _BUFFER_BYTES - len(self._unsent)

    def _send_now(self, data: bytes) -> int:
        with self._noting_failure():
            return self._socket.send(data)
        return 0

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            with suppress(BlockingIOError):
                yield
        except OSError as error:
            self._fail(error)

    def _fail(self, error: OSError) -> None:
        """To lwIP a refused connection is a reset too."""
        self._state = _State.RESET if isinstance(error, ConnectionError) else _State.ABORTED
        self._unsent.clear()

    def _raise_error(self) -> None:
        if self._state in _ERRORS:
            raise CallFailed(_ERRORS[self._state])

    def _expect(self, patience_s: float) -> None:
        self._patience_s = patience_s
        self._since_on_board, self._since_on_host = self._clock(), time.monotonic()

    def _await(self, event: int, is_patient: bool = True) -> bool:
        """Whether the host's socket is ready.

        The board's clock can run far ahead of the host's. So the far end first gets as much real
        time as the board has waited, up to a limit that keeps a stalled server cheap to test.
        """
        if not self._station.is_online:
            return False
        waited_s = min(self._clock() - self._since_on_board, self._patience_s)
        owed_s = self._since_on_host + waited_s - time.monotonic()
        with selectors.DefaultSelector() as selector:
            selector.register(self._socket, event)
            return bool(selector.select(max(owed_s, 0) if is_patient else 0))
