"""A server that takes reports as Traccar, the OwnTracks Recorder or an MQTT broker does."""

import datetime
import json
import re
from dataclasses import dataclass
from typing import Any, Literal, get_args

from geofix_host.errors import GeofixError
from geofix_host.field import mqtt
from geofix_host.field.network import Connection
from geofix_host.simulator import traccar

Mood = Literal["taking", "refusing", "failing", "closed", "silent", "answer lost", "login page"]
_HEAD = re.compile(rb"\w+ (?P<target>\S+) HTTP/1\.[01]\r\n(?P<headers>.*?\r\n)?\r\n", re.DOTALL)
_LENGTH = re.compile(rb"^content-length: *(\d+)", re.IGNORECASE | re.MULTILINE)
_RECORDERS_ANSWER = (
    b"HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n"
    b"2\r\n[]\r\n0\r\n\r\n"
)


@dataclass(frozen=True)
class Report:
    """One that only says that the tracker is alive has no time and no position."""

    unix_s: float | None
    lat: float | None
    lon: float | None
    event: str | None
    name: str | None
    fields: dict[str, Any]  # all that was sent, under the server's own names

    @property
    def time(self) -> datetime.datetime | None:
        if self.unix_s is None:
            return None
        return datetime.datetime.fromtimestamp(self.unix_s, datetime.UTC)


def _from_traccar(fields: dict[str, str]) -> Report:
    if not fields.keys() & {"lat", "lon", "timestamp"}:
        return Report(None, None, None, fields["event"], None, fields)
    unix_s, lat, lon = traccar.unix_seconds(fields), float(fields["lat"]), float(fields["lon"])
    return Report(unix_s, lat, lon, fields.get("event"), fields.get("name"), fields)


def _from_owntracks(body: bytes) -> Report:
    fields = json.loads(body)
    event, name = fields.get("event"), fields.get("desc")
    if fields["_type"] == "status":
        return Report(None, None, None, event, None, fields)
    return Report(fields["tst"], fields["lat"], fields["lon"], event, name, fields)


def _answer(status: str, content_type: str = "", body: str = "") -> bytes:
    kind = f"Content-Type: {content_type}\r\n" if content_type else ""
    return f"HTTP/1.1 {status}\r\n{kind}Content-Length: {len(body)}\r\n\r\n{body}".encode()


_WITHOUT_TAKING: dict[Mood, bytes] = {
    "refusing": traccar.UNKNOWN_DEVICE,
    "failing": _answer("503 Service Unavailable"),
    "login page": _answer("200 OK", "text/html", "<html><body>Please log in</body></html>"),
    "silent": b"",
}


class ReportServer:
    """`reports` has those that it took. docs/simulation.md describes each `mood`."""

    def __init__(self) -> None:
        self.reports: list[Report] = []
        self._mood: Mood = "taking"

    @property
    def mood(self) -> Mood:
        return self._mood

    @mood.setter
    def mood(self, mood: Mood) -> None:
        if mood not in get_args(Mood):
            raise GeofixError(f"the server has no mood {mood!r}: choose from {get_args(Mood)}")
        self._mood = mood

    def accept(self, connection: Connection) -> bool:
        return self.mood != "closed"

    def hear(self, connection: Connection) -> None:
        try:
            while packet := mqtt.take_packet(connection.unread):
                self._serve_mqtt(connection, packet)
            self._hear_http(connection)
        except (KeyError, ValueError) as error:
            raise GeofixError(
                f"the simulated server reads only Traccar's and OwnTracks's reports ({error!r}): "
                "for another format, test with a function in REPORT_TO"
            ) from None

    def _serve_mqtt(self, connection: Connection, packet: mqtt.Packet) -> None:
        if self.mood in ("silent", "login page"):
            connection.send(_WITHOUT_TAKING[self.mood])
        elif packet.kind == mqtt.CONNECT:
            connection.send(mqtt.UNAVAILABLE if self.mood == "failing" else mqtt.ACCEPTED)
        elif self.mood in ("closed", "refusing", "failing"):
            connection.close()
        else:
            message, answer = packet.published()
            if message.startswith(b"{"):
                self._take(connection, _from_owntracks(message), answer)
            else:
                self._take(connection, _from_traccar(traccar.fields_of("", message)), answer)

    def _hear_http(self, connection: Connection) -> None:
        while head := _HEAD.match(unread := bytes(connection.unread)):
            length = _LENGTH.search(head["headers"] or b"")
            end = head.end() + (int(length[1]) if length else 0)
            if len(unread) < end:
                return
            del connection.unread[:end]
            self._serve(connection, head["target"].decode(), unread[head.end() : end])

    def _serve(self, connection: Connection, target: str, body: bytes) -> None:
        if self.mood == "closed":
            connection.close()
        elif self.mood in _WITHOUT_TAKING:
            connection.send(_WITHOUT_TAKING[self.mood])
        elif body.startswith(b"{"):
            self._take(connection, _from_owntracks(body), _RECORDERS_ANSWER)
        else:
            fields = traccar.fields_of(target, body)
            answer = traccar.answer(fields)
            if answer is None:
                connection.close()
            elif answer == traccar.TAKEN:
                self._take(connection, _from_traccar(fields), answer)
            else:
                connection.send(answer)

    def _take(self, connection: Connection, report: Report, answer: bytes) -> None:
        self.reports.append(report)
        connection.send(answer if self.mood == "taking" else b"")
