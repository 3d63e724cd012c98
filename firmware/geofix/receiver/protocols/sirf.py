"""SiRF's binary protocol. Numbers are big-endian, and offsets count the message's id."""

from geofix._core.words import FINE
from geofix._viper import const
from geofix.receiver.binary import (
    BIG_ENDIAN,
    I16,
    I32,
    LAT_LON,
    LONGEST_READ,
    U16,
    U32,
    WEEK_MS,
    gps_time,
    integer,
    maker_bit,
    put_position,
)
from geofix.receiver.calendar import checked_date
from geofix.receiver.epoch import DOUBTFUL_MOTION, E7_RESOLUTION, FIX, NO_FIX
from geofix.receiver.fix import DGPS, ESTIMATED, MODE_2D, MODE_3D, PLAIN
from geofix.receiver.protocols import DAMAGED, NEED_MORE, NOT_MINE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Decoder

# A frame: A0 A2, a 16-bit length, the payload, the 16-bit sum of its bytes, B0 B3.
_SECOND_BYTE = const(0xA2)
_HEADER = const(4)
_OVERHEAD = const(8)
_TRAILER = const(0xB0B3)
_MEASURED = const(2)
_GEODETIC = const(41)

_METRE_RESOLUTION = const(1_000_000)
# The low bits of the mode are 0 for no fix, these, or else some kind of 2-D fix.
_SOLUTION = const(0x07)
_3D_FILTERED = const(4)
_3D = const(6)
_DEAD_RECKONING = const(7)
_PAST_DOP_MASK = const(0x40)
_DIFFERENTIAL = const(0x80)
_VELOCITY_INVALID = const(0x10)  # in the mode's second byte
_WGS_84 = const(21)
_WEEKS_IN_2019 = const(2048)

_BE_U16, _BE_U32 = U16 + BIG_ENDIAN, U32 + BIG_ENDIAN
_BE_I16, _BE_I32 = I16 + BIG_ENDIAN, I32 + BIG_ENDIAN


