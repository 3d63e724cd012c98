"""The fields of UBX's NAV messages, by struct or, slowly, by pyubx2. Lengths are in metres."""

import struct
from collections.abc import Callable
from typing import Any, NamedTuple

from geofix_host.formats.readers.timeline import Triple


class Status(NamedTuple):
    fix_type: int
    is_ok: bool
    is_differential: bool
    carrier: int = 0  # 1 for RTK float, 2 for RTK fixed
    satellites: int | None = None


class Nav(NamedTuple):
    week_ms: int
    status: Status | None = None
    ecef: Triple | None = None
    llh: tuple[float, float, float, float] | None = None  # with the height above sea level last
    accuracy_m: float | None = None
    is_invalid: bool = False
    motion: tuple[float, float] | None = None  # speed and course
    ecef_velocity: Triple | None = None
    week: int | None = None
    leap_s: int | None = None
    date: tuple[int, int, int] | None = None
    clock: tuple[int, int, int, int] | None = None  # hour, minute, second, nanoseconds


def _status(fix_type: int, flags: int, carrier: int = 0, satellites: int | None = None) -> Status:
    return Status(fix_type, bool(flags & 1), bool(flags & 2), carrier, satellites)


def _posecef(t: int, x: int, y: int, z: int, accuracy: int) -> Nav:
    return Nav(t, None, (x / 100, y / 100, z / 100), None, accuracy / 100)


def _hpposecef(t: int, *words: int) -> Nav:
    x, y, z, fine_x, fine_y, fine_z, flags, accuracy = words
    ecef = ((x * 100 + fine_x) / 1e4, (y * 100 + fine_y) / 1e4, (z * 100 + fine_z) / 1e4)
    return Nav(t, None, ecef, None, accuracy / 1e4, bool(flags & 1))


def _posllh(t: int, lon: int, lat: int, height: int, msl: int, accuracy: int) -> Nav:
    return Nav(t, None, None, (lat / 1e7, lon / 1e7, height / 1000, msl / 1000), accuracy / 1000)


def _hpposllh(flags: int, t: int, *words: int) -> Nav:
    lon, lat, height, msl, fine_lon, fine_lat, fine_height, fine_msl, accuracy = words
    angles = ((lat * 100 + fine_lat) / 1e9, (lon * 100 + fine_lon) / 1e9)
    heights = ((height * 10 + fine_height) / 1e4, (msl * 10 + fine_msl) / 1e4)
    return Nav(t, None, None, (*angles, *heights), accuracy / 1e4, bool(flags & 1))


def _sol(t: int, week: int, fix_type: int, flags: int, *words: int) -> Nav:
    x, y, z, accuracy, vx, vy, vz, satellites = words
    return Nav(
        t,
        _status(fix_type, flags, 0, satellites),
        (x / 100, y / 100, z / 100),
        accuracy_m=accuracy / 100,
        ecef_velocity=(vx / 100, vy / 100, vz / 100),
        week=week if flags & 12 == 12 else None,
    )


def _pvt(t: int, year: int, month: int, day: int, *words: int) -> Nav:
    hour, minute, second, known, nano, fix_type, flags, satellites, *rest = words
    lon, lat, height, msl, accuracy, speed, course, more_flags = rest
    return Nav(
        t,
        _status(fix_type, flags, flags >> 6, satellites),
        llh=(lat / 1e7, lon / 1e7, height / 1000, msl / 1000),
        accuracy_m=accuracy / 1000,
        is_invalid=bool(more_flags & 1),
        motion=(speed / 1000, course / 1e5),
        date=(year, month, day) if known & 1 else None,
        clock=(hour, minute, second, nano) if known & 2 else None,
    )


def _nav_status(t: int, fix_type: int, flags: int, known: int, more_flags: int) -> Nav:
    return Nav(t, _status(fix_type, flags, more_flags >> 6 if known & 2 else 0))


def _velned(t: int, speed: int, course: int) -> Nav:
    return Nav(t, motion=(speed / 100, course / 1e5))


