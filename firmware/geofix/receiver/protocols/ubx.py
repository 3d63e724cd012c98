"""u-blox's UBX. A parser gets the payload's place, and returns whether the message is sound."""

from geofix._viper import const
from geofix.receiver._calendar import checked_date, from_days, to_days
from geofix.receiver.binary import gps_time, integer, put_position

from geofix.receiver._words import frame_ubx  # isort: skip  (binary has loaded it)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Decoder

# As in binary.py and epoch.py. A private constant is quicker than an import, and takes no RAM.
_U16 = const(2)
_U32 = const(4)
_I16 = const(10)
_I32 = const(12)
_XYZ = const(0)
_LON_LAT = const(3)
_NO_FIX = const(0)
_FIX = const(1)
_UNSURE = const(2)
_SILENT = const(3)
_FINEST = const(100)

_HEADER = const(6)
_OVERHEAD = const(8)
_LONGEST_WANTED = const(1536)
_NAV = const(0x01)
_ACK = const(0x05)
_PARSER = const(0)  # the parts of an entry in _PARSERS
_SHORTEST = const(1)
_TIME_AT = const(2)

_DAY_MS = const(86_400_000)
_WEEK_MS = const(7 * _DAY_MS)
# A position with no flag to go by is a fix if it is this accurate. An M10 with no fix claimed 27 m.
_BELIEVABLE_MM = const(25_000)
_CM_STEP = const(10_000)
_LLH_STEP = const(11_100)  # 1e-7 degree
_FINE_ECEF_STEP = const(101)  # so that HPPOSLLH, which needs no conversion, wins a tie

# Types of fix, and the flags after them.
_DEAD_RECKONING = const(1)
_3D = const(3)
_WITH_SENSORS = const(4)
_TIME_ONLY = const(5)
_FIX_OK = const(0x01)
_DIFFERENTIAL = const(0x02)
_INVALID = const(0x01)  # in the flags of each message that has such a bit
# Qualities, as in GGA.
_RTK_FIXED = const(4)
_RTK_FLOAT = const(5)
_ESTIMATED = const(6)
_SURVEYED = const(7)

# The kinds of message, each by its bit.
_POSECEF = const(1 << 0)
_POSLLH = const(1 << 1)
_STATUS = const(1 << 2)
_SOL = const(1 << 3)
_PVT = const(1 << 4)
_VELECEF = const(1 << 5)
_VELNED = const(1 << 6)
_HPECEF = const(1 << 7)
_HPLLH = const(1 << 8)
_TIMEGPS = const(1 << 9)
_EOE = const(1 << 10)
_KINDS = const(11)


class Protocol:
    sync = 0xB5

    def __init__(self, decoder: "Decoder") -> None:
        self.epoch = decoder.epoch
        self.time = gps_time(self.epoch)
        self.week_ms: Any = 0  # of the message in hand
        self.has_status = False  # the stream has PVT, SOL or STATUS
        self.handlers: dict[int, Any] = {}  # users', by class and id
        self.parsers: dict[int, Any] = {}  # more of geofix's own, such as Sky's
        self._decoder = decoder
        self._answer: int | None = None
        self.key = 0  # the class and id of the frame in hand
        self.kind = self.epoch.new_kinds(_KINDS)
        self.frame, self.parse = self._frame, self._parse  # found sooner than methods are

    def want_long_frames(self) -> None:
        self._decoder.make_room(_LONGEST_WANTED + _OVERHEAD)

    def on_message(self, message_class: int, message_id: int, handler: "Any") -> "Any":
        """Returns the handler that this one replaces, if any."""
        if not (0 <= message_class <= 255 and 0 <= message_id <= 255):
            raise ValueError("a UBX class and id are each from 0 to 255")
        replaced = self.handlers.pop(message_class << 8 | message_id, None)
        if handler:
            self.handlers[message_class << 8 | message_id] = handler
            self.want_long_frames()
        return replaced

    def acknowledged(self, message_class: int, message_id: int) -> "bool | None":
        answer = self._answer
        if answer is None or answer & 0xFFFF != message_class << 8 | message_id:
            return None
        self._answer = None
        return answer >> 16 == 1

    _frame = frame_ubx

    def wants(self, length: int) -> bool:
        """Whether the long frame in hand is worth waiting for."""
        return length <= _LONGEST_WANTED and (self.key in self.handlers or self.key in self.parsers)

    def _parse(self, data: bytearray, at: int) -> bool:
        at += _HEADER
        if self.key not in _PARSERS:
            return _parse_other(self, data, at)
        if self.handlers:
            _parse_other(self, data, at)
        entry = _PARSERS[self.key]
        self.week_ms = integer(data, at + entry[_TIME_AT], _U32, 1)
        if self.week_ms is None or (data[at - 2] < entry[_SHORTEST] and not data[at - 1]):
            return False
        return self.week_ms <= _WEEK_MS and entry[_PARSER](self, data, at)


