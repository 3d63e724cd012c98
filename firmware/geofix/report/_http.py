"""Reports by HTTP, on a connection that is kept open."""

from geofix._viper import const
from geofix.report._steps import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.report._connection import Connection
    from geofix.report._steps import Steps
    from geofix.report._url import Url

_MOST_HEADERS = const(64)
_LONGEST_BODY = const(2048)  # to read past. After a longer one, the connection is closed
_REFUSALS = {
    b"400": "does not know this DEVICE_ID",
    b"401": "refused the user or password",
    b"403": "refused the user or password",
}


def read_status(connection: "Connection", beginnings: "tuple[bytes, ...]") -> "Steps":
    """The reply's first line, and the code in it."""
    line = yield from connection.read_line()
    code = line.partition(b" ")[2][:3]
    if not (len(code) == 3 and code.isdigit() and line.startswith(beginnings)):
        raise connection.fault("sent a reply that makes no sense")
    return line, code


def read_headers(connection: "Connection") -> "Steps":
    """Those that say what the body is."""
    found: dict[bytes, bytes] = {}
    for _ in range(_MOST_HEADERS):
        name, _, value = (yield from connection.read_line()).partition(b":")
        if not name:
            return found
        if name in (b"content-length", b"content-type", b"transfer-encoding", b"connection"):
            found[name] = value.strip()
    raise connection.fault("sent too long a reply")


def refusal(connection: "Connection", code: bytes) -> Fault:
    return connection.fault(_REFUSALS.get(code, "answered " + code.decode()))


class Transport:
    def __init__(self, url: "Url", connection: "Connection", form: "Any") -> None:
        self._url, self._connection, self._form = url, connection, form

    def send(self, message: bytes, is_event: bool) -> "Steps":
        """It ends once the server has taken the message."""
        connection = self._connection
        if not connection.is_ready():
            yield from connection.open()
        yield from connection.send(self._request(message))
        line, code = yield from read_status(connection, (b"http/",))
        if not code.startswith(b"2"):
            raise refusal(connection, code)
        try:
            yield from self._pass_over_the_rest(line, code)
        except (Fault, ValueError):  # the message was taken all the same
            connection.close()

    def _request(self, message: bytes) -> bytes:
        url, headers = self._url, "User-Agent: geofix\r\n" + self._form.headers
        if self._form.is_a_query:
            return url.request("GET", url.path + "?&"["?" in url.path] + message.decode(), headers)
        return (
            url.request("POST", url.path, headers + f"Content-Length: {len(message)}\r\n") + message
        )

    def _pass_over_the_rest(self, status: bytes, code: bytes) -> "Steps":
        headers = yield from read_headers(self._connection)
        length = int(headers.get(b"content-length", b"0" if code == b"204" else b"-1"))
        stays_open = status.startswith(b"http/1.1") and headers.get(b"connection") != b"close"
        if stays_open and 0 <= length <= _LONGEST_BODY:
            yield from self._connection.read(length)
        else:
            self._connection.close()
