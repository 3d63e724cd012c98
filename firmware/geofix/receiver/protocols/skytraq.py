"""SkyTraq's binary protocol. Numbers are big-endian, and offsets count the message's id."""

from geofix._viper import const
from geofix.receiver.binary import (
    BIG_ENDIAN,
    I32,
    LONGEST_READ,
    U16,
    U32,
    WEEK_MS,
    XYZ,
    gps_time,
    integer,
    maker_bit,
    put_position,
)
from geofix.receiver.epoch import CM_RESOLUTION, FINEST, FIX, NO_FIX
from geofix.receiver.fix import DGPS, MODE_2D, MODE_3D, PLAIN
from geofix.receiver.protocols import DAMAGED, NEED_MORE, NOT_MINE
from geofix.receiver.reals import F32, F64, Reals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Decoder

# A frame: A0 A1, a 16-bit length, the payload, the XOR of its bytes, 0D 0A.
_SECOND_BYTE = const(0xA1)
_HEADER = const(4)
_OVERHEAD = const(7)
_LINE_END = const(0x0D0A)
_NAVIGATION = const(0xA8)
_RECEIVER_STATE = const(0xDF)
# Modes, as message A8 counts them. DF's are one higher, after "predicted".
_2D = const(1)
_DIFFERENTIAL = const(3)

_BE_U16, _BE_U32, _BE_I32 = U16 + BIG_ENDIAN, U32 + BIG_ENDIAN, I32 + BIG_ENDIAN
_BE_F32, _BE_F64 = F32 + BIG_ENDIAN, F64 + BIG_ENDIAN


class Protocol:
    sync = 0xA0

    def __init__(self, decoder: "Decoder") -> None:
        self._epoch = decoder.epoch
        self._time = gps_time(self._epoch)
        self._reals = Reals()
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
        total = data[end]
        for index in range(at + _HEADER, end):
            total ^= data[index]
        return (
            DAMAGED
            if total or integer(data, end + 1, _BE_U16, 1) != _LINE_END
            else length + _OVERHEAD
        )

    def parse(self, data: bytearray, at: int) -> bool:
        length = data[at + 3]
        at += _HEADER
        if data[at] == _NAVIGATION:
            return length >= 59 and self._navigation(data, at)
        if data[at] == _RECEIVER_STATE:
            return length >= 81 and self._receiver_state(data, at)
        return True

    def _admit(
        self, message_bit: int, week_ms: int, resolution_ms: int, week: int, mode: int
    ) -> bool:
        """True if the message has a fix for the epoch."""
        status = FIX if _2D <= mode <= _DIFFERENTIAL else NO_FIX
        if not self._time.admit(message_bit, week_ms, status, resolution_ms):
            return False
        self._time.offer_week(week)
        fix = self._epoch.fix
        fix.mode = MODE_2D if mode == _2D else MODE_3D
        fix.quality = DGPS if mode == _DIFFERENTIAL else fix.quality or PLAIN
        return status == FIX

    # A8: mode 1; satellites 2; week 3; hundredths of a second 5; height above sea level in cm 21;
    # PDOP, HDOP, VDOP 27; x, y, z in cm 35; velocity in cm/s 47.
    def _navigation(self, data: bytearray, at: int) -> bool:
        epoch, week_ms = self._epoch, integer(data, at + 5, _BE_U32, 10)
        if week_ms is None or week_ms > WEEK_MS:
            return False
        put_position(data, at + 35, 0, epoch.staged, XYZ + BIG_ENDIAN)
        week = integer(data, at + 3, _BE_U16, 1)
        if self._admit(self._first_bit, week_ms, 10, week, data[at + 1]):
            fix = epoch.fix
            epoch.offer_ecef(CM_RESOLUTION)
            epoch.offer_sea_level(CM_RESOLUTION, integer(data, at + 21, _BE_I32, 10))
            fix.satellites = data[at + 2]
            fix.pdop_x100 = integer(data, at + 27, _BE_U16, 1)
            fix.hdop_x100 = integer(data, at + 29, _BE_U16, 1)
            fix.vdop_x100 = integer(data, at + 31, _BE_U16, 1)
            x = integer(data, at + 47, _BE_I32, 10)
            y = integer(data, at + 51, _BE_I32, 10)
            epoch.offer_ecef_velocity(x, y, integer(data, at + 55, _BE_I32, 10))
        return True

    # DF: state 2; week 3; seconds of week 5; x, y, z 13; velocity 37; PDOP, HDOP, VDOP 65.
    def _receiver_state(self, data: bytearray, at: int) -> bool:
        epoch, reals = self._epoch, self._reals
        week_ms = reals.read(data, at + 5, _BE_F64, 1000)
        if week_ms is None or not 0 <= week_ms <= WEEK_MS:
            return False
        if not reals.put_ecef(data, at + 13, _BE_F64, epoch.staged):
            return False
        week = integer(data, at + 3, _BE_U16, 1)
        if self._admit(self._first_bit << 1, week_ms, 1, week, data[at + 2] - 1):
            fix = epoch.fix
            epoch.offer_ecef(FINEST)
            fix.pdop_x100 = reals.read(data, at + 65, _BE_F32, 100)
            fix.hdop_x100 = reals.read(data, at + 69, _BE_F32, 100)
            fix.vdop_x100 = reals.read(data, at + 73, _BE_F32, 100)
            x = reals.read(data, at + 37, _BE_F32, 1000)
            y = reals.read(data, at + 41, _BE_F32, 1000)
            epoch.offer_ecef_velocity(x, y, reals.read(data, at + 45, _BE_F32, 1000))
        return True
