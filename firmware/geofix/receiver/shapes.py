"""Telling a number that has lost digits from one that the receiver wrote short.

NMEA's checksum does not change when two equal digits are lost, and a modem has none. What does
change is the number's shape: how many digits it has, before its point and after.
"""

from geofix._core.angles import coarser
from geofix._core.kernel import copy_words
from geofix._core.words import words
from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_REPEATS = const(4)  # that make a new shape the usual one
_NEAR = const(4000)  # in coarse words: 40 m of a length, and at most 44 m of an angle
_DROPPED_BITS = const(2)  # so that a difference of two words is a small integer


class Shapes:
    """Of one kind of position. The first shape is believed when it has come `repeats` times."""

    def __init__(self, axes: int, repeats: int) -> None:
        self._axes, self._needed = axes, repeats
        self._last = words()
        self._usual = self._new = self._repeats = 0

    def believes(self, shape: int, position: "array") -> bool:
        """In the usual shape, or near the last that was believed. Shape 0 is a standard one."""
        if shape and shape != self._usual:
            self._repeats = self._repeats + 1 if shape == self._new else 1
            self._new = shape
            if self._repeats >= self._needed:
                self._usual = shape
            elif not self._is_near(position):
                return False
        else:
            self._new = 0
        self._needed = _REPEATS
        copy_words(position, self._last)
        return True

    def start_afresh(self) -> None:
        self._needed = 1

    def _is_near(self, position: "array") -> bool:
        for axis in range(self._axes):
            last = coarser(self._last, axis, _DROPPED_BITS)
            if abs(coarser(position, axis, _DROPPED_BITS) - last) > _NEAR >> _DROPPED_BITS:
                return False
        return True
