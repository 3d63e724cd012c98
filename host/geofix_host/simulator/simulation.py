"""A made-up receiver on a walk, for when there is no real one."""

import datetime
import math
import struct
from collections.abc import Iterator

import pynmea2
from pyubx2 import calc_checksum

from geofix_host.geodesy import reference, words

START = datetime.datetime(2026, 6, 1, 12, 0, 0)
_GPS_START = datetime.datetime(1980, 1, 6) - datetime.timedelta(seconds=18)
_SEPARATION_M = -21.3
_SPEED_M_S, _LAP_RADIUS_M = 1.5, 120


def place(seconds: float) -> tuple[float, float, float]:
    """Laps of a park in Oregon, where the longitude is past MicroPython's small integers."""
    turn = seconds * _SPEED_M_S / _LAP_RADIUS_M
    north, east = _LAP_RADIUS_M * math.sin(turn), _LAP_RADIUS_M * (1 - math.cos(turn))
    return 44.068724278 + north / 111_130, -121.312757202 + east / 80_130, 1108.75 + north / 40


def _sentence(talker: str, kind: str, fields: str) -> bytes:
    return f"{getattr(pynmea2, kind)(talker, kind, fields.split(','))}\r\n".encode()


def _frame(message_id: int, payload: bytes) -> bytes:
    body = struct.pack("<BBH", 1, message_id, len(payload)) + payload
    return b"\xb5\x62" + body + calc_checksum(body)


def in_minutes(degrees: float, width: int, sides: str, decimals: int) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60, decimals), 60)
    return f"{whole:0{width}.0f}{minutes:0{decimals + 3}.{decimals}f},{sides[bool(degrees < 0)]}"


def _course(seconds: float) -> float:
    return math.degrees(seconds * _SPEED_M_S / _LAP_RADIUS_M) % 360


def nmea(seconds: float, decimals: int = 5, sky: tuple[int, int] = (13, 10)) -> bytes:
    """An epoch as a u-blox M8 sends it, with `sky` GPS and GLONASS satellites in view."""
    lat, lon, height = place(seconds)
    now = START + datetime.timedelta(seconds=round(seconds, 3))
    clock = f"{now:%H%M%S.%f}"[:9]
    where = f"{in_minutes(lat, 2, 'NS', decimals)},{in_minutes(lon, 3, 'EW', decimals)}"
    knots, course = f"{_SPEED_M_S / 0.514444:.3f}", f"{_course(seconds):.2f}"
    msl = f"{height - _SEPARATION_M:.{3 if decimals > 5 else 1}f}"
    out = _sentence("GN", "RMC", f"{clock},A,{where},{knots},{course},{now:%d%m%y},,,R")
    out += _sentence("GN", "VTG", f"{course},T,,M,{knots},N,{_SPEED_M_S * 3.6:.3f},K,R")
    out += _sentence("GN", "GGA", f"{clock},{where},4,12,0.91,{msl},M,{_SEPARATION_M},M,,")
    for used in ("01,11,31,14,22,32,04,25,03,,,", "67,83,76,82,68,,,,,,,"):
        out += _sentence("GN", "GSA", f"A,3,{used},1.56,0.91,1.27")
    for talker, count, first in zip(("GP", "GL"), sky, (1, 65), strict=True):
        seen = [f"{first + n:02},{5 + n * 6:02},{n * 27:03},{20 + n:02}" for n in range(count)]
        for start in range(0, count, 4):
            numbering = f"{(count + 3) // 4},{start // 4 + 1},{count:02}"
            out += _sentence(talker, "GSV", ",".join([numbering, *seen[start : start + 4]]))
    return out + _sentence("GN", "GLL", f"{where},{clock},A,R")


def ubx(seconds: float) -> bytes:
    """NAV-PVT, POSECEF and HPPOSECEF, as a ZED-F9P with an RTK fix sends them."""
    llh = place(seconds)
    now = START + datetime.timedelta(seconds=round(seconds, 3))
    week_ms = round((now - _GPS_START).total_seconds() * 1000) % (7 * 86_400_000)
    lat, lon, height = words.to_words(llh, words.LLH)[0, :3].tolist()
    ecef = words.to_words(reference.geodetic2ecef(llh), words.ECEF)[0].tolist()
    pvt = struct.pack("<IH6BIi", week_ms, *now.timetuple()[:6], 7, 25, now.microsecond * 1000)
    pvt += struct.pack(
        "<4B4i2I", 3, 0x83, 0, 21, lon, lat, height, height - round(_SEPARATION_M * 1000), 14, 20
    )
    pvt += struct.pack("<12x2i8xH14x", round(_SPEED_M_S * 1000), round(_course(seconds) * 1e5), 156)
    return (
        _frame(0x07, pvt)
        + _frame(0x01, struct.pack("<I3iI", week_ms, *ecef[:3], 2))
        + _frame(0x13, struct.pack("<4xI3i3bxI", week_ms, *ecef, 244))
    )


def track(
    count: int, rate_hz: float = 1, sky: tuple[int, int] = (13, 10)
) -> Iterator[tuple[float, bytes]]:
    """(seconds, bytes) for each epoch, in both protocols."""
    for epoch in range(count):
        yield epoch / rate_hz, ubx(epoch / rate_hz) + nmea(epoch / rate_hz, sky=sky)
