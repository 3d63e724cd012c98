"""Reports by MQTT 3.1.1, at the quality of service that has each one acknowledged."""

import struct

from geofix._viper import const
from geofix.report._url import unquote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.report._connection import Connection
    from geofix.report._steps import Steps
    from geofix.report._url import Url

_CONNECT = const(0x10)
_CONNACK = b"\x20\x02"
_PUBLISH_AT_LEAST_ONCE = const(0x32)
_RETAIN = const(0x01)
_PUBACK = b"\x40\x02"
_LEVEL = const(4)
_CLEAN_SESSION = const(0x02)
_HAS_PASSWORD = const(0x40)
_HAS_USER = const(0x80)
_KEEP_ALIVE_S = const(1200)  # no pings are sent: if the broker gives up, the next report reconnects
_BAD_LOGIN = (4, 5)


def _text(text: str) -> bytes:
    data = text.encode()
    return struct.pack(">H", len(data)) + data


def _packet(kind: int, body: bytes) -> bytes:
    head, length = [kind], len(body)
    while length > 127:
        head.append(length & 127 | 128)
        length >>= 7
    return bytes(head + [length]) + body


class Transport:
    def __init__(self, url: "Url", connection: "Connection", form: "Any") -> None:
        self._url, self._connection = url, connection
        self._topic = unquote(url.path[1:]) or form.topic
        if "+" in self._topic or "#" in self._topic:
            raise ValueError("a topic to publish on cannot hold + or #")
        self._number = 0

    def send(self, message: bytes, is_event: bool) -> "Steps":
        """It ends once the broker has taken the message."""
        connection = self._connection
        if not connection.is_ready():
            yield from self._log_in()
        self._number = self._number % 0xFFFF + 1
        number = struct.pack(">H", self._number)
        kind = _PUBLISH_AT_LEAST_ONCE | (0 if is_event else _RETAIN)
        topic = _text(self._topic + "/event" * is_event)
        yield from connection.send(_packet(kind, topic + number + message))
        if (yield from connection.read(4)) != _PUBACK + number:
            raise connection.fault("sent a reply that makes no sense")

    def _log_in(self) -> "Steps":
        url, connection = self._url, self._connection
        flags, login = _CLEAN_SESSION, _text("geofix " + self._topic)
        if url.user or url.password:
            flags, login = flags | _HAS_USER, login + _text(url.user)
        if url.password:
            flags, login = flags | _HAS_PASSWORD, login + _text(url.password)
        terms = _text("MQTT") + struct.pack(">BBH", _LEVEL, flags, _KEEP_ALIVE_S)
        yield from connection.open()
        yield from connection.send(_packet(_CONNECT, terms + login))
        reply = yield from connection.read(4)
        if reply[:2] != _CONNACK:
            raise connection.fault("sent a reply that makes no sense")
        if reply[3] in _BAD_LOGIN:
            raise connection.fault("refused the user or password")
        if reply[3]:
            raise connection.fault(f"refused the connection, with code {reply[3]}")
