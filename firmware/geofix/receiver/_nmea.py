"""NMEA sentences. A parser refuses one by marking it malformed, having changed nothing."""

from geofix._viper import const
from geofix.receiver._calendar import checked_date
from geofix.receiver._scanner import (
    DECIMALS,
    FIELDS,
    FRACTION,
    MALFORMED,
    MESSAGE,
    SIGNED,
    number,
    put_angle,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver._epoch import Epoch

_GGA = const(1)
_RMC = const(2)
_GLL = const(4)
_GNS = const(8)
_ECEFPOSVEL = const(16)
_VTG = const(0x1000)
_GSA = const(0x2000)
_GSV = const(0x4000)
_GST = const(0x8000)
_ZDA = const(0x10000)

# Ranks, which _ubx.py's fit between. Angles rank by their decimals of minutes.
_COARSE_RANK = const(1)
_SIX_DECIMALS_RANK = const(4)
_ECEFPOSVEL_RANK = const(5)
_FINE_RANK = const(6)
_HEIGHT_RANK = const(1)

_ACTIVE = const(65)  # A
_FIRST = const(49)  # 1
_NO_FIX = const(78)  # N
_QUALITIES = {65: 1, 68: 2, 80: 3, 82: 4, 70: 5, 69: 6, 77: 7, 83: 8}  # A D P R F E M S
# By a talker's second letter, the place in _fix._SYSTEM_NAMES: GP, GL, GA, GB, BD, GQ, QZ, GI.
_SYSTEMS = {80: 0, 76: 1, 65: 2, 66: 3, 68: 3, 81: 4, 90: 4, 73: 5}


def _admit(w: bytearray, epoch: "Epoch", kind: int, field: int, says: "bool | None") -> bool:
    """Call this last, after every other field has had its chance to be malformed."""
    ms: Any = number(w, field, 3)
    if ms is not None:
        hour = ms // 10000000
        minute = ms // 100000 % 100
        ms %= 100000
        if hour > 23 or minute > 59 or ms >= (61000 if hour + minute == 82 else 60000):
            w[MALFORMED] = 1
        ms += (hour * 60 + minute) * 60000
    return not w[MALFORMED] and epoch.admit_nmea(kind, ms, w[DECIMALS], says)


def _letter(w: bytearray, field: int) -> int:
    """A field's first character, or 0 if it is empty."""
    byte = w[w[FIELDS + field]]
    return 0 if byte == 44 or byte == 42 else byte


def _stage_angles(w: bytearray, epoch: "Epoch", field: int) -> int:
    """The position's rank, or 0 if there is none."""
    read: Any = number
    lat = read(w, field, 0)
    lon = read(w, field + 2, 0)
    if lat is None and lon is None:
        return 0
    llh, sides = epoch.staged, FIELDS + field
    if not (
        lat is not None
        and lon is not None
        and put_angle(llh, lat, read(w, field, 9 + FRACTION), 0, w[w[sides + 1]])
        and put_angle(llh, lon, read(w, field + 2, 9 + FRACTION), 1, w[w[sides + 3]])
    ):
        w[MALFORMED] = 1
    decimals = w[DECIMALS]
    return _COARSE_RANK if decimals < 6 else _SIX_DECIMALS_RANK if decimals == 6 else _FINE_RANK


def _tenths_mm(w: bytearray, field: int) -> int:
    """What is left of a length in metres after its whole centimetres."""
    rest: Any = number(w, field, 4 + SIGNED + FRACTION)
    return rest % (100 if rest >= 0 else -100)


def _full_fix(w: bytearray, epoch: "Epoch", kind: int, quality: "Any", separation: int) -> None:
    """GGA and GNS, which differ in how they give the quality and where the geoid's height is."""
    satellites: Any = number(w, 7, 0)
    hdop: Any = number(w, 8, 2)
    rank = tenths = 0
    height_mm = msl_mm = None
    if quality:
        rank = _stage_angles(w, epoch, 2)
        msl_cm: Any = number(w, 9, 2 + SIGNED)
        geoid_cm: Any = number(w, separation, 2 + SIGNED)
        if msl_cm is not None:
            tenths = _tenths_mm(w, 9)
            msl_mm = msl_cm * 10 + (tenths + 5) // 10
            if geoid_cm is not None:
                tenths += _tenths_mm(w, separation)
                height_mm = (msl_cm + geoid_cm) * 10
            if not -10000000 < msl_cm < 200000000 or not -100000 < (geoid_cm or 0) < 100000:
                w[MALFORMED] = 1
    # GNS may come once for each constellation, so one without a fix denies nothing.
    says = True if quality else None if kind == _GNS else False
    if _admit(w, epoch, kind, 1, says):
        fix = epoch.fix
        epoch.take_angles(rank)
        epoch.take_heights(_HEIGHT_RANK, height_mm, tenths, msl_mm)
        if quality and (kind == _GGA or not fix.quality):
            fix.quality = quality
        if fix.satellites is None:
            fix.satellites = satellites
        if hdop is not None:
            fix.hdop_x100 = hdop


def _gga(w: bytearray, epoch: "Epoch") -> None:
    _full_fix(w, epoch, _GGA, number(w, 6, 0), 11)


def _gns(w: bytearray, epoch: "Epoch") -> None:
    at = w[FIELDS + 6]
    while w[at] == _NO_FIX:  # a letter for each constellation
        at += 1
    _full_fix(w, epoch, _GNS, _QUALITIES.get(w[at]), 10)


def _take_motion(epoch: "Epoch", knots_e3: "Any", course_mdeg: "Any") -> None:
    fix = epoch.fix
    if knots_e3 is not None and fix.speed_mm_s is None:
        fix.speed_mm_s = (knots_e3 * 463 + 450) // 900
    if course_mdeg is not None and fix.course_mdeg is None:
        fix.course_mdeg = course_mdeg % 360000


def _rmc(w: bytearray, epoch: "Epoch") -> None:
    mode = _letter(w, 12)
    valid = _letter(w, 2) == _ACTIVE and mode != _NO_FIX
    rank = _stage_angles(w, epoch, 3) if valid else 0
    knots_e3 = number(w, 7, 3)
    course_mdeg = number(w, 8, 3)
    date: Any = number(w, 9, 0)
    if _admit(w, epoch, _RMC, 1, valid):
        fix = epoch.fix
        epoch.take_angles(rank)
        _take_motion(epoch, knots_e3, course_mdeg)
        fix.quality = fix.quality or _QUALITIES.get(mode)
        if date and not fix.date:
            year = (date + 20) % 100 + 1980
            fix.date = checked_date(year, date // 100 % 100, date // 10000)


def _gll(w: bytearray, epoch: "Epoch") -> None:
    mode = _letter(w, 7)
    valid = _letter(w, 6) == _ACTIVE and mode != _NO_FIX
    rank = _stage_angles(w, epoch, 1) if valid else 0
    if _admit(w, epoch, _GLL, 5, valid if _letter(w, 6) else None):
        epoch.take_angles(rank)
        epoch.fix.quality = epoch.fix.quality or _QUALITIES.get(mode)


def _vtg(w: bytearray, epoch: "Epoch") -> None:
    course_mdeg = number(w, 1, 3)
    knots_e3 = number(w, 5, 3)
    if not w[MALFORMED] and epoch.admit_untimed(_VTG) and _letter(w, 9) != _NO_FIX:
        _take_motion(epoch, knots_e3, course_mdeg)


def _gsa(w: bytearray, epoch: "Epoch") -> None:
    fix = epoch.fix
    # One comes for each constellation, with the same figures unless that one has no fix.
    if fix.vdop_x100 is not None and fix.mode != 1 and not epoch.closed:
        return
    mode: Any = number(w, 2, 0)
    pdop: Any = number(w, 15, 2)
    hdop: Any = number(w, 16, 2)
    vdop: Any = number(w, 17, 2)
    if w[MALFORMED] or not epoch.admit_untimed(_GSA):
        return
    fix.vdop_x100 = vdop
    fix.pdop_x100 = fix.pdop_x100 if pdop is None else pdop
    fix.hdop_x100 = hdop if fix.hdop_x100 is None else fix.hdop_x100
    if (fix.mode or 1) == 1 and mode and mode <= 3:
        fix.mode = mode


def _gsv(w: bytearray, epoch: "Epoch") -> None:
    if w[w[FIELDS + 2]] != _FIRST:  # the others of a series repeat its count
        return
    count: Any = number(w, 3, 0)
    if count is not None and count < 255 and epoch.admit_untimed(_GSV):
        system = _SYSTEMS.get(w[w[MESSAGE] + 2], 6)
        counts = epoch.fix._in_view
        # Each signal band lists the same satellites again.
        if counts[system] == 255 or count > counts[system]:
            counts[system] = count


def _hypot(a: int, b: int) -> int:
    shift = 0
    while a | b >= 0x4000:  # so that the squares stay small integers
        a >>= 1
        b >>= 1
        shift += 1
    square = a * a + b * b
    root = a + b
    while root * root > square:
        root = (root + square // root) // 2
    return root + (square - root * root > root) << shift


def _gst(w: bytearray, epoch: "Epoch") -> None:
    north_mm: Any = number(w, 6, 3)
    east_mm: Any = number(w, 7, 3)
    up_mm: Any = number(w, 8, 3)
    fix = epoch.fix
    if _admit(w, epoch, _GST, 1, None) and fix.horizontal_accuracy_mm is None:
        fix.vertical_accuracy_mm = up_mm
        if north_mm is not None and east_mm is not None:
            fix.horizontal_accuracy_mm = _hypot(north_mm, east_mm)


def _zda(w: bytearray, epoch: "Epoch") -> None:
    day: Any = number(w, 2, 0)
    month: Any = number(w, 3, 0)
    year: Any = number(w, 4, 0)
    if _admit(w, epoch, _ZDA, 1, None) and day and month and year:
        epoch.fix.date = checked_date(year, month, day) or epoch.fix.date


def _ecefposvel(w: bytearray, epoch: "Epoch") -> None:
    ecef = epoch.staged
    complete = True
    for axis in range(3):
        value_cm: Any = number(w, axis + 2, 2 + SIGNED)
        if value_cm is None:
            complete = False
        else:
            ecef[axis] = value_cm
            ecef[axis + 3] = _tenths_mm(w, axis + 2)
    # Without a fix the receiver puts itself on the polar axis.
    placed = complete and not (-100 < ecef[0] < 100 and -100 < ecef[1] < 100)
    if _admit(w, epoch, _ECEFPOSVEL, 1, None) and placed:
        epoch.take_ecef(_ECEFPOSVEL_RANK)
        epoch.plausible = True


# By the scanner's kind: the address's length plus 2, then its last three letters in ASCII.
PARSERS = {
    0x07_474741: _gga,
    0x07_524D43: _rmc,
    0x07_474C4C: _gll,
    0x07_474E53: _gns,
    0x07_565447: _vtg,
    0x07_475341: _gsa,
    0x07_475356: _gsv,
    0x07_475354: _gst,
    0x07_5A4441: _zda,
    0x0C_56454C: _ecefposvel,
}
