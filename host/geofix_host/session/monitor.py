"""Reports from a tracker's console or a bare receiver, through any number of unpluggings."""

import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, BinaryIO

import pynmea2

from geofix_host.errors import GeofixError
from geofix_host.formats.readers.epochs import epochs
from geofix_host.formats.readers.frames import frames, has_messages
from geofix_host.formats.readers.timeline import Epoch
from geofix_host.geodesy import reference
from geofix_host.session import live
from geofix_host.session.search import Search

Report = dict[str, Any]  # with the names of gpsd's reports
_GSV = re.compile(rb"\$[A-Z]{2}GSV,[\d,.A-F-]*\*[\dA-F]{2}")
_LISTED_S = 6


def _understood(data: bytes) -> bool:
    return b'{"class":' in data or has_messages(data)


def _report_of(epoch: Epoch) -> Report:
    report: Report = {"class": "TPV", "mode": 1, "time": epoch.time, "uSat": epoch.satellites}
    if not epoch.valid:
        return report
    if epoch.ecef:
        lat, lon, height = reference.ecef2geodetic(epoch.ecef)[0].tolist()
    else:
        (lat, lon), height = epoch.lat_lon, epoch.height_m
    return report | {
        "mode": None,
        "lat": lat,
        "lon": lon,
        "altHAE": height,
        "altMSL": epoch.msl_m,
        "speed": epoch.speed_m_s,
        "track": epoch.course_deg,
        "eph": epoch.accuracy_m,
    }


def _console_report(line: bytes) -> Report | None:
    with suppress(ValueError, RecursionError):
        return json.loads(line[line.rindex(b'{"class":') :])
    return None


class _SkyFromGsv:
    """SKY reports for a bare receiver. A satellite that is no longer listed is dropped."""

    def __init__(self) -> None:
        self._seen: dict[tuple[str, int], tuple[float, Report]] = {}
        self._has_list = False

    def signals(self) -> list[int] | None:
        """Of the satellites that are heard, or None if there is no list."""
        heard = [satellite["ss"] for _, satellite in self._seen.values() if satellite.get("ss")]
        return heard if self._has_list else None

    def take(self, lines: list[bytes], on_report: Callable[[Report], None]) -> None:
        now, listings = time.monotonic(), filter(None, map(_GSV.search, lines))
        for listing in listings:
            with suppress(ValueError):
                gsv = pynmea2.parse(listing[0].decode(), check=True)
                self._has_list = True
                for at in range(3, len(gsv.data) - 3, 4):
                    row = zip(("PRN", "el", "az", "ss"), gsv.data[at : at + 4], strict=True)
                    if "PRN" in (satellite := {name: int(text) for name, text in row if text}):
                        self._seen[gsv.talker, satellite["PRN"]] = now, satellite
                self._seen = {k: v for k, v in self._seen.items() if now - v[0] < _LISTED_S}
                on_report({"class": "SKY", "satellites": [v[1] for v in self._seen.values()]})


def watch(
    port: str,
    baud: int | None,
    record: BinaryIO | None,
    on_report: Callable[[Report], None],
    on_tick: Callable[[str | None], None],
) -> None:
    """Runs until a callback raises. `on_tick` comes often, with the error if the port is shut."""
    opened, sentences, search = False, _SkyFromGsv(), Search()

    def chunks() -> Iterator[bytes]:
        nonlocal opened
        rest = b""
        for chunk in live.listen(port, baud, _understood):
            opened = True
            if record:
                record.write(chunk)
                record.flush()
            *lines, rest = (rest[-8192:] + chunk).split(b"\n")
            for report in filter(None, map(_console_report, lines)):
                on_report(report)
            sentences.take(lines, on_report)
            search.overhear(chunk)
            on_tick(None)
            yield chunk

    while True:
        try:
            for epoch in epochs(frames(chunks())):
                if why := search.report(epoch, sentences.signals()):
                    on_report(why)
                on_report(_report_of(epoch))
        except GeofixError as error:
            if not opened:
                raise
            on_tick(str(error))
            time.sleep(0.3)