def _parse_other(ubx: Protocol, data: bytearray, at: int) -> bool:
    end = at + data[at - 2] + 256 * data[at - 1]
    if ubx.key in ubx.handlers:
        ubx.epoch.tell(ubx.handlers[ubx.key], memoryview(data)[at:end])
    if ubx.key in ubx.parsers:
        return ubx.parsers[ubx.key](data, at, end)
    if ubx.key >> 8 == _ACK and end - at == 2:
        ubx._answer = (ubx.key & 0xFF) << 16 | data[at] << 8 | data[at + 1]
    return True


def _admit(ubx: Protocol, kind: int, says: int) -> bool:
    epoch = ubx.epoch
    if ubx.week_ms == epoch.week_ms:
        return epoch.admit(kind * ubx.kind, True, says)
    return ubx.time.admit(kind * ubx.kind, ubx.week_ms, says)


def _judge_by_accuracy(ubx: Protocol, accuracy_mm: "int | None") -> None:
    if accuracy_mm is not None and accuracy_mm <= _BELIEVABLE_MM:
        ubx.epoch.plausible = True


def _from_tenths(data: bytearray, at: int) -> "int | None":
    tenths = integer(data, at, _U32, 1)
    return tenths and (tenths - 1) // 10 + 1  # up, so that 0.4 mm is not "exact"


def _says(data: bytearray, at: int) -> int:
    """`at` is the type of fix, and the flags follow it."""
    return _FIX if _DEAD_RECKONING <= data[at] <= _TIME_ONLY and data[at + 1] & _FIX_OK else _NO_FIX


def _take_status(ubx: Protocol, data: bytearray, at: int, carrier: int) -> None:
    """`carrier` is 1 for RTK float and 2 for RTK fixed."""
    ubx.has_status = True
    ubx.epoch.plausible = False
    fix = ubx.epoch.fix
    fix.mode = 3 if data[at] >= _3D else 2
    fix.dead_reckoning = data[at] == _WITH_SENSORS
    if data[at] == _DEAD_RECKONING:
        fix.quality = _ESTIMATED
    elif data[at] == _TIME_ONLY:
        fix.quality = _SURVEYED
    elif carrier:
        fix.quality = _RTK_FLOAT if carrier == 1 else _RTK_FIXED
    elif not fix.quality:
        fix.quality = 2 if data[at + 1] & _DIFFERENTIAL else 1


def _take_ecef(epoch: "Any", accuracy_mm: "int | None") -> None:
    epoch.offer_ecef(_CM_STEP)
    if epoch.ecef_step == _CM_STEP and accuracy_mm is not None:
        epoch.fix.accuracy_mm = accuracy_mm


