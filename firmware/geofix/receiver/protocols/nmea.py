"""NMEA 0183. A parser refuses a sentence by returning False, having changed nothing."""

from geofix._core.angles import polar
from geofix._core.words import FINE
from geofix._viper import const
from geofix.receiver.calendar import DAY_MS, checked_date
from geofix.receiver.epoch import FIX, NO_FIX, SILENT, UNSURE
from geofix.receiver.fix import MIXED, MODE_3D, MODE_NO_FIX, QUALITY_LETTERS, UNKNOWN_COUNT
from geofix.receiver.text import (
    COMMA,
    DECIMALS,
    FIELD_COUNT,
    FRACTION,
    MALFORMED,
    SATELLITE_SET_BYTES,
    SIGNED,
    SYSTEM_BY_TALKER,
    Shapes,
    count_listed,
    date_of,
    fields_of,
    frame_sentence,
    key_of,
    letter,
    number,
    shape_of_number,
    stage_angles,
    take_motion,
    time_of_day,
    time_resolution_ms,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Decoder

_LONGEST = const(160)  # the standard says 82, and precise receivers pass that
_HEIGHT_RESOLUTION = const(100_000)
_MM_RESOLUTION = const(1000)
_LOWEST_ALTITUDE_MM = const(-100_000_000)
_HIGHEST_ALTITUDE_MM = const(1_000_000_000)
_LARGEST_SEPARATION_TENTHS = const(10_000_000)  # of a millimetre
_HEIGHT_LASTS_MS = const(60_000)  # as a check on the next
_RMC_FIELDS = const(10)  # as far as the date
_W84 = const(0x573834)  # as three letters
_USELESS_MM = const(1 << 29)  # an accuracy that is too large for `polar`
_METRE_CM = const(100)
_SENTENCES = const("GGA GNS RMC GLL VTG GSA GSV GST ZDA DTM")  # each has a parser of its name
_ECEFPOSVEL = const(b"$ECEFPOSVEL")
_GSV_PART_AT = const(9)  # where its number in the series stands, if the series is shorter than ten

# Letters.
_ACTIVE = const(65)  # A
_DIFFERENTIAL = const(68)  # D, which Unicore sends for A
_ESTIMATE = const(69)  # E
_METRES = const(77)  # M
_NOT_VALID = const(78)  # N
_ONE = const(49)
_QUALITY_BY_MODE = {mode: quality for quality, mode in enumerate(QUALITY_LETTERS) if quality}

# The types of sentence, each by its bit.
_GGA = const(1 << 0)
_RMC = const(1 << 1)
_GLL = const(1 << 2)
_VTG = const(1 << 3)
_GSA = const(1 << 4)
_GSV = const(1 << 5)
_GNS = const(1 << 6)
_GST = const(1 << 7)
_ZDA = const(1 << 8)
_POSVEL = const(1 << 9)
_TYPES = const(10)


def _status(flag: int, mode: int, bit: int) -> int:
    """From the letters of RMC or GLL."""
    if flag in (_ACTIVE, _DIFFERENTIAL) and mode != _NOT_VALID:
        return FIX
    # The standard has dead reckoning marked as void, so GGA is left to decide. Old GLL has no flag.
    return UNSURE if mode == _ESTIMATE or (bit == _GLL and not flag) else NO_FIX


def _zda_date(data: bytearray) -> "int | None":
    return checked_date(number(data, 4, 0) or 0, number(data, 3, 0) or 0, number(data, 2, 0) or 0)


class Protocol:
    sync = ord("$")
    frame = frame_sentence  # which reads `longest`, and sets `key`

    def __init__(self, decoder: "Decoder") -> None:
        self._decoder, self._epoch = decoder, decoder.epoch
        self._first_bit = self._epoch.new_kinds(_TYPES)
        self._listed = bytearray(SATELLITE_SET_BYTES * (MIXED + 1))
        self.handlers: Any = None  # users', once there are any
        self._angles, self._heights = Shapes(2, 2), Shapes(1, 1)
        self._ecef: Shapes | None = None  # which few receivers need
        self._altitude_mm = self._tenths = self._separation_tenths = 0  # of the sentence in hand
        self._last_ms = 0  # when the last height came
        self.longest = _LONGEST
        self.key = 0
        self.parsers: dict[int, Any] = {key_of(_ECEFPOSVEL[1:]): self._ecefposvel}
        for name in _SENTENCES.split():
            self.parsers[key_of(b"GP" + name.encode())] = getattr(self, "_" + name.lower())

    def parse(self, data: bytearray, at: int) -> bool:
        parser = self.parsers.get(self.key)
        is_good = parser is None or parser(data, at)
        if self.handlers:
            self.handlers.tell(self.key, data, at)
        return is_good

    # $GNGGA,120000.00,4404.1234567,N,12118.7654321,W,4,12,0.6,1130.250,M,-21.500,M,1.0,0042
    def _gga(self, data: bytearray, at: int) -> bool:
        quality = number(data, 6, 0)
        if not quality:
            self._take_satellites(data, _GGA, NO_FIX)
        elif letter(data, 10, 0) not in (_METRES, 0) or letter(data, 12, 0) not in (_METRES, 0):
            return False
        elif self._take_solution(data, _GGA):
            self._epoch.fix.quality = quality
            self._take_corrections(data, 13)
        return not data[MALFORMED]

    # $GNGNS,120000.00,4404.1234567,N,12118.7654321,W,NRAN,17,0.6,1130.250,-21.500,1.0,0042,V
    def _gns(self, data: bytearray, at: int) -> bool:
        index = 0
        while letter(data, 6, index) == _NOT_VALID:  # a letter for each constellation
            index += 1
        quality = _QUALITY_BY_MODE.get(letter(data, 6, index))
        if not quality:  # it may come once for each constellation, so this denies nothing
            self._take_satellites(data, _GNS, UNSURE)
        elif self._take_solution(data, _GNS):
            self._epoch.fix.quality = self._epoch.fix.quality or quality
            self._take_corrections(data, 11)
        return not data[MALFORMED]

    # $GNRMC,120000.00,A,4404.1234567,N,12118.7654321,W,2.916,90.00,241226,,,R
    def _rmc(self, data: bytearray, at: int) -> bool:
        if data[FIELD_COUNT] < _RMC_FIELDS and letter(data, 3, 0):
            return False
        knots_e3 = number(data, 7, 3)
        course_mdeg = number(data, 8, 3)
        date = number(data, 9, 0)
        if self._take_place(data, _RMC):
            take_motion(self._epoch.fix, knots_e3, course_mdeg)
            if date and not self._epoch.fix.date:
                self._epoch.fix.date = date_of(date)
        return not data[MALFORMED]

    # $GNGLL,4404.1234567,N,12118.7654321,W,120000.00,A,R
    def _gll(self, data: bytearray, at: int) -> bool:
        self._take_place(data, _GLL)
        return not data[MALFORMED]

    # $GNVTG,90.00,T,,M,2.916,N,5.400,K,R
    def _vtg(self, data: bytearray, at: int) -> bool:
        course_mdeg, knots_e3 = number(data, 1, 3), number(data, 5, 3)
        if self._admit_untimed(data, _VTG) and letter(data, 9, 0) != _NOT_VALID:
            take_motion(self._epoch.fix, knots_e3, course_mdeg)
        return not data[MALFORMED]

    # $GNGSA,A,3,30,11,09,07,05,13,20,,,,,,1.42,0.82,1.17,1
    def _gsa(self, data: bytearray, at: int) -> bool:
        fix = self._epoch.fix
        # One comes for each constellation, with the same figures unless that one has no fix.
        if fix.vdop_x100 is not None and fix.mode != MODE_NO_FIX and not self._epoch.closed:
            return True
        return self._take_dilutions(data)

    def _take_dilutions(self, data: bytearray) -> bool:
        mode = number(data, 2, 0)
        pdop = number(data, 15, 2)
        hdop = number(data, 16, 2)
        vdop = number(data, 17, 2)
        if self._admit_untimed(data, _GSA):
            fix = self._epoch.fix
            fix.vdop_x100 = vdop
            if pdop is not None:
                fix.pdop_x100 = pdop
            if fix.hdop_x100 is None:
                fix.hdop_x100 = hdop
            if fix.mode is None or fix.mode == MODE_NO_FIX:
                fix.mode = mode if mode and mode <= MODE_3D else None
        return not data[MALFORMED]

    # $GPGSV,3,1,11,04,02,085,16,05,31,311,42,06,16,202,19,07,65,066,28,1
    def _gsv(self, data: bytearray, at: int) -> bool:
        # A lone last field names a signal. Each has a series, of the same satellites or others.
        if data[FIELD_COUNT] & 3 == 1:
            if self._admit_untimed(data, _GSV):
                system = SYSTEM_BY_TALKER.get(data[at + 2], MIXED)
                count_listed(data, self._listed, self._epoch.fix._in_view, system)
        elif data[at + _GSV_PART_AT] != _ONE and data[at + _GSV_PART_AT - 1] == COMMA:
            return True  # the rest of a series repeats its count
        elif (count := number(data, 3, 0)) is not None and self._admit_untimed(data, _GSV):
            system = SYSTEM_BY_TALKER.get(data[at + 2], MIXED)
            counts = self._epoch.fix._in_view
            if count < UNKNOWN_COUNT and (
                counts[system] == UNKNOWN_COUNT or count > counts[system]
            ):
                counts[system] = count
        return not data[MALFORMED]

    # $GNGST,120000.00,32,0.19,0.12,97,0.030,0.040,0.088
    def _gst(self, data: bytearray, at: int) -> bool:
        north_mm = number(data, 6, 3)
        east_mm = number(data, 7, 3)
        up_mm = number(data, 8, 3)
        if self._admit(data, _GST, SILENT) and self._epoch.fix.horizontal_accuracy_mm is None:
            self._epoch.fix.vertical_accuracy_mm = up_mm
            if north_mm is not None and east_mm is not None and north_mm | east_mm < _USELESS_MM:
                polar(north_mm, east_mm, self._epoch.staged)
                self._epoch.fix.horizontal_accuracy_mm = self._epoch.staged[0]
        return not data[MALFORMED]

    # $GNZDA,120000.00,24,12,2026,00,00
    def _zda(self, data: bytearray, at: int) -> bool:
        date, epoch = _zda_date(data), self._epoch
        # Before the first fix, a receiver's sentences need not agree on the time.
        if epoch.status == NO_FIX and not epoch.closed and not epoch.seen & self._first_bit * _ZDA:
            epoch.utc_ms = None
        if self._admit(data, _ZDA, SILENT) and date:
            epoch.fix.date = date
        return not data[MALFORMED]

    # $GNDTM,999,,0.0800,N,0.0600,E,-48.0,W84
    def _dtm(self, data: bytearray, at: int) -> bool:
        code = letter(data, 1, 0)
        is_wgs_84 = not code or code << 16 | letter(data, 1, 1) << 8 | letter(data, 1, 2) == _W84
        self._epoch.datum = None if is_wgs_84 else fields_of(data, at)[1]
        return True

    # Quectel's:
    # $ECEFPOSVEL,124015.000,3985352.629186,-54462.755461,4962832.255023,-0.008022,0.003776,0.022063
    def _ecefposvel(self, data: bytearray, at: int) -> bool:
        for index in range(len(_ECEFPOSVEL)):
            if data[at + index] != _ECEFPOSVEL[index]:
                return True  # another address with the same key
        ecef, is_placed, shape = self._epoch.staged, True, data[FIELD_COUNT]
        for axis in range(3):
            cm = number(data, 2 + axis, 2 + SIGNED)
            rest = number(data, 2 + axis, 4 + SIGNED + FRACTION) or 0
            ecef[axis], ecef[axis + FINE] = cm or 0, rest % (100 if rest >= 0 else -100)
            is_placed = is_placed and cm is not None
            shape = shape << 8 | shape_of_number(data)
        x, y = number(data, 5, 3 + SIGNED), number(data, 6, 3 + SIGNED)
        z = number(data, 7, 3 + SIGNED)
        # Without a fix the receiver puts itself on the polar axis.
        is_placed = is_placed and (abs(ecef[0]) >= _METRE_CM or abs(ecef[1]) >= _METRE_CM)
        self._ecef = self._ecef or Shapes(3, 1)
        if is_placed and (data[MALFORMED] or not self._ecef.believes(shape, ecef)):
            return False
        if self._admit(data, _POSVEL, UNSURE) and is_placed:
            self._epoch.offer_ecef(_MM_RESOLUTION)
            self._epoch.offer_ecef_velocity(x, y, z)
            self._epoch.plausible = True
        return not data[MALFORMED]

    # The parsers' shared steps. One that admits the sentence returns whether it did, and comes
    # after every other field has had its chance to be malformed.

    def _admit(self, data: bytearray, bit: int, status: int) -> bool:
        utc_ms = time_of_day(data, 5 if bit == _GLL else 1)
        return not data[MALFORMED] and self._epoch.admit_utc(
            self._first_bit * bit, utc_ms, time_resolution_ms(data), status
        )

    def _admit_untimed(self, data: bytearray, bit: int) -> bool:
        return not data[MALFORMED] and self._epoch.admit_untimed(self._first_bit * bit)

    def _take_place(self, data: bytearray, bit: int) -> bool:
        """RMC's and GLL's position, with their letters for its status and its mode."""
        mode = letter(data, 12 if bit == _RMC else 7, 0)
        status = _status(letter(data, 2 if bit == _RMC else 6, 0), mode, bit)
        resolution = status == FIX and stage_angles(
            data, 3 if bit == _RMC else 1, self._epoch.staged, self._angles
        )
        if not self._admit(data, bit, status):
            return False
        if resolution:
            self._epoch.offer_angles(resolution)
        if not self._epoch.fix.quality:
            self._epoch.fix.quality = _QUALITY_BY_MODE.get(mode)
        return True

    def _take_satellites(self, data: bytearray, bit: int, status: int) -> bool:
        """GGA's and GNS's count and HDOP."""
        satellites = number(data, 7, 0)
        hdop = number(data, 8, 2)
        if not self._admit(data, bit, status):
            return False
        # GGA may stop at 12.
        if satellites is not None and satellites >= (self._epoch.fix.satellites or 0):
            self._epoch.fix.satellites = satellites
        if hdop is not None:
            self._epoch.fix.hdop_x100 = hdop
        return True

    def _take_solution(self, data: bytearray, bit: int) -> bool:
        """GGA's and GNS's position, heights, count and HDOP."""
        resolution = stage_angles(data, 2, self._epoch.staged, self._angles)
        shape = self._read_heights(data, 11 if bit == _GGA else 10)
        if not self._take_satellites(data, bit, FIX):
            return False
        if resolution:
            self._epoch.offer_angles(resolution)
        if shape and self._believes_height(shape):
            self._offer_heights()
        return True

    def _read_heights(self, data: bytearray, separation_field: int) -> int:
        """Returns the shape of the altitude and the separation, or 0 if there is no altitude."""
        mm = number(data, 9, 3 + SIGNED)
        if mm is None:
            return 0
        shape = data[FIELD_COUNT] << 8 | shape_of_number(data)
        self._altitude_mm = mm
        tenths = (data[DECIMALS] > 3 and number(data, 9, 4 + SIGNED + FRACTION)) or 0
        self._tenths = tenths % (10 if tenths >= 0 else -10)  # what the millimetres leave
        tenths = number(data, separation_field, 4 + SIGNED)
        self._separation_tenths = tenths or 0
        if not _LOWEST_ALTITUDE_MM < mm < _HIGHEST_ALTITUDE_MM or (
            tenths and not -_LARGEST_SEPARATION_TENTHS < tenths < _LARGEST_SEPARATION_TENTHS
        ):
            data[MALFORMED] = 1
        return shape << 8 | (0 if tenths is None else shape_of_number(data))

    def _believes_height(self, shape: int) -> bool:
        now_ms = self._epoch.utc_ms or 0
        if (now_ms - self._last_ms) % DAY_MS > _HEIGHT_LASTS_MS:
            self._heights.needed = 1
        self._last_ms = now_ms
        self._epoch.staged[0] = self._altitude_mm // 10 + self._separation_tenths // 100  # in cm
        return self._heights.believes(shape, self._epoch.staged)

    def _offer_heights(self) -> None:
        epoch, mm, separation = self._epoch, self._altitude_mm, self._separation_tenths
        # A separation of 0 mostly means that the receiver has no geoid.
        if separation or self._decoder.altitude == "ellipsoid":
            epoch.offer_height(_HEIGHT_RESOLUTION, mm, self._tenths + separation)
        if separation or self._decoder.altitude != "ellipsoid":
            epoch.offer_sea_level(_HEIGHT_RESOLUTION, mm + (self._tenths + 5) // 10)

    def _take_corrections(self, data: bytearray, field: int) -> None:
        """Their age, and after it their station."""
        age_ms = number(data, field, 3)
        if age_ms is not None:
            self._epoch.fix.correction_age_ms = age_ms
            self._epoch.fix.correction_station = number(data, field + 1, 0)
        data[MALFORMED] = 0  # makers put all sorts in these two, and the position is no worse
