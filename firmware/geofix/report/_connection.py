"""A connection to one server, which never waits, and gives up at a time limit."""

import errno
import select
import socket
import time

import geofix
from geofix._viper import const
from geofix.report._steps import Fault, has_passed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix
    from geofix.report._link import Link
    from geofix.report._steps import Steps
    from geofix.report._url import Url

_LIMIT_MS = const(20_000)
_PIECE_BYTES = const(256)
_LONGEST_LINE = const(1024)
_TRIES_A_LOOK_UP = const(8)  # a look-up blocks, so its answer is kept through several failures


class Connection:
    """All its steps share one time limit, which starts again at `open`, `begin` and `succeeded`."""

    def __init__(self, url: "Url", link: "Link", authority: "bytes | str | None") -> None:
        self._url, self._link = url, link
        self._socket: Any = None
        self._address: Any = None
        self._tls: Any = None
        self._tries = self._since = 0
        self._unread = b""
        if url.is_secure:
            if not authority:
                raise ValueError(url.scheme + " needs CA_CERTIFICATE, to check the server by")
            self._tls = geofix._imported("geofix.report._tls")
            self._context = self._tls.checking_context(authority)

    def on_fix(self, fix: "Fix") -> None:
        if self._tls:
            self._tls.catch_the_clock_up(fix)

    def fault(self, what: str) -> Fault:
        return Fault(f"{self._url.host} {what}")

    def begin(self) -> None:
        self._since = time.ticks_ms()

    def succeeded(self) -> None:
        self._since, self._tries = time.ticks_ms(), 0

    def is_ready(self) -> bool:
        """Whether it is open and quiet. A server closes one that lies idle."""
        try:
            return bool(self._socket) and not self._unread and self._socket.read(1) is None
        except OSError:
            return False

    def open(self) -> "Steps":
        self.close()
        family, kind, _, _, address = self._look_up()
        self._since, self._tries = time.ticks_ms(), self._tries + 1
        self._socket = socket.socket(family, kind)
        self._socket.setblocking(False)
        try:
            self._socket.connect(address)
        except OSError as error:
            if error.errno != errno.EINPROGRESS:
                raise self.fault("cannot be reached")
        poll = select.poll()
        poll.register(self._socket, select.POLLOUT)
        while not (events := poll.poll(0)):
            yield from self.wait()
        if events[0][1] & (select.POLLERR | select.POLLHUP):
            raise self.fault(f"refuses port {self._url.port}")
        if self._tls:  # the handshake goes on inside the first write
            self._socket = self._context.wrap_socket(
                self._socket, server_hostname=self._url.host, do_handshake_on_connect=False
            )

    def close(self) -> None:
        was_open, self._socket, self._unread = self._socket, None, b""
        if was_open:
            was_open.close()

    def send(self, data: bytes) -> "Steps":
        while data := data[self._call(self._socket.write, data) or 0 :]:
            yield from self.wait()

    def has_more(self) -> bool:
        if not self._unread:
            self._receive()
        return bool(self._unread)

    def take(self, most: int) -> bytes:
        """Of what has come."""
        data, self._unread = self._unread[:most], self._unread[most:]
        return data

    def read(self, count: int) -> "Steps":
        while len(self._unread) < count:
            yield from self.wait()
            self._receive()
        return self.take(count)

    def read_line(self) -> "Steps":
        """Without its end, and in lower case."""
        while (end := self._unread.find(b"\n")) < 0:
            if len(self._unread) > _LONGEST_LINE:
                raise self.fault("sent a reply that makes no sense")
            yield from self.wait()
            self._receive()
        return self.take(end + 1).strip().lower()

    def wait(self) -> "Steps":
        yield
        if not self._link.is_up:
            raise Fault("the Wi-Fi was lost")
        if has_passed(_LIMIT_MS, self._since):
            raise self.fault("did not answer in time")

    def _receive(self) -> None:
        data = self._call(self._socket.read, _PIECE_BYTES)
        if data == b"":
            raise self.fault("closed the connection")
        self._unread += data or b""

    def _call(self, method: "Any", argument: object) -> "Any":
        if self._tls and self._tries:  # the handshake's arithmetic may come now
            self._link.before_waiting()
        try:
            return method(argument)
        except ValueError as error:  # as MicroPython reports a certificate that fails
            raise self.fault("is not trusted: " + str(error).strip().partition("\n")[0])
        except OSError as error:
            raise self.fault(f"broke off: {error}")

    def _look_up(self) -> "Any":
        if not self._address or self._tries >= _TRIES_A_LOOK_UP:
            self._tries, host, port = 0, self._url.host, self._url.port
            self._link.before_waiting()
            try:
                self._address = socket.getaddrinfo(host, port, socket.AF_INET, socket.SOCK_STREAM)[
                    0
                ]
            except OSError:
                if not self._address:
                    raise self.fault("is not a known name")
        return self._address