def _take_llh(epoch: "Any", data: bytearray, at: int) -> None:
    """Longitude, latitude, both heights and both accuracies, as PVT and POSLLH lay them out."""
    epoch.offer_angles(_LLH_STEP)
    epoch.offer_height(_LLH_STEP, integer(data, at + 8, _I32, 1), 0)
    epoch.offer_sea_level(_LLH_STEP, integer(data, at + 12, _I32, 1))
    if epoch.angle_step != _FINEST:
        epoch.fix.horizontal_accuracy_mm = integer(data, at + 16, _U32, 1)
        epoch.fix.vertical_accuracy_mm = integer(data, at + 20, _U32, 1)


def _take_ned(fix: "Any", data: bytearray, at: int, unit_mm: int) -> None:
    fix.north_mm_s = integer(data, at, _I32, unit_mm)
    fix.east_mm_s = integer(data, at + 4, _I32, unit_mm)
    down = integer(data, at + 8, _I32, unit_mm)
    if down is None or fix.north_mm_s is None or fix.east_mm_s is None:
        fix.north_mm_s = fix.east_mm_s = None
    else:
        fix.up_mm_s = -down


def _take_ground_motion(fix: "Any", data: bytearray, at: int, unit_mm: int) -> None:
    fix.speed_mm_s = integer(data, at, _U32, unit_mm)
    course_e5 = integer(data, at + 4, _I32, 1)
    fix.course_mdeg = course_e5 and (course_e5 // 50 + 1) // 2 % 360_000


def _take_ecef_velocity(epoch: "Any", data: bytearray, at: int) -> None:
    if epoch.fix.east_mm_s is None:
        x = integer(data, at, _I32, 10)
        y = integer(data, at + 4, _I32, 10)
        epoch.offer_ecef_velocity(x, y, integer(data, at + 8, _I32, 10))


# POSECEF: time 0; x, y, z in cm 4; accuracy in cm 16.
def _posecef(ubx: Protocol, data: bytearray, at: int) -> bool:
    put_position(data, at + 4, 0, ubx.epoch.staged, _XYZ)
    if _admit(ubx, _POSECEF, _UNSURE):
        _take_ecef(ubx.epoch, integer(data, at + 16, _U32, 10))
        if not ubx.has_status:
            _judge_by_accuracy(ubx, ubx.epoch.fix.accuracy_mm)
    return True


# HPPOSECEF: time 4; x, y, z in cm 8; their fine parts 20; flags 23; accuracy in 0.1 mm 24.
def _hpposecef(ubx: Protocol, data: bytearray, at: int) -> bool:
    if not put_position(data, at + 8, at + 20, ubx.epoch.staged, _XYZ):
        return False
    if _admit(ubx, _HPECEF, _UNSURE) and not data[at + 23] & _INVALID:
        ubx.epoch.offer_ecef(_FINE_ECEF_STEP)
        ubx.epoch.fix.accuracy_mm = _from_tenths(data, at + 24)
        if not ubx.has_status:
            _judge_by_accuracy(ubx, ubx.epoch.fix.accuracy_mm)
    return True


# POSLLH: time 0; the position 4.
def _posllh(ubx: Protocol, data: bytearray, at: int) -> bool:
    if not put_position(data, at + 4, 0, ubx.epoch.staged, _LON_LAT):
        return False
    if _admit(ubx, _POSLLH, _UNSURE):
        _take_llh(ubx.epoch, data, at + 4)
        if not ubx.has_status:
            _judge_by_accuracy(ubx, ubx.epoch.fix.horizontal_accuracy_mm)
    return True


# HPPOSLLH: flags 3; time 4; longitude, latitude and both heights 8; their fine parts 24;
# both accuracies in 0.1 mm 28.
def _hpposllh(ubx: Protocol, data: bytearray, at: int) -> bool:
    if 9 < data[at + 26] < 256 - 9 or not put_position(
        data, at + 8, at + 24, ubx.epoch.staged, _LON_LAT
    ):
        return False
    if _admit(ubx, _HPLLH, _UNSURE) and not data[at + 3] & _INVALID:
        _take_fine_llh(ubx.epoch, data, at)
        if not ubx.has_status:
            _judge_by_accuracy(ubx, ubx.epoch.fix.horizontal_accuracy_mm)
    return True


def _take_fine_llh(epoch: "Any", data: bytearray, at: int) -> None:
    epoch.offer_angles(_FINEST)
    mm = integer(data, at + 16, _I32, 1)
    epoch.offer_height(_FINEST, mm, (data[at + 26] ^ 0x80) - 0x80)
    mm = integer(data, at + 20, _I32, 1)
    if mm is not None:
        epoch.offer_sea_level(_FINEST, mm + ((data[at + 27] ^ 0x80) - 0x80 + 5) // 10)
    epoch.fix.horizontal_accuracy_mm = _from_tenths(data, at + 28)
    epoch.fix.vertical_accuracy_mm = _from_tenths(data, at + 32)


_WEEK_AND_TIME_KNOWN = const(0x0C)


# SOL: time 0; week 8; type of fix 10; flags 11; x, y, z in cm 12; accuracy in cm 24;
# velocity in cm/s 28; PDOP 44; satellites 47.
def _sol(ubx: Protocol, data: bytearray, at: int) -> bool:
    epoch = ubx.epoch
    put_position(data, at + 12, 0, epoch.staged, _XYZ)
    if _admit(ubx, _SOL, _says(data, at + 10)):
        _take_status(ubx, data, at + 10, 0)
        _take_ecef(epoch, integer(data, at + 24, _U32, 10))
        _take_ecef_velocity(epoch, data, at + 28)
        epoch.fix.pdop_x100 = integer(data, at + 44, _U16, 1)
        epoch.fix.satellites = data[at + 47]
        if data[at + 11] & _WEEK_AND_TIME_KNOWN == _WEEK_AND_TIME_KNOWN:
            ubx.time.offer_week(integer(data, at + 8, _I16, 1))
    return True


_DATE_KNOWN = const(0x01)
_TIME_KNOWN = const(0x02)
_CARRIER_SHIFT = const(6)


# PVT: time 0; year 4; month, day, hour, minute, second 6; which are known 11; nanoseconds 16;
# type of fix 20; flags 21; satellites 23; the position 24; velocity north, east, down 48;
# speed and course 60; PDOP 76; more flags 78.
def _pvt(ubx: Protocol, data: bytearray, at: int) -> bool:
    if not put_position(data, at + 24, 0, ubx.epoch.staged, _LON_LAT):
        return False
    utc_ms = _pvt_time(ubx, data, at)
    says = _says(data, at + 20)
    # A timing receiver that was never told where it is sends 0, 0.
    if data[at + 20] == _TIME_ONLY and not ubx.epoch.staged[0] and not ubx.epoch.staged[1]:
        says = _NO_FIX
    if _admit(ubx, _PVT, _NO_FIX if data[at + 78] & _INVALID else says):
        _take_pvt(ubx, data, at)
        if utc_ms is not None:
            _pvt_date(ubx.epoch.fix, data, at, utc_ms)
    return True


def _take_pvt(ubx: Protocol, data: bytearray, at: int) -> None:
    fix = ubx.epoch.fix
    _take_status(ubx, data, at + 20, data[at + 21] >> _CARRIER_SHIFT)
    _take_llh(ubx.epoch, data, at + 24)
    _take_ned(fix, data, at + 48, 1)
    _take_ground_motion(fix, data, at + 60, 1)
    fix.satellites = data[at + 23]
    fix.pdop_x100 = data[at + 76] | data[at + 77] << 8


def _pvt_time(ubx: Protocol, data: bytearray, at: int) -> "int | None":
    if (
        not data[at + 11] & _TIME_KNOWN
        or data[at + 8] > 23
        or data[at + 9] > 59
        or data[at + 10] > 60
    ):
        return None
    utc_ms = ((data[at + 8] * 60 + data[at + 9]) * 60 + data[at + 10]) * 1000
    utc_ms += ((integer(data, at + 16, _I32, 1) or 0) // 500_000 + 1) // 2
    leap_ms = (ubx.week_ms - utc_ms + 500) % _DAY_MS // 1000 * 1000
    if leap_ms < 60_000:
        ubx.time.state_leap(leap_ms)
    return utc_ms


def _pvt_date(fix: "Any", data: bytearray, at: int, utc_ms: int) -> None:
    # The second is rounded, and the nanoseconds can carry it into another day.
    days = 0 if data[at + 10] == 60 else utc_ms // _DAY_MS
    fix.time_ms = utc_ms - days * _DAY_MS
    if data[at + 11] & _DATE_KNOWN:
        fix.date = checked_date(data[at + 4] | data[at + 5] << 8, data[at + 6], data[at + 7])
        if days and fix.date:
            fix.date = from_days(to_days(fix.date) + days)


_CARRIER_KNOWN = const(0x02)


# STATUS: time 0; type of fix 4; flags 5; whether the carrier's state is known 6; that state 7.
def _status(ubx: Protocol, data: bytearray, at: int) -> bool:
    if _admit(ubx, _STATUS, _says(data, at + 4)):
        carrier = data[at + 6] & _CARRIER_KNOWN and data[at + 7] >> _CARRIER_SHIFT
        _take_status(ubx, data, at + 4, carrier)
    return True


# VELECEF: time 0; velocity in cm/s 4.
def _velecef(ubx: Protocol, data: bytearray, at: int) -> bool:
    if _admit(ubx, _VELECEF, _SILENT) and ubx.epoch.fix.east_mm_s is None:
        _take_ecef_velocity(ubx.epoch, data, at + 4)
    return True


# VELNED: time 0; velocity north, east, down in cm/s 4; speed over the ground and course 20.
def _velned(ubx: Protocol, data: bytearray, at: int) -> bool:
    fix = ubx.epoch.fix
    if _admit(ubx, _VELNED, _SILENT) and fix.east_mm_s is None:  # PVT's is finer
        _take_ned(fix, data, at + 4, 10)
        if fix.speed_mm_s is None:
            _take_ground_motion(fix, data, at + 20, 10)
    return True


_TIME_AND_WEEK_VALID = const(0x03)
_LEAP_VALID = const(0x04)


# TIMEGPS: time 0; week 8; leap seconds 10; which are valid 11.
def _timegps(ubx: Protocol, data: bytearray, at: int) -> bool:
    valid = data[at + 11]
    if valid & _LEAP_VALID and data[at + 10] < 60:
        ubx.time.state_leap(data[at + 10] * 1000)
    if _admit(ubx, _TIMEGPS, _SILENT) and not ~valid & _TIME_AND_WEEK_VALID:
        ubx.time.offer_week(integer(data, at + 8, _I16, 1))
    return True


# EOE, the end of an epoch: time 0.
def _eoe(ubx: Protocol, data: bytearray, at: int) -> bool:
    if not ubx.epoch.closed and _admit(ubx, _EOE, _SILENT):
        ubx.epoch.close()
    return True


# By class and id: the parser, the shortest payload, and where its time of week is.
_PARSERS: "dict[int, Any]" = {
    _NAV << 8 | 0x01: (_posecef, 20, 0),
    _NAV << 8 | 0x02: (_posllh, 28, 0),
    _NAV << 8 | 0x03: (_status, 16, 0),
    _NAV << 8 | 0x06: (_sol, 52, 0),
    _NAV << 8 | 0x07: (_pvt, 84, 0),
    _NAV << 8 | 0x11: (_velecef, 20, 0),
    _NAV << 8 | 0x12: (_velned, 36, 0),
    _NAV << 8 | 0x13: (_hpposecef, 28, 4),
    _NAV << 8 | 0x14: (_hpposllh, 36, 4),
    _NAV << 8 | 0x20: (_timegps, 16, 0),
    _NAV << 8 | 0x61: (_eoe, 4, 0),
}
