"""UBX messages. A parser gets the window, where the payload begins, and its time of week."""

from geofix._viper import const
from geofix.precise import words
from geofix.receiver._calendar import checked_date, from_days, to_days
from geofix.receiver._scanner import MALFORMED, MESSAGE, put_word

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver._epoch import Epoch

_DAY_MS = const(86400000)
_GPS_EPOCH_DAYS = const(3657)
# A position with no flag to go by is a fix if it is this accurate. An M10 with no fix claimed 27 m.
_BELIEVABLE_MM = const(25000)

# Ranks, which _nmea.py's fit between.
_LLH_RANK = const(2)  # 1e-7 degree is 11 mm
_ECEF_RANK = const(3)
_FINE_ECEF_RANK = const(7)
_FINE_LLH_RANK = const(8)

_word = words()


def _signed(w: bytearray, at: int) -> "Any":
    """None for a word so large that it means "unknown", and would need the heap."""
    return _word[0] if -0x20000000 < put_word(w, at, _word, 0) < 0x20000000 else None


def _unsigned(w: bytearray, at: int) -> "Any":
    return None if put_word(w, at, _word, 0) >> 29 else _word[0]


def _fine(w: bytearray, at: int, limit: int) -> int:
    value = (w[at] ^ 128) - 128
    if not -limit <= value <= limit:
        w[MALFORMED] = 1
    return value


def _stage_ecef(w: bytearray, epoch: "Epoch", at: int, fine_at: int) -> None:
    for axis in range(3):
        put_word(w, at + 4 * axis, epoch.staged, axis)
        epoch.staged[axis + 3] = fine_at and _fine(w, fine_at + axis, 99)


def _stage_angles(w: bytearray, epoch: "Epoch", at: int, fine_at: int) -> None:
    llh = epoch.staged
    half_lon = put_word(w, at, llh, 1)
    half_lat = put_word(w, at + 4, llh, 0)
    llh[4] = fine_at and _fine(w, fine_at, 99)
    llh[3] = fine_at and _fine(w, fine_at + 1, 99)
    if not (
        -900000000 <= half_lon <= 900000000 - (w[at] & 1)
        and -450000000 <= half_lat <= 450000000 - (w[at + 4] & 1)
    ):
        w[MALFORMED] = 1


def _judge_by_accuracy(epoch: "Epoch", accuracy_mm: "int | None") -> None:
    if not epoch.has_status and accuracy_mm is not None and accuracy_mm <= _BELIEVABLE_MM:
        epoch.plausible = True


def _admit_status(w: bytearray, epoch: "Epoch", kind: int, week_ms: int, at: int) -> bool:
    """For the messages that have a fix type at `at` and, after it, the OK and DGPS bits."""
    valid = 2 <= w[at] <= 5 and w[at + 1] & 1 == 1
    if w[MALFORMED] or not epoch.admit_ubx(kind, week_ms, valid):
        return False
    epoch.has_status = True
    epoch.plausible = False
    fix = epoch.fix
    fix.mode = 2 if w[at] == 2 else 3
    fix.quality = fix.quality or 1 + (w[at + 1] >> 1 & 1)
    return True


def _take_ecef(w: bytearray, epoch: "Epoch", accuracy_at: int) -> None:
    epoch.take_ecef(_ECEF_RANK)
    accuracy_cm = _unsigned(w, accuracy_at)
    if epoch.ecef_rank == _ECEF_RANK and accuracy_cm is not None and accuracy_cm < 100000000:
        epoch.fix.accuracy_mm = accuracy_cm * 10


def _take_llh(w: bytearray, epoch: "Epoch", at: int) -> None:
    """Longitude, latitude, both heights and both accuracies, as PVT and POSLLH lay them out."""
    epoch.take_angles(_LLH_RANK)
    epoch.take_heights(_LLH_RANK, _signed(w, at + 8), 0, _signed(w, at + 12))
    if epoch.angle_rank != _FINE_LLH_RANK:
        epoch.fix.horizontal_accuracy_mm = _unsigned(w, at + 16)
        epoch.fix.vertical_accuracy_mm = _unsigned(w, at + 20)