class Protocol:
    sync = 0xA0

    def __init__(self, decoder: "Decoder") -> None:
        self._epoch = decoder.epoch
        self._time = gps_time(self._epoch)
        # Message 2 has only ten bits of the week. A user's earliest date says which cycle is meant.
        self._first_week = _WEEKS_IN_2019 if self._epoch.earliest_date < 20000101 else 0
        self._first_bit = maker_bit(self._epoch)

    def frame(self, data: bytearray, at: int, end: int) -> int:
        if at + _HEADER >= end:
            return NEED_MORE
        length = data[at + 2] << 8 | data[at + 3]
        if data[at + 1] != _SECOND_BYTE or not 0 < length <= LONGEST_READ:
            return NOT_MINE
        if at + length + _OVERHEAD > end:
            return NEED_MORE
        end = at + _HEADER + length
        total = integer(data, end, _BE_U16, 1)
        for index in range(at + _HEADER, end):
            total -= data[index]
        return (
            DAMAGED
            if total or integer(data, end + 2, _BE_U16, 1) != _TRAILER
            else length + _OVERHEAD
        )

    def parse(self, data: bytearray, at: int) -> bool:
        length = data[at + 3]
        at += _HEADER
        if data[at] == _MEASURED:
            return length >= 41 and self._measured(data, at)
        if data[at] == _GEODETIC:
            return length >= 91 and self._geodetic(data, at)
        return True

    def _admit(
        self, message_bit: int, week_ms: int, resolution_ms: int, mode: int, more: int
    ) -> bool:
        solution = 0 if mode & _PAST_DOP_MASK else mode & _SOLUTION
        if not self._time.admit(message_bit, week_ms, FIX if solution else NO_FIX, resolution_ms):
            return False
        if more & _VELOCITY_INVALID:
            self._epoch.doubts |= DOUBTFUL_MOTION
        fix = self._epoch.fix
        fix.mode = MODE_3D if solution in (_3D_FILTERED, _3D) else MODE_2D
        if solution == _DEAD_RECKONING:
            fix.quality = ESTIMATED
        else:
            fix.quality = DGPS if mode & _DIFFERENTIAL else PLAIN
        return True

    # Message 2: x, y, z in metres 1; velocity in eighths of a m/s 13; mode 19; HDOP in fifths 20;
    # more of the mode 21; week 22; hundredths of a second 24; satellites 28.
    def _measured(self, data: bytearray, at: int) -> bool:
        epoch, week_ms = self._epoch, integer(data, at + 24, _BE_U32, 10)
        if week_ms is None or week_ms > WEEK_MS:
            return False
        for axis in range(3):
            cm = integer(data, at + 1 + 4 * axis, _BE_I32, 100)
            if cm is None:
                return False
            epoch.staged[axis], epoch.staged[axis + FINE] = cm, 0
        if self._admit(self._first_bit, week_ms, 10, data[at + 19], data[at + 21]):
            epoch.offer_ecef(_METRE_RESOLUTION)
            self._time.offer_week(self._first_week + integer(data, at + 22, _BE_U16, 1) % 1024)
            epoch.fix.hdop_x100 = data[at + 20] * 20 or None
            epoch.fix.satellites = data[at + 28]
            x = integer(data, at + 13, _BE_I16, 125)
            y = integer(data, at + 15, _BE_I16, 125)
            epoch.offer_ecef_velocity(x, y, integer(data, at + 17, _BE_I16, 125))
        return True

    # Message 41: mode 3 and 4; milliseconds of week 7; year 11; month, day, hour, minute 13;
    # milliseconds 17; latitude and longitude 23; both heights in cm 31; datum 39; speed in cm/s 40;
    # course in hundredths 42; both accuracies in cm 50; satellites 88; HDOP in fifths 89.
    def _geodetic(self, data: bytearray, at: int) -> bool:
        epoch, week_ms = self._epoch, integer(data, at + 7, _BE_U32, 1)
        if week_ms is None or week_ms > WEEK_MS:
            return False
        if not put_position(data, at + 23, 0, epoch.staged, LAT_LON + BIG_ENDIAN):
            return False
        # Old firmware leaves the mode and the date empty, and only message 2 tells of the fix.
        if not data[at + 4] and not integer(data, at + 11, _BE_U16, 1):
            return True
        if not self._admit(self._first_bit << 1, week_ms, 1, data[at + 4], data[at + 3]):
            return True
        fix, datum = epoch.fix, data[at + 39]
        epoch.datum = None if datum in (_WGS_84, 0) else str(datum)
        epoch.offer_angles(E7_RESOLUTION)
        epoch.offer_height(E7_RESOLUTION, integer(data, at + 31, _BE_I32, 10), 0)
        epoch.offer_sea_level(E7_RESOLUTION, integer(data, at + 35, _BE_I32, 10))
        fix.speed_mm_s = integer(data, at + 40, _BE_U16, 10)
        fix.course_mdeg = integer(data, at + 42, _BE_U16, 1) * 10 % 360_000
        fix.horizontal_accuracy_mm = integer(data, at + 50, _BE_U32, 10) or None
        fix.vertical_accuracy_mm = integer(data, at + 54, _BE_U32, 10) or None
        fix.satellites = data[at + 88]
        fix.hdop_x100 = data[at + 89] * 20 or None
        self._take_utc(data, at, week_ms)
        return True

    def _take_utc(self, data: bytearray, at: int, week_ms: int) -> None:
        date = checked_date(integer(data, at + 11, _BE_U16, 1), data[at + 13], data[at + 14])
        ms = integer(data, at + 17, _BE_U16, 1)
        if date and data[at + 15] < 24 and data[at + 16] < 60 and ms < 61_000:
            ms += (data[at + 15] * 60 + data[at + 16]) * 60_000
            self._epoch.fix.date = date
            self._epoch.state_utc(ms)
            self._time.state_both(week_ms, ms)
