"""CASIC, the binary protocol of the ATGM336H and Quectel's L76K."""

import math
import struct

from geofix_host.formats.readers.protocols.fields import check_finite, checked_angles, receiver_day
from geofix_host.formats.readers.timeline import ESTIMATED, WEEK_MS, Epoch, Timeline

_DEAD_RECKONING, _2D, _3D, _WITH_SENSORS = _FIXES = 4, 6, 7, 8
_STEP_M = 1e-4


def _admit(timeline: Timeline, kind: str, uptime_ms: int, state: int, satellites: int) -> Epoch:
    epoch = timeline.admit(kind, "uptime", uptime_ms, state in _FIXES)
    epoch.quality = ESTIMATED if state == _DEAD_RECKONING else epoch.quality or 1
    epoch.satellites = satellites
    timeline.state(mode=3 if state >= _3D else 2, with_sensors=state == _WITH_SENSORS)
    return epoch


def _deviation_m(variance: float) -> float | None:
    return math.sqrt(variance) if 0 < variance < math.inf else None


def _pv(payload: bytes, timeline: Timeline) -> None:
    uptime_ms, state, satellites, *values = struct.unpack_from("<IB2xB4xf2d7f4x2f8x", payload)
    pdop, lon, lat, height, separation, variance, vertical_variance = values[:7]
    north, east, up, speed, course = values[7:]
    if state in _FIXES:
        check_finite(height, separation, speed, course)
        checked_angles(lat, lon)
    epoch = _admit(timeline, "CASIC-PV", uptime_ms, state, satellites)
    if state in _FIXES:
        epoch.offer_angles(_STEP_M, (lat, lon))
        epoch.offer_heights(_STEP_M, height, height - separation)
        epoch.speed_m_s, epoch.course_deg = speed, course % 360
        epoch.accuracy_m = _deviation_m(variance)
        timeline.state(
            pdop=pdop,
            velocity=(east, north, up),
            horizontal_accuracy_m=epoch.accuracy_m,
            vertical_accuracy_m=_deviation_m(vertical_variance),
        )


def _sol(payload: bytes, timeline: Timeline) -> None:
    uptime_ms, state, scale, satellites, week, *values = struct.unpack_from(
        "<IBxBxB5xH4d4f4xf", payload
    )
    seconds, x, y, z, variance, vx, vy, vz, pdop = values
    if state in _FIXES:
        check_finite(seconds, x, y, z, vx, vy, vz)
    epoch = _admit(timeline, "CASIC-SOL", uptime_ms, state, satellites)
    if state in _FIXES:
        epoch.offer_ecef(1.01 * _STEP_M, (x, y, z))
        epoch.ecef_velocity = (vx, vy, vz)
        epoch.accuracy_m = epoch.accuracy_m or _deviation_m(variance)
        timeline.state(pdop=pdop, accuracy_3d_m=_deviation_m(variance))
        if scale == 0 and 0 <= seconds * 1000 <= WEEK_MS:  # GPS time
            timeline.offer_stamp("week", round(seconds * 1000))
            timeline.offer_week(week, epoch.stamps["week"])


def _timeutc(payload: bytes, timeline: Timeline) -> None:
    uptime_ms, ms, year, *values = struct.unpack_from("<I8xHH6B2x", payload)
    month, day, hour, minute, second, valid = values
    if hour > 23 or minute > 59 or second > 60 or ms > 999:
        raise ValueError("it has no time of day")
    epoch = timeline.admit("CASIC-UTC", "uptime", uptime_ms, None)
    if valid:
        timeline.offer_stamp("utc", (hour * 3600 + minute * 60 + second) * 1000 + ms)
        epoch.date = receiver_day(year, month, day) or epoch.date


_READERS = {b"\x01\x02": _sol, b"\x01\x03": _pv, b"\x01\x10": _timeutc}


def read(data: bytes, timeline: Timeline) -> None:
    if reader := _READERS.get(data[4:6]):
        reader(data[6:-4], timeline)
