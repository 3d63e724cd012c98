"""The position lines of SIMCom's and Quectel's cellular modems."""

import re

from geofix_host.formats.readers.protocols.nmea import (
    day_of,
    number,
    position,
    take_motion,
    time_ms,
)
from geofix_host.formats.readers.timeline import Epoch, Timeline, calendar_day, checked_angles

_STEP_M = 0.1
_SIGNS = ({"N": 1, "S": -1}, {"E": 1, "W": -1})
_CUT_SHORT = "a modem's line that lacks fields"


def _degrees(lat: str, lon: str) -> tuple[float, float]:
    north, east = number(lat), number(lon)
    if north is None or east is None:
        raise ValueError("it has a fix and no position")
    return checked_angles(north, east)


def _with_sides(fields: list[str]) -> tuple[float, float]:
    """Degrees and minutes, or decimal degrees, each with its hemisphere's letter."""
    if len(fields[0].partition(".")[0]) > 2:
        found = position(",".join(fields), False)
        return found[1] if found else _degrees("", "")
    if fields[1] not in _SIGNS[0] or fields[3] not in _SIGNS[1] or "-" in fields[0] + fields[2]:
        raise ValueError(f"{','.join(fields)} is no position")
    lat, lon = _degrees(fields[0], fields[2])
    return lat * _SIGNS[0][fields[1]], lon * _SIGNS[1][fields[3]]


def _report(timeline: Timeline, clock: str, angles: tuple[float, float], altitude: str) -> Epoch:
    altitude_m = number(altitude, 1e5)
    epoch = timeline.admit("modem", "utc", time_ms(clock), True, is_exact=False)
    epoch.offer_angles(_STEP_M, angles)
    if altitude_m is not None:
        epoch.offer_altitude(altitude_m, None)
    epoch.quality = epoch.quality or 1
    return epoch


def _count(text: str) -> int | None:
    count = number(text)
    return None if count is None else int(count)


def _cgnsinf(fields: list[str], timeline: Timeline) -> bool:
    if len(fields) < 15:
        raise ValueError(_CUT_SHORT)
    if fields[1] != "1":
        return False
    day = re.match(r"(\d{4})(\d\d)(\d\d)", fields[2])
    if not day:
        raise ValueError(f"{fields[2]!r} is no date")
    kmh, course = number(fields[6]), number(fields[7])
    satellites = _count(fields[15]) if len(fields) > 18 else None  # the SIM7070's is shorter
    epoch = _report(timeline, fields[2][8:], _degrees(*fields[3:5]), fields[5])
    epoch.date, epoch.satellites = calendar_day(*map(int, day.groups())), satellites
    epoch.speed_m_s = kmh and kmh / 3.6
    take_motion(epoch, None, course)
    return True


def _cgnssinfo(fields: list[str], timeline: Timeline) -> bool:
    if _count(fields[0]) not in (2, 3):
        return False
    first = 4 if fields[5:6] in (["N"], ["S"]) else 5  # after three or four systems' satellites
    if len(fields) < first + 12:
        raise ValueError(_CUT_SHORT)
    satellites = sum(_count(text) or 0 for text in fields[1:first])
    day, clock, altitude, knots, course = fields[first + 4 : first + 9]
    date, motion = day_of(day), (number(knots), number(course))
    epoch = _report(timeline, clock, _with_sides(fields[first : first + 4]), altitude)
    epoch.date, epoch.satellites = date, satellites or None
    take_motion(epoch, *motion)
    return True


def _qgpsloc(fields: list[str], timeline: Timeline) -> bool:
    if len(fields) not in (11, 13):
        raise ValueError(_CUT_SHORT)
    clock, *place, _, altitude, mode, _, kmh, _, day, satellites = fields
    if _count(mode) not in (2, 3):
        return False
    if len(place) == 2 and place[0].endswith(("N", "S")):
        place = [part for each in place for part in (each[:-1], each[-1:])]
    angles = _degrees(*place) if len(place) == 2 else _with_sides(place)
    date, speed, count = day_of(day), number(kmh), _count(satellites)
    epoch = _report(timeline, clock, angles, altitude)
    epoch.date, epoch.speed_m_s, epoch.satellites = date, speed and speed / 3.6, count
    return True


_READERS = {"CGNSINF": _cgnsinf, "UGNSINF": _cgnsinf, "CGNSSINFO": _cgnssinfo, "QGPSLOC": _qgpsloc}


def read(data: bytes, timeline: Timeline) -> None:
    name, _, text = data.decode("ascii")[1:].partition(":")
    if not _READERS[name]([field.strip() for field in text.split(",")], timeline):
        timeline.admit("modem", "utc", None, False)
