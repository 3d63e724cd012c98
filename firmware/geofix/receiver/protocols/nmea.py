"""NMEA 0183. A parser refuses a sentence by returning False, having changed nothing."""

from geofix._viper import const, load
from geofix.receiver._calendar import checked_date

load("geofix.receiver._text")
from geofix.receiver._text import frame_sentence, letter, number, put_angle, time_of_day

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Decoder

# As in text.py and epoch.py. A private constant is quicker than an imported one, and takes no RAM.
_MALFORMED = const(0)
_DECIMALS = const(1)
_COUNT = const(5)
_SIGNED = const(16)
_FRACTION = const(32)
_NO_FIX = const(0)
_FIX = const(1)
_UNSURE = const(2)

_LONGEST = const(160)  # the standard says 82, and precise receivers pass that
# By the decimals of a minute. The finest is such that a binary message with every digit wins.
_STEPS = const((1_852_000, 1_852_000, 1_852_000, 1_852_000, 185_200, 18_520, 1852, 185, 101))
_FINEST_DECIMALS = const(8)
_HEIGHT_STEP = const(100_000)
_LOWEST_MM = const(-100_000_000)
_HIGHEST_MM = const(1_000_000_000)
_LARGEST_SEPARATION_MM = const(1_000_000)
_A = const(65)
_E = const(69)
_F = const(70)  # for feet
_N = const(78)
_ONE = const(49)
_COMMA = const(44)
_GSV_PART = const(9)  # where its number in the series stands, if the series is shorter than ten
_QUALITIES = {65: 1, 68: 2, 80: 3, 82: 4, 70: 5, 69: 6, 77: 7, 83: 8}  # by mode: A D P R F E M S
# By a talker's second letter, its place among the systems: GP, GL, GA, GB, BD, GQ, QZ, GI.
SYSTEMS = {80: 0, 76: 1, 65: 2, 66: 3, 68: 3, 81: 4, 90: 4, 73: 5}
_MIXED = const(6)
_UNKNOWN_COUNT = const(255)
_parse_rare: "Any" = None


def stage_angles(data: bytearray, field: int, llh: "Any") -> int:
    """Returns the position's resolution, or 0 if there is none."""
    has_latitude = put_angle(data, field, llh, 0)
    decimals = put_angle(data, field + 2, llh, 1) - 1
    if (not has_latitude) != (decimals < 0):
        data[_MALFORMED] = 1
    return has_latitude and _STEPS[decimals if decimals < _FINEST_DECIMALS else _FINEST_DECIMALS]


def take_motion(fix: "Any", knots_e3: "int | None", course_mdeg: "int | None") -> None:
    if knots_e3 is not None and fix.speed_mm_s is None:
        fix.speed_mm_s = (knots_e3 * 463 + 450) // 900  # a knot is 463/900 m/s
    if course_mdeg is not None and fix.course_mdeg is None:
        fix.course_mdeg = course_mdeg % 360_000