def _take_week(w: bytearray, epoch: "Epoch", at: int, week_ms: int) -> None:
    fix = epoch.fix
    if fix.date is None:
        utc_ms = week_ms - epoch.leap_ms
        if fix.time_ms is None:
            fix.time_ms = utc_ms % _DAY_MS
        # The day of the time in hand, which may be a leap second or rounded otherwise.
        days = (utc_ms - fix.time_ms + _DAY_MS // 2) // _DAY_MS
        fix.date = from_days(_GPS_EPOCH_DAYS + (w[at] | w[at + 1] << 8) * 7 + days)


def _posecef(w: bytearray, epoch: "Epoch", at: int, week_ms: int) -> None:
    _stage_ecef(w, epoch, at + 4, 0)
    if epoch.admit_ubx(0x20, week_ms, None):
        _take_ecef(w, epoch, at + 16)
        _judge_by_accuracy(epoch, epoch.fix.accuracy_mm)


def _hpposecef(w: bytearray, epoch: "Epoch", at: int, week_ms: int) -> None:
    _stage_ecef(w, epoch, at + 8, at + 20)
    if not w[MALFORMED] and epoch.admit_ubx(0x40, week_ms, None) and not w[at + 23] & 1:
        epoch.take_ecef(_FINE_ECEF_RANK)
        epoch.fix.accuracy_mm = _from_tenths(w, at + 24)
        _judge_by_accuracy(epoch, epoch.fix.accuracy_mm)


def _from_tenths(w: bytearray, at: int) -> "int | None":
    tenths = _unsigned(w, at)
    return tenths and (tenths - 1) // 10 + 1  # up, so that 0.4 mm is not "exact"


def _posllh(w: bytearray, epoch: "Epoch", at: int, week_ms: int) -> None:
    _stage_angles(w, epoch, at + 4, 0)
    if not w[MALFORMED] and epoch.admit_ubx(0x80, week_ms, None):
        _take_llh(w, epoch, at + 4)
        _judge_by_accuracy(epoch, epoch.fix.horizontal_accuracy_mm)


def _hpposllh(w: bytearray, epoch: "Epoch", at: int, week_ms: int) -> None:
    _stage_angles(w, epoch, at + 8, at + 24)
    tenths = _fine(w, at + 26, 9)
    if not w[MALFORMED] and epoch.admit_ubx(0x100, week_ms, None) and not w[at + 3] & 1:
        msl_mm = _signed(w, at + 20)
        if msl_mm is not None:
            msl_mm += ((w[at + 27] ^ 128) - 123) // 10
        epoch.take_angles(_FINE_LLH_RANK)
        epoch.take_heights(_FINE_LLH_RANK, _signed(w, at + 16), tenths, msl_mm)
        epoch.fix.horizontal_accuracy_mm = _from_tenths(w, at + 28)
        epoch.fix.vertical_accuracy_mm = _from_tenths(w, at + 32)
        _judge_by_accuracy(epoch, epoch.fix.horizontal_accuracy_mm)


def _sol(w: bytearray, epoch: "Epoch", at: int, week_ms: int) -> None:
    _stage_ecef(w, epoch, at + 12, 0)
    if _admit_status(w, epoch, 0x200, week_ms, at + 10):
        _take_ecef(w, epoch, at + 24)
        epoch.fix.pdop_x100 = w[at + 44] | w[at + 45] << 8
        epoch.fix.satellites = w[at + 47]
        if w[at + 11] & 12 == 12:  # the week and the time of week are known
            _take_week(w, epoch, at + 8, week_ms)


def _pvt(w: bytearray, epoch: "Epoch", at: int, week_ms: int) -> None:
    _stage_angles(w, epoch, at + 24, 0)
    utc_ms = None
    if w[at + 11] & 2 and w[at + 8] < 24 and w[at + 9] < 60 and w[at + 10] <= 60:
        utc_ms = ((w[at + 8] * 60 + w[at + 9]) * 60 + w[at + 10]) * 1000
        utc_ms += ((_signed(w, at + 16) or 0) // 500000 + 1) // 2
        leap_ms = (week_ms - utc_ms + 500) % _DAY_MS // 1000 * 1000
        if leap_ms < 60000 and not w[MALFORMED]:
            epoch.leap_ms = leap_ms
    if not _admit_status(w, epoch, 0x400, week_ms, at + 20):
        return
    fix = epoch.fix
    _take_llh(w, epoch, at + 24)
    if w[at + 21] >> 6:
        fix.quality = 5 if w[at + 21] >> 6 == 1 else 4
    fix.satellites = w[at + 23]
    fix.speed_mm_s = _unsigned(w, at + 60)
    course_e5 = _signed(w, at + 64)
    fix.course_mdeg = course_e5 and (course_e5 // 50 + 1) // 2 % 360000
    fix.pdop_x100 = w[at + 76] | w[at + 77] << 8
    if utc_ms is not None:
        date = checked_date(w[at + 4] | w[at + 5] << 8, w[at + 6], w[at + 7])
        # The second is rounded, and the nanoseconds can carry it into another day.
        days = 0 if w[at + 10] == 60 else utc_ms // _DAY_MS
        fix.time_ms = utc_ms - days * _DAY_MS
        if date and w[at + 11] & 1:
            fix.date = from_days(to_days(date) + days) if days else date


def _status(w: bytearray, epoch: "Epoch", at: int, week_ms: int) -> None:
    _admit_status(w, epoch, 0x800, week_ms, at + 4)


def _timegps(w: bytearray, epoch: "Epoch", at: int, week_ms: int) -> None:
    if w[at + 11] & 4 and w[at + 10] < 60:
        epoch.leap_ms = w[at + 10] * 1000
    if epoch.admit_ubx(0x20000, week_ms, None) and w[at + 11] & 3 == 3:
        _take_week(w, epoch, at + 8, week_ms)


def _eoe(w: bytearray, epoch: "Epoch", at: int, week_ms: int) -> None:
    if not epoch.closed and epoch.admit_ubx(0, week_ms, None):
        epoch.close()


# NAV messages, by id.
_PARSERS = {
    0x01: _posecef,
    0x02: _posllh,
    0x03: _status,
    0x06: _sol,
    0x07: _pvt,
    0x13: _hpposecef,
    0x14: _hpposllh,
    0x20: _timegps,
    0x61: _eoe,
}
_LEAST_LENGTHS = {1: 20, 2: 28, 3: 16, 6: 52, 7: 84, 0x13: 28, 0x14: 36, 0x20: 16, 0x61: 4}


def parse(w: bytearray, epoch: "Epoch") -> None:
    at = w[MESSAGE] + 6
    group, message, length = w[at - 4], w[at - 3], w[at - 2]
    if group == 1 and message in _PARSERS:
        time_at = at + 4 if 0x13 <= message <= 0x14 else at  # those two begin with a version
        week_ms = _unsigned(w, time_at) if length >= _LEAST_LENGTHS[message] else None
        if week_ms is None or week_ms > 7 * _DAY_MS:
            w[MALFORMED] = 1
        else:
            _PARSERS[message](w, epoch, at, week_ms)
    elif group == 5 and length == 2:
        epoch.answer = message << 16 | w[at] << 8 | w[at + 1]
