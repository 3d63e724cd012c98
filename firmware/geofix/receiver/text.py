"""For text protocols: reading a line's fields without the heap.

The readers take the window, and a field's number; the address is field 0. They note a field that
they cannot read in data[MALFORMED], so a parser can read them all and then look once.
"""

from geofix._core.words import LAT, LON
from geofix._viper import const, load
from geofix.receiver.calendar import LAST_MINUTE, MINUTE_MS, checked_date

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from geofix.receiver.fix import Fix
    from geofix.receiver.shapes import Shapes

# The head of the window describes the line in hand.
MALFORMED = const(0)
DECIMALS = const(1)  # of the last number read
DIGITS = const(2)  # before its point
LINE_AT = const(3)  # and the next: where the line begins, low byte first
FIELD_COUNT = const(5)  # with the address
FIELD_OFFSETS = const(5)  # plus a field's number from 1: where it is in the line
MOST_FIELDS = const(34)

# Added to `number`'s places.
SIGNED = const(16)  # for a field that may have a sign
FRACTION = const(32)  # to leave out the whole part

COMMA = const(44)
STAR = const(42)
# By a talker's second letter, its place in SYSTEM_NAMES.
SYSTEM_BY_TALKER = dict(zip(b"PLABDQZI", (0, 1, 2, 3, 3, 4, 4, 5)))
SATELLITE_SET_BYTES = const(33)  # a count, then a bit for each number below 256

# By the decimals of a minute. The finest is such that a binary message with every digit wins.
_ANGLE_RESOLUTIONS = const((1852000, 1852000, 1852000, 1852000, 185200, 18520, 1852, 185, 102))
_FINEST_DECIMALS = const(8)
_DECIMALS_OF_SHAPE = const(0xFF)  # as put_angle gives it
_TIME_RESOLUTIONS_MS = const((1000, 100, 10))  # by the decimals of a second

_viper = load("geofix.receiver._text_viper")
frame_sentence = _viper.frame_sentence
letter = _viper.letter
number = _viper.number
put_angle = _viper.put_angle
count_listed = _viper.count_listed


def key_of(address: bytes) -> int:
    """The same for all talkers of a sentence: its address's length, and last three letters."""
    is_a_makers = address[0] == ord("P")
    return (is_a_makers << 4 | len(address) & 15) << 24 | int.from_bytes(address[-3:], "big")


def replace_parser(nmea: "Any", address: bytes, parser: "Any") -> "Any":
    """Have `parser(data, at)` read a sentence, from any talker. Returns the one that did."""
    key = key_of(address)
    old, nmea.parsers[key] = nmea.parsers.get(key), parser
    return old


def time_of_day(data: bytearray, field: int) -> "int | None":
    """Milliseconds since midnight, from hhmmss.sss."""
    ms = number(data, field, 3)
    if ms is None:
        return None
    minute = ms // 100_000 % 100
    if minute > 59 or data[DIGITS] != 6:
        data[MALFORMED] = 1
    minute += ms // 10_000_000 * 60
    ms %= 100_000
    if minute > LAST_MINUTE or ms >= (61_000 if minute == LAST_MINUTE else 60_000):
        data[MALFORMED] = 1
    return ms + minute * MINUTE_MS


def time_resolution_ms(data: bytearray) -> int:
    """Of the time that has just been read."""
    decimals = data[DECIMALS]
    return _TIME_RESOLUTIONS_MS[decimals] if decimals < 3 else 1


def date_of(ddmmyy: int) -> "int | None":
    """Years run up to 2079."""
    return checked_date((ddmmyy + 20) % 100 + 1980, ddmmyy // 100 % 100, ddmmyy // 10000)


def stage_angles(data: bytearray, field: int, llh: "array", shapes: "Shapes") -> int:
    """From four fields, such as 4404.12,N,12118.76,W. Returns their resolution, or 0 if empty."""
    lat_shape, lon_shape = put_angle(data, field, llh, LAT), put_angle(data, field + 2, llh, LON)
    if not (lat_shape or lon_shape):
        return 0
    is_standard = lat_shape == lon_shape <= _DECIMALS_OF_SHAPE
    shape = 0 if is_standard else lat_shape << 12 | lon_shape
    if data[MALFORMED] or not (lat_shape and lon_shape and shapes.believes(shape, llh)):
        data[MALFORMED] = 1
        return 0
    decimals = (lon_shape & _DECIMALS_OF_SHAPE) - 1
    return _ANGLE_RESOLUTIONS[decimals if decimals < _FINEST_DECIMALS else _FINEST_DECIMALS]


def shape_of_number(data: bytearray) -> int:
    """Of the one that has just been read, in a byte."""
    return (data[DIGITS] << 4) + data[DECIMALS] & 0xFF


def take_motion(fix: "Fix", knots_e3: "int | None", course_mdeg: "int | None") -> None:
    if knots_e3 is not None and fix.speed_mm_s is None:
        fix.speed_mm_s = (knots_e3 * 463 + 450) // 900  # a knot is 463/900 m/s
    if course_mdeg is not None and fix.course_mdeg is None:
        fix.course_mdeg = course_mdeg % 360_000
