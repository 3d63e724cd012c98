"""Traccar's OsmAnd protocol: a position in a URL's query."""

from geofix.report._report import decimal
from geofix.report._url import quote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.report._report import Report


def _number(value: "int | None", places: int) -> "str | None":
    return None if value is None else decimal(value, places)


class Format:
    needs_the_time = is_a_query = True
    headers = ""

    def __init__(self, device: str, user: str, topic: str) -> None:
        self._device, self.topic = device, topic

    def messages(self, report: "Report") -> "list[tuple[bytes, bool]]":
        """Each with whether it tells of an event, and not of a position."""
        ms, speed = report.unix_ms, report.speed_mm_s
        fields = [
            ("id", self._device),
            ("timestamp", ms if ms % 1000 else ms // 1000),
            ("lat", report.lat),
            ("lon", report.lon),
            ("altitude", _number(report.msl_mm, 3)),
            ("speed", _number(speed and (speed * 1800 + 463) // 926, 3)),  # in knots
            ("bearing", _number(report.course_mdeg, 3)),
            ("accuracy", _number(report.horizontal_accuracy_mm, 3)),
            ("hdop", _number(report.hdop_x100, 2)),
            ("event", report.event),
            ("name", report.name),
        ]
        taken = [name for name, value in fields if value is not None]
        fields += [field for field in sorted(report.fields.items()) if field[0] not in taken]
        pairs = (f"{quote(name)}={_text(value)}" for name, value in fields if value is not None)
        return [("&".join(pairs).encode(), False)]


def _text(value: object) -> str:
    return quote(str(value).lower() if isinstance(value, bool) else str(value))
