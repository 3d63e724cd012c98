"""The position lines of cellular modems.

They have no checksum, and modems drop characters, so each field is read strictly.
"""

from geofix._core.words import FINE, LAT, LON
from geofix._viper import const
from geofix.receiver.calendar import DAY_MS, checked_date
from geofix.receiver.epoch import FIX, NO_FIX
from geofix.receiver.fix import MODE_2D, MODE_3D, PLAIN
from geofix.receiver.protocols import NEED_MORE, NOT_MINE
from geofix.receiver.text import (
    COMMA,
    DECIMALS,
    DIGITS,
    FIELD_COUNT,
    FIELD_OFFSETS,
    FRACTION,
    LINE_AT,
    MALFORMED,
    MOST_FIELDS,
    SIGNED,
    STAR,
    Shapes,
    date_of,
    letter,
    number,
    put_angle,
    take_motion,
    time_of_day,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Decoder, Fix

_LONGEST = const(200)
_RESOLUTION = const(100_000)  # about a millionth of a degree, and a tenth of a metre of height
_FARTHEST_ALTITUDE_MM = const(100_000_000)
_LONGEST_GAP_S = const(600)  # that widens what is near, here to 26 km
_FEWEST_DECIMALS = const(3)  # of a degree; fewer are a field that was cut short
_SIDES = (b"NS", b"EW")  # by axis
_LINE_ENDS = (ord("\r"), ord("\n"))


def _is_side(byte: int, axis: int) -> bool:
    return byte == _SIDES[axis][0] or byte == _SIDES[axis][1]


def _date(data: bytearray, field: int) -> "int | None":
    ddmmyy = number(data, field, 0)
    if ddmmyy is None:
        return None
    if data[DIGITS] != 6:
        data[MALFORMED] = 1
    return date_of(ddmmyy)


def _take_digits(data: bytearray, field: int, count: int) -> int:
    """The number in a field's first digits, which are then no part of it."""
    value = 0
    for _ in range(count):
        digit = letter(data, field, 0) - ord("0")
        if not 0 <= digit <= 9:
            data[MALFORMED] = 1
            break
        value = value * 10 + digit
        data[FIELD_OFFSETS + field] += 1
    return value


def _mm_s(kmh_e3: "int | None") -> "int | None":
    return kmh_e3 and (kmh_e3 * 5 + 9) // 18


class Protocol:
    sync = ord("+")

    def __init__(self, decoder: "Decoder") -> None:
        self._decoder, self._epoch = decoder, decoder.epoch
        self._bit = self._epoch.new_kinds(1)
        self._parsers = (
            (b"+CGNSINF:", self._cgnsinf),
            (b"+UGNSINF:", self._cgnsinf),
            (b"+CGNSSINFO:", self._cgnssinfo),
            (b"+CGPSINFO:", self._cgpsinfo),
            (b"+QGPSLOC:", self._qgpsloc),
        )
        self._name, self._parser = self._parsers[0]  # of the line in hand
        self._end = self._fields = self._shape = 0
        self._shapes = Shapes(2, 1)
        self._believed_ms = 0  # the time of the last position

    def frame(self, data: bytearray, at: int, end: int) -> int:
        for name, parser in self._parsers:
            same = 0
            while same < len(name) and data[at + same] == name[same]:
                same += 1
            if same == len(name):
                self._name, self._parser = name, parser
                return self._frame_line(data, at, end)
            if at + same + 1 >= end:
                return NEED_MORE
        return NOT_MINE

    def _frame_line(self, data: bytearray, at: int, end: int) -> int:
        last = at + 1
        while ord(" ") <= data[last] <= ord("~") and data[last] != STAR and data[last] != self.sync:
            last += 1
        if last - at > _LONGEST:
            return NOT_MINE
        self._end = last
        if last >= end:
            return NEED_MORE
        return last + 1 - at if data[last] in _LINE_ENDS else NOT_MINE

    def parse(self, data: bytearray, at: int) -> bool:
        self._split(data, at)
        self._parser(data)
        return not data[MALFORMED]

    def _split(self, data: bytearray, at: int) -> None:
        """Lay the line out as an NMEA sentence is, with field 1 just after the name."""
        data[MALFORMED], data[LINE_AT], data[LINE_AT + 1] = 0, at & 0xFF, at >> 8
        data[self._end] = STAR
        self._fields = self._shape = 0
        for index in range(at + len(self._name) - 1, self._end):
            if (data[index] == COMMA or not self._fields) and self._fields < MOST_FIELDS:
                self._fields += 1
                data[FIELD_OFFSETS + self._fields] = index + 1 - at + (data[index + 1] == ord(" "))
        data[FIELD_COUNT] = self._fields + 1

    # Running, fix, date and time, latitude, longitude, altitude, km/h, course, mode, -, HDOP, PDOP,
    # VDOP, -, satellites in view, satellites used:
    # +CGNSINF: 1,1,20150327014838.000,31.221783,121.354528,114.600,0.28,0,1,,1.9,2.2,1,,8,4,,,42,,
    def _cgnsinf(self, data: bytearray) -> None:
        if self._fields < 15:
            data[MALFORMED] = 1
        if number(data, 2, 0) != 1:
            self._report_no_fix(data)
            return
        self._stage_position(data, 4, 5)
        date = _take_digits(data, 3, 8)
        kmh_e3, course_mdeg = number(data, 7, 3), number(data, 8, 3)
        hdop, pdop, vdop = number(data, 11, 2), number(data, 12, 2), number(data, 13, 2)
        used = number(data, 16, 0) if self._fields > 18 else None  # the SIM7070's is shorter
        if fix := self._report(data, 3, 6):
            fix.date = checked_date(date // 10000, date // 100 % 100, date % 100)
            fix.speed_mm_s, fix.satellites = _mm_s(kmh_e3), used
            fix.hdop_x100, fix.pdop_x100, fix.vdop_x100 = hdop, pdop, vdop
            take_motion(fix, None, course_mdeg)

    # The position, date, time, altitude, knots and course. Without a fix all are empty:
    # +CGPSINFO: 3113.343286,N,12121.234064,E,250311,072809.3,44.1,0.0,0
    def _cgpsinfo(self, data: bytearray) -> None:
        if self._fields < 9:
            data[MALFORMED] = 1
        if letter(data, 1, 0) or letter(data, 3, 0):
            self._report_from(data, 1)
        else:
            self._report_no_fix(data)

    # Mode, the satellites of two to four systems, the fields of +CGPSINFO, PDOP, HDOP and VDOP.
    # The SIM7600 gives minutes, and the A76xx decimal degrees:
    # +CGNSSINFO: 2,09,05,00,3113.330650,N,12121.262554,E,131117,091918.0,32.9,0.0,255.0,1.1,0.8,0.7
    # +CGNSSINFO: 3,15,,05,07,46.5123457,N,7.9876543,E,140625,101500.00,1185.2,0.196,,1.29,1.06,0.7,
    def _cgnssinfo(self, data: bytearray) -> None:
        mode = number(data, 1, 0)
        if mode not in (MODE_2D, MODE_3D):
            self._report_no_fix(data)
            return
        first = 4
        while first < 6 and not _is_side(letter(data, first + 1, 0), LAT):
            first += 1
        if self._fields < first + 11:
            data[MALFORMED] = 1
        used = 0
        for field in range(2, first):
            used += number(data, field, 0) or 0
        pdop, hdop = number(data, first + 9, 2), number(data, first + 10, 2)
        vdop = number(data, first + 11, 2)
        if fix := self._report_from(data, first):
            fix.mode, fix.satellites = mode, used or None
            fix.hdop_x100, fix.pdop_x100, fix.vdop_x100 = hdop, pdop, vdop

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
            return
        if after == 6:
            self._stage_position(data, 2, 4)
        elif _is_side(letter(data, 3, -2), LAT):
            self._set_side_apart(data, 2)
            self._set_side_apart(data, 3)
            self._stage_position(data, 2, 3)
        else:
            self._stage_degrees(data, 2, LAT, False)
            self._stage_degrees(data, 3, LON, False)
        hdop, mode = number(data, after, 2), number(data, after + 2, 0)
        kmh_e3, date = number(data, after + 4, 3), _date(data, after + 6)
        satellites = number(data, after + 7, 0)
        if mode not in (MODE_2D, MODE_3D):
            self._report_no_fix(data)
        elif fix := self._report(data, 1, after + 1):
            fix.mode, fix.satellites, fix.date = mode, satellites, date
            fix.hdop_x100, fix.speed_mm_s = hdop, _mm_s(kmh_e3)

    def _set_side_apart(self, data: bytearray, field: int) -> None:
        """Turn "3150.7223N," into "3150.7223,N"."""
        at = (data[LINE_AT] | data[LINE_AT + 1] << 8) + data[FIELD_OFFSETS + field + 1] - 2
        data[at], data[at + 1] = COMMA, data[at]

    def _stage_position(self, data: bytearray, lat_field: int, lon_field: int) -> None:
        """In degrees or in minutes. A lost character shows as a difference in form."""
        has_latitude = number(data, lat_field, SIGNED) is not None
        lat_digits, decimals = data[DIGITS], data[DECIMALS]
        has_both = number(data, lon_field, SIGNED) is not None and has_latitude
        if not (has_both and 0 < decimals == data[DECIMALS]):
            data[MALFORMED] = 1
        elif lat_digits == 4 and data[DIGITS] == 5:
            put_angle(data, lat_field, self._epoch.staged, LAT)
            put_angle(data, lon_field, self._epoch.staged, LON)
        elif lat_digits <= 2 and data[DIGITS] <= 3:
            has_sides = lon_field > lat_field + 1
            self._stage_degrees(data, lat_field, LAT, has_sides)
            self._stage_degrees(data, lon_field, LON, has_sides)
        else:
            data[MALFORMED] = 1

    def _stage_degrees(self, data: bytearray, field: int, axis: int, has_side: bool) -> None:
        """With a sign, or with the hemisphere's letter in the next field."""
        side = letter(data, field + 1, 0) if has_side else _SIDES[axis][0]
        coarse = number(data, field, 7 if has_side else 7 + SIGNED)
        rest_e9 = number(data, field, 9 + FRACTION + SIGNED)
        is_whole = (
            coarse is not None and data[DECIMALS] >= _FEWEST_DECIMALS and _is_side(side, axis)
        )
        if not is_whole or abs(number(data, field, SIGNED)) + bool(rest_e9) > 90 << axis:
            data[MALFORMED] = 1
            return
        self._shape = self._shape << 3 | data[DIGITS] << 1 | (coarse < 0)
        fine = rest_e9 % (100 if rest_e9 >= 0 else -100)
        if side != _SIDES[axis][0]:
            coarse, fine = -coarse, -fine
        self._epoch.staged[axis], self._epoch.staged[axis + FINE] = coarse, fine

    def _report_no_fix(self, data: bytearray) -> None:
        if not data[MALFORMED]:
            self._epoch.admit(self._bit, None, NO_FIX)

    def _report_from(self, data: bytearray, first: int) -> "Fix | None":
        """The fields of +CGPSINFO, wherever they begin."""
        self._stage_position(data, first, first + 2)
        date = _date(data, first + 4)
        knots_e3, course_mdeg = number(data, first + 7, 3), number(data, first + 8, 3)
        if fix := self._report(data, first + 5, first + 6):
            fix.date = date
            take_motion(fix, knots_e3, course_mdeg)
        return fix

    def _believes(self, utc_ms: int) -> bool:
        """A modem may be asked seldom, and cross Greenwich by far in between."""
        seconds = min((utc_ms - self._believed_ms) % DAY_MS // 1000, _LONGEST_GAP_S)
        if not self._shapes.believes(self._shape, self._epoch.staged, seconds or 1):
            return False
        self._believed_ms = utc_ms
        return True

    def _report(self, data: bytearray, time_field: int, altitude_field: int) -> "Fix | None":
        """Begin the line's epoch, at the staged position. Returns its Fix, or None."""
        epoch = self._epoch
        altitude_mm = number(data, altitude_field, 3 + SIGNED)
        utc_ms = time_of_day(data, time_field)
        if abs(altitude_mm or 0) >= _FARTHEST_ALTITUDE_MM:
            data[MALFORMED] = 1
        if not (data[MALFORMED] or self._believes(utc_ms or 0)):
            data[MALFORMED] = 1
        # A modem repeats its last position when it is asked again, and each answer counts.
        if data[MALFORMED] or not epoch.admit_utc(self._bit, utc_ms, 1000, FIX):
            return None
        epoch.offer_angles(_RESOLUTION)
        if self._decoder.altitude == "ellipsoid":
            epoch.offer_height(_RESOLUTION, altitude_mm, 0)
        else:
            epoch.offer_sea_level(_RESOLUTION, altitude_mm)
        epoch.fix.quality = epoch.fix.quality or PLAIN
        return epoch.fix
