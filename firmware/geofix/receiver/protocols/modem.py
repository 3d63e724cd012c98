"""The position lines of cellular modems. They have no checksum, so each field is read strictly."""

from geofix._viper import const
from geofix.receiver._calendar import checked_date
from geofix.receiver.epoch import FIX, NO_FIX
from geofix.receiver.protocols import NEED_MORE, NOT_MINE
from geofix.receiver.protocols.nmea import date_of, stage_angles, take_motion
from geofix.receiver.text import FRACTION, MALFORMED, SIGNED, letter, number, time_of_day

from geofix.receiver._text import put_angle  # isort: skip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Decoder

_NAMES = (b"+CGNSINF: ", b"+CGNSSINFO: ", b"+QGPSLOC: ", b"+UGNSINF: ")
_LONGEST = const(200)
# As in _text.py.
_DIGITS = const(2)
_LINE = const(3)
_COUNT = const(5)
_FIELDS = const(5)
_MOST_FIELDS = const(34)

_STEP = const(100_000)  # about a millionth of a degree, and a tenth of a metre of height
_SPACE = const(32)
_STAR = const(42)
_PLUS = const(43)
_COMMA = const(44)
_DELETE = const(127)
_LINE_FEED = const(10)
_RETURN = const(13)
_NORTH = const(78)
_SOUTH = const(83)
_EAST = const(69)
_WEST = const(87)
_HIGHEST_MM = const(100_000_000)


