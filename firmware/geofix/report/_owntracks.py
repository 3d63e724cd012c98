"""OwnTracks's JSON, which Home Assistant reads too."""

import json

from geofix._viper import const
from geofix.report._url import quote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.report._reporter import Report
    from geofix.report._url import Url

NEEDS_THE_TIME = True
# For a receiver that states no accuracy. Home Assistant drops a position without one, or with 0.
_RANGE_ERROR_M = const(5)
_USUAL_HDOP_X100 = const(200)


def _whole(thousandths: "int | None") -> "int | None":
    return thousandths and (thousandths + 500) // 1000


def _level(name: str) -> str:
    """A broker hangs up on a wildcard or a control character."""
    return "".join(quote(c) if c in "/+#%" or c < " " or "~" < c < "\xa0" else c for c in name)


def _user(url: "Url | None") -> str:
    return (url and url.user) or "geofix"


def topic_of(device: str, url: "Url | None") -> str:
    return f"owntracks/{_level(_user(url))}/{_level(device)}"


def headers(device: str, url: "Url") -> str:
    names = f"X-Limit-U: {quote(_user(url))}\r\nX-Limit-D: {quote(device)}\r\n"
    return "Content-Type: application/json\r\n" + names


def doubt(start: bytes) -> "str | None":
    """Of an answer that begins so. Home Assistant answers an unknown webhook with an empty 200."""
    return None if start in (b"[", b"{") else "sent no JSON: is the webhook in REPORT_TO right?"


def _may_be_home_assistant(url: "Url | None") -> bool:
    """Which ignores every location between a transition into a fence and the one out of it."""
    if url is None:
        return False
    return url.scheme.startswith("mqtt") or not url.path.partition("?")[0].endswith("/pub")


def messages(report: "Report", device: str, url: "Url | None") -> "list[bytes]":
    topic = topic_of(device, url)
    event, speed = report.event, report.speed_mm_s
    if report.lat is None:  # and a location must have one
        status = dict(report.fields, _type="status", event=event, tid=device[-2:], topic=topic)
        return [json.dumps(status).encode()]
    is_crossing, is_about_the_fix = event in ("enter", "leave"), event in ("lost", "found")
    has_transition = event == "leave" or (is_crossing and not _may_be_home_assistant(url))
    # A transition with no name crashes the Recorder.
    fence = "fence" if report.name is None else str(report.name)
    location = {
        "_type": "location",
        "alt": _whole(report.msl_mm),
        "vac": _whole(report.vertical_accuracy_mm),
        "vel": _whole(speed and speed * 18 // 5),  # in km/h
        "cog": report.course_mdeg and (report.course_mdeg + 500) // 1000 % 360,
        "inregions": report.regions or None,
        "t": "c" if is_crossing else "u" if event and not is_about_the_fix else None,  # its trigger
        "poi": None if is_crossing else "fix " + event if is_about_the_fix else report.name,
    }
    if not has_transition:
        location.update(event=event, desc=fence if is_crossing else None)
    for name, value in report.fields.items():
        if location.get(name) is None:
            location[name] = value
    found = [_message(report, location, device, topic)]
    if has_transition:
        crossing = {"_type": "transition", "event": event, "desc": fence}
        crossing["wtst"] = report.unix_ms // 1000
        found.append(_message(report, crossing, device, topic + "/event"))
    return found


def _message(report: "Report", fields: "dict[str, Any]", device: str, topic: str) -> bytes:
    accuracy_m = _whole(report.horizontal_accuracy_mm)
    fields.update(tst=report.unix_ms // 1000, tid=device[-2:], topic=topic, lat=None, lon=None)
    if accuracy_m is None and not fields.get("acc"):
        accuracy_m = ((report.hdop_x100 or _USUAL_HDOP_X100) * _RANGE_ERROR_M + 50) // 100
    if accuracy_m is not None:
        fields["acc"] = max(accuracy_m, 1)
    known = {name: value for name, value in fields.items() if value is not None}
    return (f'{{"lat":{report.lat},"lon":{report.lon},' + json.dumps(known)[1:]).encode()
