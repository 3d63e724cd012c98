"""A Pico W's `socket`, for TCP. It follows MicroPython's extmod/modlwip.c and py/stream.c."""

from errno import EAGAIN, EINPROGRESS, EINVAL, ETIMEDOUT
from io import IOBase
from time import sleep_ms, ticks_diff, ticks_ms

from geofix_host.onboard.wifi.chip import as_bytes, call, checked, new_request

AF_INET, SOCK_STREAM, SOCK_DGRAM = 2, 1, 2
SOL_SOCKET, SO_REUSEADDR, IPPROTO_TCP, TCP_NODELAY = 1, 4, 6, 64

_RETRY_MS = 10
_STREAM_POLL = 3
_PIECE_BYTES = 256
_ADDRESS_BYTES = 21  # 255.255.255.255:65535

call(new_request(), "close_all")  # what a soft reset left open


def getaddrinfo(
    host: str, port: int, family: int = 0, type: int = 0, proto: int = 0, flags: int = 0
) -> "list[tuple[int, int, int, str, tuple[str, int]]]":
    name = host.encode()
    buffer = memoryview(bytearray(name + bytes(_ADDRESS_BYTES)))
    size = call(new_request(), "look_up", len(name), buffer)
    if size < 0:
        raise OSError(size)  # lwIP's own code, and not an errno
    return [(AF_INET, SOCK_STREAM, 0, "", (str(buffer[:size], "utf-8"), port))]


class socket(IOBase):
    def __init__(
        self, family: int = AF_INET, type: int = SOCK_STREAM, proto: int = 0, _handle: int = 0
    ) -> None:
        self._request = new_request(_handle or checked(call(new_request(), "open", type)))
        self._timeout_ms: "int | None" = None

    def settimeout(self, seconds: "float | None") -> None:
        self._timeout_ms = None if seconds is None else int(1000 * seconds)

    def setblocking(self, is_blocking: bool) -> None:
        self._timeout_ms = None if is_blocking else 0

    def setsockopt(self, level: int, option: int, value: int) -> None:
        """The host's socket always has SO_REUSEADDR and TCP_NODELAY."""
        if option not in (SO_REUSEADDR, TCP_NODELAY):
            print("Warning: lwip.setsockopt() not implemented")

    def connect(self, address: "tuple[str, int]") -> None:
        self._call_with_address("connect", address)
        if self._timeout_ms == 0:
            raise OSError(EINPROGRESS)
        checked(self._await("finish_connecting", 0, b""))

    def bind(self, address: "tuple[str, int]") -> None:
        self._call_with_address("bind", address)

    def listen(self, backlog: int = 2) -> None:
        checked(call(self._request, "listen", backlog))

    def accept(self) -> "tuple[socket, tuple[str, int]]":
        peer = memoryview(bytearray(_ADDRESS_BYTES))
        client = socket(_handle=checked(self._await("accept", 0, peer)))
        client._timeout_ms = self._timeout_ms
        host, port = str(peer, "utf-8").rstrip("\0").split(":")
        return client, (host, int(port))

    def send(self, data: bytes) -> int:
        return checked(self._await("send", 0, as_bytes(data)))

    def sendall(self, data: bytes) -> None:
        rest = memoryview(as_bytes(data))
        if self._timeout_ms == 0 and len(rest) > checked(call(self._request, "room")):
            raise OSError(EAGAIN)
        while rest:
            rest = rest[checked(self._await("send", 0, rest)) :]

    def recv(self, size: int) -> bytes:
        buffer = memoryview(bytearray(size))
        return bytes(buffer[: checked(self._await("receive", 0, buffer))])

    def write(self, data: bytes) -> "int | None":
        return self._transfer("send", as_bytes(data))

    def readinto(self, buffer: bytearray, size: "int | None" = None) -> "int | None":
        return self._transfer("receive", memoryview(buffer)[:size])

    def read(self, size: int = -1) -> "bytes | None":
        if size < 0:
            return self._gather(False, size)
        buffer = memoryview(bytearray(size))
        count = self._transfer("receive", buffer)
        return None if count is None else bytes(buffer[:count])

    def readline(self, size: int = -1) -> "bytes | None":
        return self._gather(True, size)

    def makefile(self, mode: str = "rb", buffering: int = 0) -> "socket":
        return self

    def close(self) -> None:
        call(self._request, "close")

    def ioctl(self, request: int, events: int) -> int:
        """select.poll calls this."""
        return call(self._request, "poll", events) if request == _STREAM_POLL else -EINVAL

    def _call_with_address(self, name: str, address: "tuple[str, int]") -> None:
        host, port = address
        result = call(self._request, name, port, as_bytes(host))
        if result == -EINVAL:
            raise ValueError("invalid arguments")
        checked(result)

    def _await(self, name: str, number: int, buffer: "bytes | memoryview") -> int:
        """A call, made again until it is ready if the socket blocks."""
        began = ticks_ms()
        while (result := call(self._request, name, number, buffer)) == -EAGAIN:
            if self._timeout_ms == 0:
                break
            if self._timeout_ms and ticks_diff(ticks_ms(), began) > self._timeout_ms:
                return -ETIMEDOUT
            sleep_ms(_RETRY_MS)
        return result

    def _transfer(self, name: str, buffer: "bytes | memoryview") -> "int | None":
        """The whole buffer, unless the stream ends or would block."""
        done = 0
        while (count := self._await(name, 0, buffer)) != -EAGAIN:
            done += checked(count)
            if count == 0 or count == len(buffer):
                return done
            buffer = memoryview(buffer)[count:]
        return done or None

    def _gather(self, is_line: bool, size: int) -> "bytes | None":
        """To the end of a line or of the stream. A negative size is no limit."""
        data, piece = b"", memoryview(bytearray(_PIECE_BYTES))
        while len(data) != size and not (is_line and data.endswith(b"\n")):
            count = self._await("receive", is_line, piece[: size - len(data) if size > 0 else None])
            if count == -EAGAIN:
                return data or None
            if not checked(count):
                break
            data += piece[:count]
        return data
