"""What a test finds after its days in the field, in degrees and with times in UTC."""

import datetime
from typing import NamedTuple, Self

from geofix_host.positions.tracklog import LoggedFix


class Entry(NamedTuple):
    """Of the log. `event` is None for a plain point of the track."""

    time: datetime.datetime | None
    lat: float
    lon: float
    event: str | None
    name: str | None

    @classmethod
    def of(cls, record: LoggedFix) -> Self:
        time = None
        if record["date"] and record["time_ms"] is not None:
            day = datetime.datetime.fromisoformat(f"{record['date']}T00Z")
            time = day + datetime.timedelta(milliseconds=record["time_ms"])
        lat, lon = record["lat_e9"] / 1e9, record["lon_e9"] / 1e9
        return cls(time, lat, lon, record.get("event"), record.get("name"))


class Pulse(NamedTuple):
    """A time for which a pin was high. `end` is None if it still is."""

    start: datetime.datetime
    end: datetime.datetime | None