class Protocol:
    sync = _PLUS

    def __init__(self, decoder: "Decoder") -> None:
        self._decoder = decoder
        self._epoch = decoder.epoch
        self._kind = self._epoch.new_kinds(1)
        self._name = self._fields = self._end = 0  # of the line in hand

    def frame(self, data: bytearray, at: int, end: int) -> int:
        for self._name in range(len(_NAMES)):
            name = _NAMES[self._name]
            same = 0
            while same < len(name) and data[at + same] == name[same]:
                same += 1
            if same == len(name):
                break
            if at + same + 1 >= end:
                return NEED_MORE
        else:
            return NOT_MINE
        last = at + same
        while _SPACE <= data[last] < _DELETE and data[last] != _STAR and data[last] != _PLUS:
            last += 1
        if last - at > _LONGEST:
            return NOT_MINE
        self._end = last
        if last >= end:
            return NEED_MORE
        return last + 1 - at if data[last] in (_RETURN, _LINE_FEED) else NOT_MINE

    def parse(self, data: bytearray, at: int) -> bool:
        self._split(data, at, self._end)
        if self._name == 1:
            self._cgnssinfo(data)
        elif self._name == 2:
            self._qgpsloc(data)
        else:
            self._cgnsinf(data)
        return not data[MALFORMED]

    def _split(self, data: bytearray, at: int, end: int) -> None:
        """Lay the line out as an NMEA sentence is, with field 1 just after the name."""
        data[MALFORMED], data[_LINE], data[_LINE + 1] = 0, at & 0xFF, at >> 8
        data[end] = _STAR
        data[_FIELDS + 1] = len(_NAMES[self._name])
        self._fields = 1
        for index in range(at, end):
            if data[index] == _COMMA and self._fields < _MOST_FIELDS:
                self._fields += 1
                data[_FIELDS + self._fields] = index + 1 - at + (data[index + 1] == _SPACE)
        data[_COUNT] = self._fields + 1

    def _stage_degrees(self, data: bytearray, field: int, axis: int, sign: int) -> None:
        """From decimal degrees. `sign` is the hemisphere's, or 0 if the number has its own."""
        coarse = number(data, field, 7 + SIGNED * (not sign))
        rest_e9 = number(data, field, 9 + FRACTION + SIGNED)
        if coarse is None or abs(number(data, field, SIGNED)) + bool(rest_e9) > 90 << axis:
            data[MALFORMED] = 1
            return
        self._epoch.staged[axis] = -coarse if sign < 0 else coarse
        self._epoch.staged[axis + 3] = rest_e9 % (100 if rest_e9 >= 0 else -100) * (sign or 1)

    def _report(self, data: bytearray, utc_ms: "int | None", altitude_field: int) -> "Any":
        """Begin the line's epoch, at the staged position. Returns its Fix, or None."""
        epoch = self._epoch
        altitude_mm = number(data, altitude_field, 3 + SIGNED)
        if abs(altitude_mm or 0) >= _HIGHEST_MM:
            data[MALFORMED] = 1
        if data[MALFORMED] or not epoch.admit_utc(self._kind, utc_ms, 0, FIX):
            return None
        epoch.offer_angles(_STEP)
        if self._decoder.altitude == "ellipsoid":
            epoch.offer_height(_STEP, altitude_mm, 0)
        else:
            epoch.offer_sea_level(_STEP, altitude_mm)
        epoch.fix.quality = epoch.fix.quality or 1
        return epoch.fix

    # Running, fix, date and time, latitude, longitude, altitude, km/h, course, mode, -, HDOP, PDOP,
    # VDOP, -, satellites in view, satellites used:
    # +CGNSINF: 1,1,20150327014838.000,31.221783,121.354528,114.600,0.28,0,1,,1.9,2.2,1,,8,4,,,42,,
    def _cgnsinf(self, data: bytearray) -> None:
        if self._fields < 15:
            data[MALFORMED] = 1
        elif number(data, 2, 0) != 1:
            self._epoch.admit(self._kind, None, NO_FIX)
        else:
            self._stage_degrees(data, 4, 0, 0)
            self._stage_degrees(data, 5, 1, 0)
            date = _take_digits(data, 3, 8)
            kmh_e3, course_mdeg = number(data, 7, 3), number(data, 8, 3)
            hdop, pdop, vdop = number(data, 11, 2), number(data, 12, 2), number(data, 13, 2)
            used = number(data, 16, 0) if self._fields > 18 else None  # the SIM7070's is shorter
            if fix := self._report(data, time_of_day(data, 3), 6):
                fix.date = checked_date(date // 10000, date // 100 % 100, date % 100)
                fix.speed_mm_s = kmh_e3 and (kmh_e3 * 5 + 9) // 18
                take_motion(fix, None, course_mdeg)
                fix.hdop_x100, fix.pdop_x100, fix.vdop_x100 = hdop, pdop, vdop
                fix.satellites = used

    # Mode, satellites of three or four systems, the position, date, time, altitude, knots, course,
    # PDOP, HDOP, VDOP. The SIM7600 gives minutes, and the A76xx decimal degrees:
    # +CGNSSINFO: 2,09,05,00,3113.330650,N,12121.262554,E,131117,091918.0,32.9,0.0,255.0,1.1,0.8,0.7
    # +CGNSSINFO: 3,15,,05,07,46.5123457,N,7.9876543,E,140625,101500.00,1185.2,0.196,,1.29,1.06,0.7,
    def _cgnssinfo(self, data: bytearray) -> None:
        mode = number(data, 1, 0)
        if mode not in (2, 3):
            if not data[MALFORMED]:
                self._epoch.admit(self._kind, None, NO_FIX)
            return
        first = 5 if letter(data, 6, 0) in (_NORTH, _SOUTH) else 6
        used = 0
        for field in range(2, first):
            used += number(data, field, 0) or 0
        number(data, first, 0)
        if data[_DIGITS] > 2:
            if not stage_angles(data, first, self._epoch.staged):
                data[MALFORMED] = 1
        else:
            self._stage_degrees(data, first, 0, _sign(data, first + 1, _NORTH, _SOUTH))
            self._stage_degrees(data, first + 2, 1, _sign(data, first + 3, _EAST, _WEST))
        if self._fields < first + 11:
            data[MALFORMED] = 1
        date = number(data, first + 4, 0)
        knots_e3, course_mdeg = number(data, first + 7, 3), number(data, first + 8, 3)
        pdop, hdop = number(data, first + 9, 2), number(data, first + 10, 2)
        vdop = number(data, first + 11, 2)
        if fix := self._report(data, time_of_day(data, first + 5), first + 6):
            fix.mode, fix.satellites, fix.date = mode, used or None, date and date_of(date)
            fix.hdop_x100, fix.pdop_x100, fix.vdop_x100 = hdop, pdop, vdop
            take_motion(fix, knots_e3, course_mdeg)

    # Time, the position in one of three forms, HDOP, altitude, mode, course, km/h, knots, date,
    # satellites. The manual gives the course as degrees and minutes, and modems differ, so it is
    # not read:
    # +QGPSLOC: 061951.0,3150.7223N,11711.9293E,0.7,62.2,2,0.00,0.0,0.0,110513,09
    # +QGPSLOC: 061951.0,3150.722300,N,11711.929300,E,0.7,62.2,2,0.00,0.0,0.0,110513,09
    # +QGPSLOC: 061951.0,31.84537,117.19882,0.7,62.2,2,0.00,0.0,0.0,110513,09
    def _qgpsloc(self, data: bytearray) -> None:
        after = 6 if self._fields == 13 else 4
        if self._fields != after + 7:
            data[MALFORMED] = 1
        elif after == 6:
            if not stage_angles(data, 2, self._epoch.staged):
                data[MALFORMED] = 1
        elif letter(data, 3, -2) in (_NORTH, _SOUTH):
            self._stage_joined(data, 0)
            self._stage_joined(data, 1)
        else:
            self._stage_degrees(data, 2, 0, 0)
            self._stage_degrees(data, 3, 1, 0)
        hdop, mode = number(data, after, 2), number(data, after + 2, 0)
        kmh_e3, date = number(data, after + 4, 3), number(data, after + 6, 0)
        satellites = number(data, after + 7, 0)
        if mode not in (2, 3):
            if not data[MALFORMED]:
                self._epoch.admit(self._kind, None, NO_FIX)
        elif fix := self._report(data, time_of_day(data, 1), after + 1):
            fix.mode, fix.satellites, fix.date = mode, satellites, date and date_of(date)
            fix.hdop_x100 = hdop
            fix.speed_mm_s = kmh_e3 and (kmh_e3 * 5 + 9) // 18

    def _stage_joined(self, data: bytearray, axis: int) -> None:
        """From "3150.7223N,", by turning its last two characters round."""
        at = (data[_LINE] | data[_LINE + 1] << 8) + data[_FIELDS + 3 + axis] - 2
        data[at], data[at + 1] = _COMMA, data[at]
        if not put_angle(data, 2 + axis, self._epoch.staged, axis):
            data[MALFORMED] = 1


def _sign(data: bytearray, field: int, positive: int, negative: int) -> int:
    side = letter(data, field, 0)
    if side != positive and side != negative:
        data[MALFORMED] = 1
    return -1 if side == negative else 1


def _take_digits(data: bytearray, field: int, count: int) -> int:
    """The number in a field's first digits, which are then no part of it."""
    value = 0
    for _ in range(count):
        digit = letter(data, field, 0) - ord("0")
        if not 0 <= digit <= 9:
            data[MALFORMED] = 1
            break
        value = value * 10 + digit
        data[_FIELDS + field] += 1
    return value