def _timegps(t: int, week: int, leap_s: int, valid: int) -> Nav:
    return Nav(t, week=week if valid & 3 == 3 else None, leap_s=leap_s if valid & 4 else None)


# By id: the name, the layout of the fields that are read, and what makes them a Nav.
MESSAGES: dict[int, tuple[str, struct.Struct, Callable[..., Nav]]] = {
    0x01: ("POSECEF", struct.Struct("<I3iI"), _posecef),
    0x02: ("POSLLH", struct.Struct("<I4iI4x"), _posllh),
    0x03: ("STATUS", struct.Struct("<I4B8x"), _nav_status),
    0x06: ("SOL", struct.Struct("<I4xhBB3iI3i7xB4x"), _sol),
    0x07: ("PVT", struct.Struct("<IH6B4xiBBxB4iI16xii10xB5x"), _pvt),
    0x12: ("VELNED", struct.Struct("<I16xIi8x"), _velned),
    0x13: ("HPPOSECEF", struct.Struct("<4xI3i3bBI"), _hpposecef),
    0x14: ("HPPOSLLH", struct.Struct("<3xBI4i4bI4x"), _hpposllh),
    0x20: ("TIMEGPS", struct.Struct("<I4xhbB4x"), _timegps),
}
_SHORT_PVT_BYTES = 92  # a u-blox 7's, with its header and checksum


def by_pyubx2(data: bytes) -> Nav:
    from pyubx2 import UBXMessageError, UBXParseError, UBXReader, UBXTypeError

    name, layout, _ = MESSAGES[data[3]]
    layout.unpack_from(data[6:-2])  # which raises for one that is too short
    if name == "PVT" and len(data) == _SHORT_PVT_BYTES:
        data = data[:4] + b"\x5c\x00" + data[6:-2] + bytes(10)
    try:
        m: Any = UBXReader.parse(data, validate=0)
    except (UBXParseError, UBXTypeError, UBXMessageError) as error:
        raise ValueError(str(error)) from error
    found: dict[str, Any] = {}
    if name in ("POSECEF", "HPPOSECEF", "SOL"):
        found["ecef"] = (m.ecefX / 100, m.ecefY / 100, m.ecefZ / 100)
        found["accuracy_m"] = m.pAcc / (1000 if name == "HPPOSECEF" else 100)
        found["is_invalid"] = bool(getattr(m, "invalidEcef", 0))
    if name in ("PVT", "POSLLH", "HPPOSLLH"):
        found["llh"] = (m.lat, m.lon, m.height / 1000, m.hMSL / 1000)
        found["accuracy_m"] = m.hAcc / 1000
        found["is_invalid"] = bool(getattr(m, "invalidLlh", 0))
    if name == "PVT":
        found["status"] = Status(m.fixType, m.gnssFixOk, m.diffSoln, m.carrSoln, m.numSV)
        found["motion"] = (m.gSpeed / 1000, m.headMot)
        found["date"] = (m.year, m.month, m.day) if m.validDate else None
        found["clock"] = (m.hour, m.min, m.second, m.nano) if m.validTime else None
    elif name == "SOL":
        found["status"] = Status(m.gpsFix, m.gpsfixOK, m.diffSoln, 0, m.numSV)
        found["ecef_velocity"] = (m.ecefVX / 100, m.ecefVY / 100, m.ecefVZ / 100)
        found["week"] = m.week if m.wknSet and m.towSet else None
    elif name == "STATUS":
        found["status"] = Status(m.gpsFix, m.gpsFixOk, m.diffSoln, m.carrSoln * m.carrSolnValid)
    elif name == "VELNED":
        found["motion"] = (m.gSpeed / 100, m.heading)
    elif name == "TIMEGPS":
        found["week"] = m.week if m.weekValid and m.towValid else None
        found["leap_s"] = m.leapS if m.leapSValid else None
    return Nav(m.iTOW, **found)
