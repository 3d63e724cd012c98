"""One report, as it waits in the queue: a line of JSON, which any format can be made from."""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix


def decimal(value: int, places: int) -> str:
    """Without a float, which would lose digits."""
    whole, part = divmod(abs(value), 10**places)
    return "-" * (value < 0) + f"{whole}.{str(10**places + part)[1:]}"


def _plain(value: "Any") -> "Any":
    """MicroPython's json writes what it is given, even if that cannot be read back."""
    if isinstance(value, float):
        return value if value - value == 0 else None
    return value if value is None or isinstance(value, (bool, int, str)) else str(value)


def line_of(fix: "Fix", event: "Any", name: "Any", regions: "Any", fields: "Any") -> bytes:
    seconds = fix.unix_time()
    own = {str(key): _plain(value) for key, value in fields.items()}
    values = [seconds and seconds * 1000 + (fix.time_ms or 0) % 1000] + list(fix.degrees())
    values += [fix.msl_mm, fix.height_mm, fix.speed_mm_s, fix.course_mdeg, fix.hdop_x100]
    values += [fix.horizontal_accuracy_mm, fix.vertical_accuracy_mm]
    values += [_plain(event), _plain(name), regions, own]
    return json.dumps(values, separators=(",", ":")).encode() + b"\n"


class Report:
    """`lat` and `lon` are text. A value that is not known is None."""

    def __init__(self, line: bytes) -> None:
        values = json.loads(line)
        self.unix_ms, self.lat, self.lon, self.msl_mm, self.height_mm = values[:5]
        self.speed_mm_s, self.course_mdeg, self.hdop_x100 = values[5:8]
        self.horizontal_accuracy_mm, self.vertical_accuracy_mm = values[8:10]
        self.event, self.name, self.regions, self.fields = values[10:14]