def date_of(ddmmyy: int) -> "int | None":
    """Years run from 1980 to 2079."""
    return checked_date((ddmmyy + 20) % 100 + 1980, ddmmyy // 100 % 100, ddmmyy // 10000)


def _tenths(data: bytearray, field: int) -> int:
    """What is left of a length in metres after its whole millimetres."""
    rest = number(data, field, 4 + _SIGNED + _FRACTION) or 0
    return rest % (10 if rest >= 0 else -10)


# The kinds of sentence, each by its bit. _nmea_rare.py has four more.
_GGA = const(1)
_RMC = const(2)
_GLL = const(4)
_VTG = const(8)
_GSA = const(16)
_GSV = const(32)
_KINDS = const(10)


class Protocol:
    """The framer sets `parse` to the sentence's entry in `parsers`."""

    sync = ord("$")

    def __init__(self, decoder: "Decoder") -> None:
        self.decoder, self.epoch = decoder, decoder.epoch
        self.kind = self.epoch.new_kinds(_KINDS)
        self.frame = self._frame
        self.parse: Any = None
        self.longest = _LONGEST
        self._listing: Any = None
        # By the key that the framer makes: the address's length, and its last three letters.
        self.parsers: dict[int, Any] = {int.from_bytes(b"\x0aVEL", "big"): self._rare}
        usual = [self._gga, self._rmc, self._gll, self._vtg, self._gsa, self._gsv]
        for letters in b"GGA RMC GLL VTG GSA GSV GNS GST ZDA".split():
            key = int.from_bytes(b"\x05" + letters, "big")
            self.parsers[key] = usual.pop(0) if usual else self._rare

    _frame = frame_sentence

    def _rare(self, data: bytearray, at: int) -> bool:
        """Few receivers send the other sentences, so their parsers load with the first."""
        global _parse_rare
        if _parse_rare is None:
            from geofix.receiver.protocols._nmea_rare import parse as _parse_rare
        _parse_rare(self, data, at)
        return not data[_MALFORMED]

    # $GNGGA,120000.00,4404.1234567,N,12118.7654321,W,4,12,0.6,1130.250,M,-21.500,M,1.0,0042
    def _gga(self, data: bytearray, at: int) -> bool:
        return letter(data, 10, 0) != _F and full_fix(self, data, number(data, 6, 0), 0)

    # $GNRMC,120000.00,A,4404.1234567,N,12118.7654321,W,2.916,90.00,241226,,,R
    def _rmc(self, data: bytearray, at: int) -> bool:
        knots_e3 = number(data, 7, 3)
        course_mdeg = number(data, 8, 3)
        date = number(data, 9, 0)
        if _place(self, data, _RMC):
            take_motion(self.epoch.fix, knots_e3, course_mdeg)
            if date and not self.epoch.fix.date:
                self.epoch.fix.date = date_of(date)
        return not data[_MALFORMED]

    # $GNGLL,4404.1234567,N,12118.7654321,W,120000.00,A,R
    def _gll(self, data: bytearray, at: int) -> bool:
        _place(self, data, _GLL)
        return not data[_MALFORMED]

    # $GNVTG,90.00,T,,M,2.916,N,5.400,K,R
    def _vtg(self, data: bytearray, at: int) -> bool:
        course_mdeg = number(data, 1, 3)
        knots_e3 = number(data, 5, 3)
        if data[_MALFORMED]:
            return False
        if self.epoch.admit_untimed(self.kind * _VTG):
            fix = self.epoch.fix
            if (fix.speed_mm_s is None or fix.course_mdeg is None) and letter(data, 9, 0) != _N:
                take_motion(fix, knots_e3, course_mdeg)
        return True

    # $GNGSA,A,3,30,11,09,07,05,13,20,,,,,,1.42,0.82,1.17,1
    def _gsa(self, data: bytearray, at: int) -> bool:
        fix = self.epoch.fix
        # One comes for each constellation, with the same figures unless that one has no fix.
        if fix.vdop_x100 is not None and fix.mode != 1 and not self.epoch.closed:
            return True
        return _dilutions(self, data)

    # $GPGSV,3,1,11,04,02,085,16,05,31,311,42,06,16,202,19,07,65,066,28,1
    def _gsv(self, data: bytearray, at: int) -> bool:
        # A lone last field names a signal. Each has a series, of the same satellites or others.
        if data[_COUNT] & 3 == 1:
            return _count_listed(self, data, SYSTEMS.get(data[at + 2], _MIXED))
        if data[at + _GSV_PART] != _ONE and data[at + _GSV_PART - 1] == _COMMA:
            return True  # the rest of a series repeats its count
        return _count_stated(self, data, SYSTEMS.get(data[at + 2], _MIXED))


def _count_stated(nmea: Protocol, data: bytearray, system: int) -> bool:
    count = number(data, 3, 0)
    if count is not None and count < _UNKNOWN_COUNT and nmea.epoch.admit_untimed(nmea.kind * _GSV):
        counts = nmea.epoch.fix._in_view
        if counts[system] == _UNKNOWN_COUNT or count > counts[system]:
            counts[system] = count
    return not data[_MALFORMED]


def _count_listed(nmea: Protocol, data: bytearray, system: int) -> bool:
    if nmea._listing is None:
        load("geofix.receiver._satellites")
        from geofix.receiver._satellites import listing

        nmea._listing = listing()
    if nmea.epoch.admit_untimed(nmea.kind * _GSV):
        nmea._listing(data, nmea.epoch.fix._in_view, system)
    return True


def _dilutions(nmea: Protocol, data: bytearray) -> bool:
    mode = number(data, 2, 0)
    pdop = number(data, 15, 2)
    hdop = number(data, 16, 2)
    vdop = number(data, 17, 2)
    if data[_MALFORMED]:
        return False
    if nmea.epoch.admit_untimed(nmea.kind * _GSA):
        fix = nmea.epoch.fix
        fix.vdop_x100 = vdop
        fix.pdop_x100 = fix.pdop_x100 if pdop is None else pdop
        fix.hdop_x100 = hdop if fix.hdop_x100 is None else fix.hdop_x100
        if (fix.mode or 1) == 1:
            fix.mode = mode if mode and mode <= 3 else None
    return True


def admit(nmea: Protocol, data: bytearray, kind: int, says: int) -> bool:
    """Call this after every other field has had its chance to be malformed."""
    utc_ms = time_of_day(data, 5 if kind == _GLL else 1)
    kind *= nmea.kind
    return not data[_MALFORMED] and nmea.epoch.admit_utc(kind, utc_ms, data[_DECIMALS], says)


def _place(nmea: Protocol, data: bytearray, kind: int) -> bool:
    """What RMC and GLL share. True if the sentence is admitted."""
    says = (letter(data, 2, 0) or _N) if kind == _RMC else letter(data, 6, 0)
    mode = letter(data, 12 if kind == _RMC else 7, 0)
    if says == _A and mode != _N:  # its status letter
        step = stage_angles(data, 3 if kind == _RMC else 1, nmea.epoch.staged)
        says = _FIX
    else:
        step = 0
        # The standard has dead reckoning marked as not valid here, so GGA is left to decide.
        says = _UNSURE if mode == _E or not says else _NO_FIX
    if not admit(nmea, data, kind, says):
        return False
    if 0 < step < nmea.epoch.angle_step:
        nmea.epoch.offer_angles(step)
    if not nmea.epoch.fix.quality:
        nmea.epoch.fix.quality = _QUALITIES.get(mode)
    return True


def full_fix(nmea: Protocol, data: bytearray, quality: "Any", gns_kind: int) -> bool:
    """GGA, or given its kind GNS, which lacks the two fields for units."""
    epoch = nmea.epoch
    satellites = number(data, 7, 0)
    hdop = number(data, 8, 2)
    step = tenths = separation_tenths = 0
    altitude_mm = separation_mm = None
    if quality:
        step = stage_angles(data, 2, epoch.staged)
        altitude_mm = number(data, 9, 3 + _SIGNED)
        if altitude_mm is not None:
            tenths = data[_DECIMALS] > 3 and _tenths(data, 9)
            separation_mm = number(data, 10 if gns_kind else 11, 3 + _SIGNED)
            separation_tenths = data[_DECIMALS] > 3 and _tenths(data, 10 if gns_kind else 11)
            if not (
                _LOWEST_MM < altitude_mm < _HIGHEST_MM
                and -_LARGEST_SEPARATION_MM < (separation_mm or 0) < _LARGEST_SEPARATION_MM
            ):
                return False
    # GNS may come once for each constellation, so one without a fix denies nothing.
    says = _FIX if quality else _UNSURE if gns_kind else _NO_FIX
    if not admit(nmea, data, gns_kind or _GGA, says):
        return not data[_MALFORMED]
    fix = epoch.fix
    if satellites is not None and satellites >= (fix.satellites or 0):  # GGA may stop at 12
        fix.satellites = satellites
    if hdop is not None:
        fix.hdop_x100 = hdop
    if not quality:
        return True
    if not (gns_kind and fix.quality):
        fix.quality = quality
    if 0 < step < epoch.angle_step:
        epoch.offer_angles(step)
    # Makers put all sorts in these two fields, and the position is no worse for it.
    if (age_ms := number(data, 11 if gns_kind else 13, 3)) is not None:
        fix.correction_age_ms = age_ms
        fix.correction_station = number(data, 12 if gns_kind else 14, 0)
    if altitude_mm is None:
        return True
    separated = separation_mm or separation_tenths
    if not separated and nmea.decoder.altitude == "ellipsoid":
        epoch.offer_height(_HEIGHT_STEP, altitude_mm, tenths)
        return True
    epoch.offer_sea_level(_HEIGHT_STEP, altitude_mm + (tenths + 5) // 10)
    # A separation of 0 mostly means that the receiver has no geoid, so ours is better.
    if separation_mm is not None and (separated or not nmea.decoder.has_geoid):
        epoch.offer_height(_HEIGHT_STEP, altitude_mm + separation_mm, tenths + separation_tenths)
    return True
