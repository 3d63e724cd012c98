"""CASIC, the binary protocol of the ATGM336H and Quectel's L76K."""

from geofix._core.words import LAT, LON
from geofix._viper import const
from geofix.receiver.binary import LONGEST_READ, U16, WEEK_MS, gps_time, integer, maker_bit
from geofix.receiver.calendar import checked_date
from geofix.receiver.epoch import FINEST, FIX, NO_FIX, SILENT
from geofix.receiver.fix import ESTIMATED, MODE_2D, MODE_3D, PLAIN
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
_ACK = const(0x05)

# States of the position. The others are guesses, or the last position held.
_DEAD_RECKONING = const(4)
_2D = const(6)
_WITH_SENSORS = const(8)
_GPS_TIME = const(0)  # of the time scales that NAV-SOL may use


class Protocol:
    sync = 0xBA

    def __init__(self, decoder: "Decoder") -> None:
        self.answer: int | None = None  # the last ACK (1) or NAK (0), then its class and id
        self._epoch = decoder.epoch
        self._time = gps_time(self._epoch)
        self._reals = Reals()
        self._serial = self._uptime = 0  # of the last epoch that had one of these messages
        self._first_bit = maker_bit(self._epoch)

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
        if key == _NAV_PV:
            return length >= 80 and self._pv(data, at)
        if key == _NAV_SOL:
            return length >= 72 and self._sol(data, at)
        if key == _NAV_TIMEUTC:
            return length >= 24 and self._timeutc(data, at)
        if key >> 8 == _ACK and length == 4:
            self.answer = (key & 0xFF) << 16 | data[at] << 8 | data[at + 1]
        return True

    def _admit(self, message_bit: int, data: bytearray, at: int, status: int) -> bool:
        """Each message begins with the milliseconds since power-up, which only its own kin have."""
        uptime = data[at] | data[at + 1] << 8 | data[at + 2] << 16
        is_same = uptime == self._uptime if self._serial == self._epoch.serial else None
        admitted = self._epoch.admit(message_bit, is_same, status)
        self._serial, self._uptime = self._epoch.serial, uptime
        return admitted

    def _take_state(self, state: int, satellites: int, pdop_x100: "int | None") -> None:
        fix = self._epoch.fix
        fix.mode = MODE_3D if state > _2D else MODE_2D
        fix.quality = ESTIMATED if state == _DEAD_RECKONING else fix.quality or PLAIN
        fix.dead_reckoning = state == _WITH_SENSORS
        fix.satellites = satellites
        fix.pdop_x100 = pdop_x100

    def _deviation_mm(self, data: bytearray, at: int) -> "int | None":
        """From a variance in square metres."""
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

    # NAV-PV: state 4; satellites 7; PDOP 12; longitude and latitude 16; height and separation 32;
    # horizontal and vertical variance 40; velocity north, east, up 48; speed 64; course 68.
    def _pv(self, data: bytearray, at: int) -> bool:
        epoch, reals, status = self._epoch, self._reals, _status_of(data[at + 4])
        if status == FIX and not (
            reals.put_angle(data, at + 16, F64, epoch.staged, LON)
            and reals.put_angle(data, at + 24, F64, epoch.staged, LAT)
        ):
            return False
        if not self._admit(self._first_bit, data, at, status):
            return True
        self._take_state(data[at + 4], data[at + 7], reals.read(data, at + 12, F32, 100))
        if status == FIX:
            epoch.offer_angles(FINEST)
            height_tenths = reals.read(data, at + 32, F32, 10_000)
            separation_tenths = reals.read(data, at + 36, F32, 10_000)
            if height_tenths is not None:
                epoch.offer_height(FINEST, 0, height_tenths)
                if separation_tenths is not None:
                    epoch.offer_sea_level(FINEST, (height_tenths - separation_tenths + 5) // 10)
            self._pv_motion(data, at)
        return True

    def _pv_motion(self, data: bytearray, at: int) -> None:
        fix, reals = self._epoch.fix, self._reals
        fix.horizontal_accuracy_mm = self._deviation_mm(data, at + 40)
        fix.vertical_accuracy_mm = self._deviation_mm(data, at + 44)
        north = reals.read(data, at + 48, F32, 1000)
        east = reals.read(data, at + 52, F32, 1000)
        up = reals.read(data, at + 56, F32, 1000)
        if north is not None and east is not None and up is not None:
            fix.north_mm_s, fix.east_mm_s, fix.up_mm_s = north, east, up
        fix.speed_mm_s = reals.read(data, at + 64, F32, 1000)
        course_mdeg = reals.read(data, at + 68, F32, 1000)
        fix.course_mdeg = course_mdeg and course_mdeg % 360_000

    # NAV-SOL: state 4; time scale 6; satellites 8; week 14; seconds of week 16; x, y, z 24;
    # variance 48; velocity 52; PDOP 68.
    def _sol(self, data: bytearray, at: int) -> bool:
        epoch, reals, status = self._epoch, self._reals, _status_of(data[at + 4])
        if status == FIX and not reals.put_ecef(data, at + 24, F64, epoch.staged):
            return False
        if not self._admit(self._first_bit << 1, data, at, status):
            return True
        self._take_state(data[at + 4], data[at + 8], reals.read(data, at + 68, F32, 100))
        if status == FIX:
            epoch.offer_ecef(FINEST + 1)
            epoch.fix.accuracy_mm = self._deviation_mm(data, at + 48)
            x = reals.read(data, at + 52, F32, 1000)
            y = reals.read(data, at + 56, F32, 1000)
            epoch.offer_ecef_velocity(x, y, reals.read(data, at + 60, F32, 1000))
            week_ms = reals.read(data, at + 16, F64, 1000)
            if data[at + 6] == _GPS_TIME and week_ms is not None and 0 <= week_ms <= WEEK_MS:
                epoch.week_ms = week_ms
                self._time.offer_week(integer(data, at + 14, U16, 1))
        return True

    # NAV-TIMEUTC: milliseconds 12; year 14; month, day, hour, minute, second 16; whether valid 21.
    def _timeutc(self, data: bytearray, at: int) -> bool:
        hour, minute, second = data[at + 18], data[at + 19], data[at + 20]
        ms = integer(data, at + 12, U16, 1)
        if hour > 23 or minute > 59 or second > 60 or ms > 999:
            return False
        epoch = self._epoch
        if self._admit(self._first_bit << 2, data, at, SILENT) and data[at + 21]:
            epoch.state_utc(((hour * 60 + minute) * 60 + second) * 1000 + ms)
            epoch.utc_ms, epoch.utc_resolution_ms = epoch.fix.time_ms, 1
            date = checked_date(integer(data, at + 14, U16, 1), data[at + 16], data[at + 17])
            epoch.fix.date = date or epoch.fix.date
        return True


def _status_of(state: int) -> int:
    return FIX if _2D <= state <= _WITH_SENSORS or state == _DEAD_RECKONING else NO_FIX
