"""OwnTracks's JSON, which Home Assistant reads too."""

import json

from geofix.report._url import quote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.report._report import Report


def _whole(thousandths: "int | None") -> "int | None":
    return thousandths and (thousandths + 500) // 1000


class Format:
    needs_the_time, is_a_query = True, False

    def __init__(self, device: str, user: str, topic: str) -> None:
        self.topic, self._initials = topic, device[-2:]
        self.headers = "Content-Type: application/json\r\n"
        self.headers += f"X-Limit-U: {quote(user)}\r\nX-Limit-D: {quote(device)}\r\n"

    def messages(self, report: "Report") -> "list[tuple[bytes, bool]]":
        """Each with whether it tells of an event, and not of a position."""
        is_crossing, speed = report.event in ("enter", "leave"), report.speed_mm_s
        location = {
            "_type": "location",
            "alt": _whole(report.msl_mm),
            "vac": _whole(report.vertical_accuracy_mm),
            "vel": _whole(speed and speed * 18 // 5),  # in km/h
            "cog": report.course_mdeg and (report.course_mdeg + 500) // 1000 % 360,
            "inregions": report.regions or None,
            "t": "c" if is_crossing else "u" if report.event else None,  # what set it off
            "poi": None if is_crossing else report.name,
        }
        for name, value in report.fields.items():
            if location.get(name) is None:
                location[name] = value
        found = [(self._message(report, location, self.topic), False)]
        if is_crossing:
            crossing = {"_type": "transition", "event": report.event, "desc": report.name}
            crossing["wtst"] = report.unix_ms // 1000
            found.append((self._message(report, crossing, self.topic + "/event"), True))
        return found

    def _message(self, report: "Report", fields: "dict[str, Any]", topic: str) -> bytes:
        accuracy_m = _whole(report.horizontal_accuracy_mm)
        fields.update(
            tst=report.unix_ms // 1000, tid=self._initials, topic=topic, lat=None, lon=None
        )
        if accuracy_m is not None:
            fields["acc"] = max(accuracy_m, 1)  # Home Assistant drops a position with 0
        known = {name: value for name, value in fields.items() if value is not None}
        return (f'{{"lat":{report.lat},"lon":{report.lon},' + json.dumps(known)[1:]).encode()
