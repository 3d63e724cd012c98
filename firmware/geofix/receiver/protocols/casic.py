"""CASIC, the binary protocol of the ATGM336H and Quectel's L76K."""

from geofix._core.words import LAT, LON
from geofix._viper import const
from geofix.receiver.binary import LONGEST_READ, U16, U32, WEEK_MS, gps_time, integer, maker_bit
from geofix.receiver.calendar import checked_date
from geofix.receiver.epoch import (
    DOUBTFUL_DATE,
    DOUBTFUL_MOTION,
    DOUBTFUL_TIME,
    FINEST,
    FIX,
    NO_FIX,
    SILENT,
)
from geofix.receiver.fix import (
    DGPS,
    ESTIMATED,
    MANUAL,
    MODE_2D,
    MODE_3D,
    PLAIN,
    RTK_FIXED,
    RTK_FLOAT,
)
from geofix.receiver.protocols import DAMAGED, NEED_MORE, NOT_MINE
from geofix.receiver.reals import F32, F64, Reals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Decoder

# A frame: BA CE, a 16-bit length, class, id, the payload, and the sum of its 32-bit words.
_SECOND_BYTE = const(0xCE)
_HEADER = const(6)
_OVERHEAD = const(10)
_NAV_SOL = const(0x0102)
_NAV_PV = const(0x0103)
_NAV_TIMEUTC = const(0x0110)
_NAV2_SOL = const(0x1102)  # firmware 6 has these in their place
_NAV2_PVH = const(0x1103)
_NAV2_TIMEUTC = const(0x1105)
_ACK = const(0x05)

# By the state of a position or a velocity. The others are guesses, or the last one held.
_2D = const(6)
_WITH_SENSORS = const(8)  # before firmware 6
_QUALITIES = {4: ESTIMATED, _2D: PLAIN, 7: PLAIN, _WITH_SENSORS: PLAIN}
_NAV2_QUALITIES = {
    4: ESTIMATED,
    _2D: PLAIN,
    7: PLAIN,
    8: DGPS,
    9: RTK_FLOAT,
    10: RTK_FIXED,
    15: MANUAL,
}
_GPS_TIME = const(0)  # of the time scales that NAV-SOL may use

# What is valid in a TIMEUTC.
_TIME_AND_LEAP = const(0x05)
_WEEK = const(0x02)
_RELIABLE = const(0x08)  # since firmware 6
_DATE_FROM_SATELLITE = const(2)  # before it; less is none, or one that was put in

# The types of message, each by its bit.
_PV = const(1 << 0)
_SOL = const(1 << 1)
_TIMEUTC = const(1 << 2)


