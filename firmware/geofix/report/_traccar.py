"""Traccar's OsmAnd protocol: a position in a URL's query."""

from geofix._core.words import decimal
from geofix._viper import const
from geofix.report._url import quote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.report._reporter import Report
    from geofix.report._url import Url

NEEDS_THE_TIME = True
headers = None
_SECONDS_BITS = const(31)  # Traccar reads a timestamp that fills them as milliseconds


def messages(report: "Report", device: str, url: "Url | None") -> "list[bytes]":
    ms, speed = report.unix_ms, report.speed_mm_s
    timestamp = ms and (ms if ms % 1000 or (ms // 1000 + 1) >> _SECONDS_BITS else ms // 1000)
    fields: list[tuple[str, Any, int]] = [
        ("id", device, 0),
        ("timestamp", timestamp, 0),
        ("lat", report.lat, 0),
        ("lon", report.lon, 0),
        ("altitude", report.msl_mm, 3),
        ("speed", speed and (speed * 1800 + 463) // 926, 3),  # in knots
        ("bearing", report.course_mdeg, 3),
        ("accuracy", report.horizontal_accuracy_mm, 3),
        ("hdop", report.hdop_x100, 2),
        ("event", report.event, 0),
        ("name", report.name, 0),
    ]
    for name, value in sorted(report.fields.items()):
        fields.append((name, value, 0))
    # Traccar can notify a user only of an alarm. This comes last, so that the user's own wins.
    alarms = {"enter": "geofenceEnter", "leave": "geofenceExit", "lost": "fault"}
    fields.append(("alarm", alarms.get(report.event), 0))
    taken, pairs = [], []
    for name, value, places in fields:
        if value is not None and name not in taken:
            text = decimal(value, places) if places else str(value)
            taken.append(name)
            pairs.append(f"{quote(name)}={text.lower() if type(value) is bool else quote(text)}")
    return ["&".join(pairs).encode()]
