"""A Fix's methods and floats. Text and floats are made when they are asked for, on the heap."""

import time

from geofix import precise
from geofix._viper import const
from geofix.receiver._calendar import from_days, to_days
from geofix.receiver._copying import copy as copy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix

_SYSTEM_NAMES = const("gps, glonass, galileo, beidou, qzss, navic, mixed")
_SYSTEMS = const(7)  # these two as in _fix.py
_UNKNOWN_COUNT = const(255)
_MINUTE_MS = const(60_000)
_LAST_MINUTE = const(23 * 60 + 59)  # which holds any leap second
_DAY_MS = const(86_400_000)
_THURSDAY = const(3)  # the first day of 1970, with Monday as 0
_METHODS = (
    "copy in_view clock iso_time degrees degrees_minutes dms datetime age_ms _described".split()
)
# A float's name, the integer that it comes from, and how many of those make one.
_SCALED = {
    "height_m": ("height_mm", 1000),
    "msl_m": ("msl_mm", 1000),
    "speed_m_s": ("speed_mm_s", 1000),
    "speed_kmh": ("speed_mm_s", 1000 / 3.6),
    "speed_mph": ("speed_mm_s", 447.04),
    "speed_knots": ("speed_mm_s", 1852 / 3.6),
    "course_deg": ("course_mdeg", 1000),
    "hdop": ("hdop_x100", 100),
    "vdop": ("vdop_x100", 100),
    "pdop": ("pdop_x100", 100),
}


def view(fix: "Fix", name: str) -> "Any":
    if name in _SCALED:
        source, per_unit = _SCALED[name]
        value = getattr(fix, source)
        return None if value is None else value / per_unit
    if name in ("latitude", "longitude"):
        return fix.llh and precise.llh_to_floats(fix.llh)[name == "longitude"]
    if name == "velocity_mm_s":
        return None if fix.east_mm_s is None else (fix.east_mm_s, fix.north_mm_s, fix.up_mm_s)
    if name in _METHODS:
        setattr(type(fix), name, globals()[name])  # so that it is found at once from now on
        return getattr(fix, name)
    raise AttributeError("a Fix has no " + name)


def in_view(fix: "Fix", system: "str | None" = None) -> "int | None":
    """Satellites in view of one system, such as "gps", or of all."""
    names = () if system is None else _SYSTEM_NAMES.split(", ")
    if names and system not in names:
        raise ValueError("the systems are " + _SYSTEM_NAMES)
    total = None
    for index in range(_SYSTEMS):
        count = fix._in_view[index]
        if count != _UNKNOWN_COUNT and (system is None or system == names[index]):
            total = (total or 0) + count
    return total


def clock(fix: "Fix") -> "str | None":
    """UTC as "23:59:60.250"."""
    if fix.time_ms is None:
        return None
    minutes = min(fix.time_ms // _MINUTE_MS, _LAST_MINUTE)
    ms = fix.time_ms - minutes * _MINUTE_MS
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{ms // 1000:02d}.{ms % 1000:03d}"


def iso_time(fix: "Fix") -> "str | None":
    """UTC as "2026-12-24T18:30:00.000Z"."""
    date = fix.date
    if date is None or fix.time_ms is None:
        return None
    return f"{date // 10000}-{date // 100 % 100:02d}-{date % 100:02d}T{clock(fix)}Z"


def degrees(fix: "Fix") -> "Any":
    """("44.068724278", "-121.312757202"), or None without a fix."""
    return fix.llh and precise.llh_to_text(fix.llh)[:2]


def degrees_minutes(fix: "Fix") -> "Any":
    """("44 04.12345668 N", "121 18.76543212 W"), or None without a fix."""
    return fix.llh and precise.llh_to_dm(fix.llh)


def dms(fix: "Fix") -> "Any":
    """("44 04 07.4074008 N", "121 18 45.9259272 W"), or None without a fix."""
    return fix.llh and precise.llh_to_dms(fix.llh)


def _described(fix: "Fix") -> str:
    return f"<Fix {iso_time(fix) or clock(fix)} {degrees(fix) or 'invalid'}>"


def datetime(fix: "Fix", utc_offset_min: int = 0) -> "Any":
    return calendar_time(fix.date, fix.time_ms, utc_offset_min * _MINUTE_MS)


def calendar_time(date: "int | None", time_ms: "int | None", later_ms: int) -> "Any":
    """As machine.RTC().datetime takes it: year, month, day, weekday, h, min, s, microseconds."""
    if date is None or time_ms is None:
        return None
    if time_ms >= _DAY_MS:  # no RTC knows a leap second, so the one before it is repeated
        time_ms -= 1000
    days, ms = divmod(time_ms + int(later_ms), _DAY_MS)
    days += to_days(date)
    date, weekday = from_days(days), (days + _THURSDAY) % 7
    day = (date // 10000, date // 100 % 100, date % 100, weekday)
    return day + (ms // 3_600_000, ms // 60_000 % 60, ms // 1000 % 60, ms % 1000 * 1000)


def age_ms(fix: "Fix") -> "int | None":
    """The longest that it can be since the fix came. Only a Reader knows."""
    if fix._heard_at is None:
        return None
    age = time.ticks_diff(time.ticks_ms(), fix._heard_at)
    return age if age >= 0 else None  # the ticks have wrapped round, after some days