class Protocol:
    sync = 0xBA

    def __init__(self, decoder: "Decoder") -> None:
        self.answer: int | None = None  # the last ACK (1) or NAK (0), then its class and id
        self._epoch = decoder.epoch
        self._time = gps_time(self._epoch)
        self._reals = Reals()
        self._serial = self._uptime = 0  # of the last epoch that had one of these messages
        self._first_bit = maker_bit(self._epoch)
        self._is_nav2 = False  # of the message in hand
        self._parsers = {  # each with its shortest payload
            _NAV_PV: (self._pv, 80),
            _NAV_SOL: (self._sol, 72),
            _NAV_TIMEUTC: (self._timeutc, 24),
            _NAV2_PVH: (self._pv, 80),
            _NAV2_SOL: (self._sol, 72),
            _NAV2_TIMEUTC: (self._nav2_timeutc, 20),
        }

    def frame(self, data: bytearray, at: int, end: int) -> int:
        if at + _HEADER >= end:
            return NEED_MORE
        length = data[at + 2] | data[at + 3] << 8
        if data[at + 1] != _SECOND_BYTE or length > LONGEST_READ or length & 3:
            return NOT_MINE
        if at + length + _OVERHEAD > end:
            return NEED_MORE
        end = at + _HEADER + length
        total = 0
        for place in range(4):  # a byte of each word at a time, so that the sum stays small
            index = at + 2 + place
            while index < end:
                total += data[index]
                index += 4
            if total & 0xFF != data[end + place]:
                return DAMAGED
            total >>= 8
        return length + _OVERHEAD

    def parse(self, data: bytearray, at: int) -> bool:
        key, length = data[at + 4] << 8 | data[at + 5], data[at + 2]
        at += _HEADER
        if key in self._parsers:
            parser, shortest = self._parsers[key]
            self._is_nav2 = key >= _NAV2_SOL
            return length >= shortest and parser(data, at)
        if key >> 8 == _ACK and length == 4:
            self.answer = (key & 0xFF) << 16 | data[at] << 8 | data[at + 1]
        return True

    def _admit(self, bit: int, data: bytearray, at: int, status: int) -> bool:
        """NAV2 begins with the time of week, and the others with the time since power-up."""
        if self._is_nav2:
            week_ms = integer(data, at, U32, 1)
            if week_ms is not None and week_ms <= WEEK_MS:
                return self._time.admit(self._first_bit * bit, week_ms, status)
        uptime = data[at] | data[at + 1] << 8 | data[at + 2] << 16
        is_same = uptime == self._uptime if self._serial == self._epoch.serial else None
        admitted = self._epoch.admit(self._first_bit * bit, is_same, status)
        self._serial, self._uptime = self._epoch.serial, uptime
        return admitted

    def _quality(self, data: bytearray, at: int, of_velocity: bool = False) -> "int | None":
        """None if the state is no solution."""
        if self._is_nav2:
            return _NAV2_QUALITIES.get(data[at + 8 + of_velocity])
        return _QUALITIES.get(data[at + 4 + of_velocity])

    def _take_state(self, data: bytearray, at: int, satellites_at: int) -> None:
        fix, quality = self._epoch.fix, self._quality(data, at)
        state = data[at + (8 if self._is_nav2 else 4)]
        fix.mode = MODE_3D if state > _2D else MODE_2D
        fix.quality = quality if quality and quality != PLAIN else fix.quality or PLAIN
        fix.dead_reckoning = state == _WITH_SENSORS and not self._is_nav2
        fix.satellites = data[at + (12 if self._is_nav2 else satellites_at)]
        if not self._quality(data, at, True):
            self._epoch.doubts |= DOUBTFUL_MOTION
        if self._is_nav2 and quality and self._epoch.week_ms is not None:
            self._time.offer_week(integer(data, at + 4, U16, 1))

    def _deviation_mm(self, data: bytearray, at: int) -> "int | None":
        """From metres in NAV2, and else from a variance in square metres."""
        if self._is_nav2:
            mm = self._reals.read(data, at, F32, 1000)
            return mm if mm and mm > 0 else None
        for unit_mm in (1, 10, 100, 1000):  # the finest in which the square is a small integer
            square = self._reals.read(data, at, F32, 1_000_000 // (unit_mm * unit_mm))
            if square is not None:
                break
        if square is None or square <= 0:
            return None
        root = 1 << 15
        while root * (root - 1) > square:
            root = (root + square // root) // 2
        return root * unit_mm

    # NAV-PV: states 4; satellites 7; PDOP 12; longitude and latitude 16; height and separation 32;
    # horizontal and vertical variance 40; velocity north, east, up 48; speed 64; course 68.
    # NAV2-PVH: week 4; states 8; satellites 12; longitude and latitude 24; height and separation
    # 40; velocity east, north, up 48; speed 64; course 68; horizontal and vertical accuracy 72.
    def _pv(self, data: bytearray, at: int) -> bool:
        epoch, reals = self._epoch, self._reals
        status = FIX if self._quality(data, at) else NO_FIX
        place_at = at + (24 if self._is_nav2 else 16)
        if status == FIX and not (
            reals.put_angle(data, place_at, F64, epoch.staged, LON)
            and reals.put_angle(data, place_at + 8, F64, epoch.staged, LAT)
        ):
            return False
        if not self._admit(_PV, data, at, status):
            return True
        self._take_state(data, at, 7)
        if not self._is_nav2:
            epoch.fix.pdop_x100 = reals.read(data, at + 12, F32, 100)
        if status == FIX:
            epoch.offer_angles(FINEST)
            height_tenths = reals.read(data, place_at + 16, F32, 10_000)
            separation_tenths = reals.read(data, place_at + 20, F32, 10_000)
            if height_tenths is not None:
                epoch.offer_height(FINEST, 0, height_tenths)
                if separation_tenths:  # 0 is from a receiver with no geoid
                    epoch.offer_sea_level(FINEST, (height_tenths - separation_tenths + 5) // 10)
            self._pv_motion(data, at)
        return True

    def _pv_motion(self, data: bytearray, at: int) -> None:
        fix, reals = self._epoch.fix, self._reals
        accuracy_at = at + (72 if self._is_nav2 else 40)
        fix.horizontal_accuracy_mm = self._deviation_mm(data, accuracy_at)
        fix.vertical_accuracy_mm = self._deviation_mm(data, accuracy_at + 4)
        north = reals.read(data, at + 48, F32, 1000)
        east = reals.read(data, at + 52, F32, 1000)
        up = reals.read(data, at + 56, F32, 1000)
        if self._is_nav2:
            east, north = north, east
        if north is not None and east is not None and up is not None:
            fix.north_mm_s, fix.east_mm_s, fix.up_mm_s = north, east, up
        fix.speed_mm_s = reals.read(data, at + 64, F32, 1000)
        course_mdeg = reals.read(data, at + 68, F32, 1000)
        fix.course_mdeg = course_mdeg and course_mdeg % 360_000

    # NAV-SOL: states 4; time scale 6; satellites 8; week 14; seconds of week 16; x, y, z 24;
    # variance 48; velocity 52; PDOP 68. NAV2-SOL begins as NAV2-PVH does, with an accuracy at 48.
    def _sol(self, data: bytearray, at: int) -> bool:
        epoch, reals = self._epoch, self._reals
        status = FIX if self._quality(data, at) else NO_FIX
        if status == FIX and not reals.put_ecef(data, at + 24, F64, epoch.staged):
            return False
        if not self._admit(_SOL, data, at, status):
            return True
        self._take_state(data, at, 8)
        epoch.fix.pdop_x100 = reals.read(data, at + 68, F32, 100)
        if status == FIX:
            epoch.offer_ecef(FINEST + 1)
            epoch.fix.accuracy_mm = self._deviation_mm(data, at + 48)
            x = reals.read(data, at + 52, F32, 1000)
            y = reals.read(data, at + 56, F32, 1000)
            epoch.offer_ecef_velocity(x, y, reals.read(data, at + 60, F32, 1000))
            week_ms = None if self._is_nav2 else reals.read(data, at + 16, F64, 1000)
            if data[at + 6] == _GPS_TIME and week_ms is not None and 0 <= week_ms <= WEEK_MS:
                epoch.week_ms = week_ms
                self._time.offer_week(integer(data, at + 14, U16, 1))
        return True

    # NAV-TIMEUTC: milliseconds 12; year 14; month, day, hour, minute, second 16; what is valid 21;
    # the date's source 23.
    def _timeutc(self, data: bytearray, at: int) -> bool:
        utc_ms = _time_of_day(data, at + 18, integer(data, at + 12, U16, 1))
        if utc_ms is not None and self._admit(_TIMEUTC, data, at, SILENT):
            self._take_utc(data, at + 14, utc_ms, data[at + 23] >= _DATE_FROM_SATELLITE)
        return utc_ms is not None

    # NAV2-TIMEUTC: hundredths 9; year 10; month, day, hour, minute, second 12; what is valid 17.
    def _nav2_timeutc(self, data: bytearray, at: int) -> bool:
        utc_ms = _time_of_day(data, at + 14, data[at + 9] * 10)
        if utc_ms is None:
            return False
        sure_ms = None if ~data[at + 17] & _TIME_AND_LEAP else utc_ms
        if self._epoch.admit_utc(self._first_bit * _TIMEUTC, sure_ms, 10, SILENT):
            self._take_utc(data, at + 10, utc_ms, data[at + 17] & _RELIABLE)
        return True

    def _take_utc(self, data: bytearray, year_at: int, utc_ms: int, is_date_sure: int) -> None:
        epoch, valid = self._epoch, data[year_at + 7]
        if ~valid & _TIME_AND_LEAP:
            epoch.doubts |= DOUBTFUL_TIME
            return
        epoch.state_utc(utc_ms)
        epoch.utc_ms, epoch.utc_resolution_ms = utc_ms, 1
        year = integer(data, year_at, U16, 1)
        epoch.fix.date = checked_date(year, data[year_at + 2], data[year_at + 3]) or epoch.fix.date
        if not (valid & _WEEK and is_date_sure):
            epoch.doubts |= DOUBTFUL_DATE


def _time_of_day(data: bytearray, at: int, ms: int) -> "int | None":
    hour, minute, second = data[at], data[at + 1], data[at + 2]
    if hour > 23 or minute > 59 or second > 60 or ms > 999:
        return None
    return ((hour * 60 + minute) * 60 + second) * 1000 + ms
