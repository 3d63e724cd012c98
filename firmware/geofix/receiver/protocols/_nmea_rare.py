"""The NMEA sentences that few receivers send. nmea.py loads this with the first of them."""

from geofix._viper import const
from geofix.receiver._calendar import checked_date
from geofix.receiver.epoch import NO_FIX, SILENT, UNSURE
from geofix.receiver.protocols.nmea import _QUALITIES, admit, full_fix
from geofix.receiver.text import FRACTION, MALFORMED, SIGNED, letter, number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver.protocols.nmea import Protocol

_GNS = const(64)  # kinds, after those of nmea.py
_GST = const(128)
_ZDA = const(256)
_POSVEL = const(512)
_N = const(78)
_ADDRESS_ENDS = (ord(","), ord("*"))
_ECEFPOSVEL = b"$ECEFPOSVEL"
_MM_STEP = const(1000)
_POSITION = const(2)  # fields of ECEFPOSVEL
_VELOCITY = const(5)
_METRE_CM = const(100)


def parse(nmea: "Protocol", data: bytearray, at: int) -> None:
    if data[at + 6] in _ADDRESS_ENDS:
        _BY_FOURTH_LETTER[data[at + 4]](nmea, data)
    else:
        for index in range(len(_ECEFPOSVEL)):  # its key stands for other addresses too
            if data[at + index] != _ECEFPOSVEL[index]:
                return
        _ecefposvel(nmea, data)


# $GNGNS,120000.00,4404.1234567,N,12118.7654321,W,NRAN,17,0.6,1130.250,-21.500,1.0,0042,V
def _gns(nmea: "Protocol", data: bytearray) -> None:
    index = 0
    while letter(data, 6, index) == _N:  # a letter for each constellation
        index += 1
    data[MALFORMED] = not full_fix(nmea, data, _QUALITIES.get(letter(data, 6, index)), _GNS)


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


# $GNGST,120000.00,32,0.19,0.12,97,0.030,0.040,0.088
def _gst(nmea: "Protocol", data: bytearray) -> None:
    north_mm = number(data, 6, 3)
    east_mm = number(data, 7, 3)
    up_mm = number(data, 8, 3)
    fix = nmea.epoch.fix
    if admit(nmea, data, _GST, SILENT) and fix.horizontal_accuracy_mm is None:
        fix.vertical_accuracy_mm = up_mm
        if north_mm is not None and east_mm is not None:
            fix.horizontal_accuracy_mm = _hypot(north_mm, east_mm)


# $GNZDA,120000.00,24,12,2026,00,00
def _zda(nmea: "Protocol", data: bytearray) -> None:
    date = checked_date(number(data, 4, 0) or 0, number(data, 3, 0) or 0, number(data, 2, 0) or 0)
    epoch = nmea.epoch
    # Before the first fix, a receiver's sentences need not agree on the time.
    if epoch.verdict == NO_FIX and not epoch.closed and not epoch.seen & nmea.kind * _ZDA:
        epoch.utc_ms = None
    if admit(nmea, data, _ZDA, SILENT) and date:
        epoch.fix.date = date


# Quectel's:
# $ECEFPOSVEL,124015.000,3985352.629186,-54462.755461,4962832.255023,-0.008022,0.003776,0.022063
def _ecefposvel(nmea: "Protocol", data: bytearray) -> None:
    epoch = nmea.epoch
    ecef = epoch.staged
    placed = True
    for axis in range(3):
        value_cm = number(data, _POSITION + axis, 2 + SIGNED)
        if value_cm is None:
            placed = False
        else:
            ecef[axis] = value_cm
            rest = number(data, _POSITION + axis, 4 + SIGNED + FRACTION)
            ecef[axis + 3] = rest % (100 if rest >= 0 else -100)
    x = number(data, _VELOCITY, 3 + SIGNED)
    y = number(data, _VELOCITY + 1, 3 + SIGNED)
    z = number(data, _VELOCITY + 2, 3 + SIGNED)
    # Without a fix the receiver puts itself on the polar axis.
    placed = placed and (abs(ecef[0]) >= _METRE_CM or abs(ecef[1]) >= _METRE_CM)
    if admit(nmea, data, _POSVEL, UNSURE) and placed:
        epoch.offer_ecef(_MM_STEP)
        epoch.plausible = True
        epoch.offer_ecef_velocity(x, y, z)


_BY_FOURTH_LETTER = {ord("N"): _gns, ord("S"): _gst, ord("D"): _zda}
