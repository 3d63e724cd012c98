"""For text protocols: reading a line's fields without the heap.

The readers take the window, and a field's number; the address is field 0. They note a field that
they cannot read in data[MALFORMED], so a parser can read them all and then look once.
"""

from geofix._core.angles import coarser
from geofix._core.kernel import copy_words
from geofix._core.words import LAT, LON, words
from geofix._viper import const, load
from geofix.receiver.calendar import checked_date

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from geofix.receiver.fix import Fix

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

_REPEATS = const(4)  # that make a new shape the usual one
_NEAR = const(4000)  # in coarse words: 40 m of a length, and at most 44 m of an angle
_DROPPED_BITS = const(2)  # so that a difference of two words is a small integer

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


def fields_of(data: bytearray, at: int) -> "list[str]":
    """As text, on the heap."""
    end = at
    while data[end] != STAR:
        end += 1
    return str(data[at + 1 : end], "ascii").split(",")


def time_of_day(data: bytearray, field: int) -> "int | None":
    """Milliseconds since midnight, from hhmmss.sss."""
    ms = number(data, field, 3)
    if ms is None:
        return None
    hour = ms // 10_000_000
    minute = ms // 100_000 % 100
    ms %= 100_000
    longest_ms = 61_000 if hour == 23 and minute == 59 else 60_000
    if hour > 23 or minute > 59 or ms >= longest_ms or data[DIGITS] != 6:
        data[MALFORMED] = 1
    return (hour * 60 + minute) * 60_000 + ms


def time_resolution_ms(data: bytearray) -> int:
    """Of the time that has just been read."""
    decimals = data[DECIMALS]
    return _TIME_RESOLUTIONS_MS[decimals] if decimals < 3 else 1


def date_of(ddmmyy: int) -> "int | None":
    """Years run up to 2079."""
    return checked_date((ddmmyy + 20) % 100 + 1980, ddmmyy // 100 % 100, ddmmyy // 10000)


class Shapes:
    """Tells a position that has lost digits from one that the receiver wrote short.

    NMEA's checksum does not change when two equal digits are lost, and a modem has none. What does
    change is the shape: the counts of digits before each point and after. The first shape is
    believed when it has come `needed` times.
    """

    def __init__(self, axes: int, needed: int) -> None:
        self._axes, self.needed = axes, needed
        self._last = words()
        self._usual = self._new = self._older = self._repeats = 0

    def believes(self, shape: int, position: "array", seconds: int = 1) -> bool:
        """In the usual shape, or near the last that was believed. Shape 0 is a standard one.

        What counts as near grows with the `seconds` since that one.
        """
        if shape and shape != self._usual:
            if shape != self._new:
                if shape != self._older:  # two kinds of sentence may take turns, each with its own
                    self._repeats = 0
                self._new, self._older = shape, self._new
            self._repeats += 1
            if self._repeats >= self.needed:
                self._usual = shape
            elif not self._is_near(position, seconds * (_NEAR >> _DROPPED_BITS)):
                return False
        else:
            self._new = self._older = 0
        self.needed = _REPEATS
        copy_words(position, self._last)
        return True

    def _is_near(self, position: "array", most: int) -> bool:
        axis = self._axes
        while axis:  # a range would push the frame onto the heap
            axis -= 1
            last = coarser(self._last, axis, _DROPPED_BITS)
            if abs(coarser(position, axis, _DROPPED_BITS) - last) > most:
                return False
        return True


def stage_angles(data: bytearray, field: int, llh: "array", shapes: Shapes) -> int:
    """From four fields, such as 4404.12,N,12118.76,W. Returns their resolution, or 0 if empty."""
    lat_shape = put_angle(data, field, llh, LAT)
    lon_shape = put_angle(data, field + 2, llh, LON)
    if not (lat_shape or lon_shape):
        return 0
    if (
        not (lat_shape and lon_shape)
        or data[MALFORMED]
        or not shapes.believes(
            0 if lat_shape == lon_shape <= _DECIMALS_OF_SHAPE else lat_shape << 12 | lon_shape, llh
        )
    ):
        data[MALFORMED] = 1
        return 0
    lon_shape &= _DECIMALS_OF_SHAPE
    return _ANGLE_RESOLUTIONS[lon_shape - 1 if lon_shape <= _FINEST_DECIMALS else _FINEST_DECIMALS]


def shape_of_number(data: bytearray) -> int:
    """Of the one that has just been read, in a byte."""
    return (data[DIGITS] << 4) + data[DECIMALS] & 0xFF


def take_motion(fix: "Fix", knots_e3: "int | None", course_mdeg: "int | None") -> None:
    if knots_e3 is not None and fix.speed_mm_s is None:
        fix.speed_mm_s = (knots_e3 * 463 + 450) // 900  # a knot is 463/900 m/s
    if course_mdeg is not None and fix.course_mdeg is None:
        fix.course_mdeg = course_mdeg % 360_000
