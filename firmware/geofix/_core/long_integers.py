"""Trigonometry to 37 bits in long integers, which use the heap, on the kernel's own turns."""

from array import array
from math import sqrt

from geofix._core.kernel import SINES, TO_ECEF, TO_LLH, turn
from geofix._core.words import FINE
from geofix._viper import const

Q = const(41)  # a sine is held times 2^Q
DEGREE = const(10_000_000 << 12)  # an angle's unit is a 4096th of 1e-7 degree
RADIAN = 2_346_835_128_856  # in that unit

_RIGHT_ANGLE = const(90 * DEGREE)
_FRACTION_BITS = const(12)
_FRACTION_MASK = const(0xFFF)
_ANGLE = const(2)  # words of the kernel's work array, after the vector's two


def angle_of(llh: array, axis: int) -> int:
    return (llh[axis] << _FRACTION_BITS) + (llh[axis + FINE] << _FRACTION_BITS) // 100


def _joined(work: array, index: int) -> int:
    return (work[index] << _FRACTION_BITS) + work[index + FINE]


def cos_and_sin(angle: int) -> "tuple[int, int]":
    """Of an angle from -180 to 180 degrees."""
    size = abs(angle)
    is_obtuse = size > _RIGHT_ANGLE
    if is_obtuse:
        size = 2 * _RIGHT_ANGLE - size
    work = array(
        "i", (1 << Q - _FRACTION_BITS, 0, size >> _FRACTION_BITS, 0, 0, size & _FRACTION_MASK)
    )
    turn(work, SINES, TO_ECEF)
    cosine, sine = _joined(work, 0), _joined(work, 1)
    return -cosine if is_obtuse else cosine, -sine if angle < 0 else sine


def polar(along: int, across: int) -> "tuple[int, int]":
    """The length and angle of a vector that is shorter than 1.5 times 2^Q, and not zero."""
    a, b, shift = abs(along), abs(across), 0
    while not (a | b) >> Q - 1 - shift:  # the kernel needs a long vector
        shift += 1
    a, b = a << shift, b << shift
    work = array(
        "i",
        (a >> _FRACTION_BITS, b >> _FRACTION_BITS, 0, a & _FRACTION_MASK, b & _FRACTION_MASK, 0),
    )
    turn(work, SINES, TO_LLH)
    angle = _joined(work, _ANGLE)
    if along < 0:
        angle = 2 * _RIGHT_ANGLE - angle
    return _joined(work, 0) >> shift, -angle if across < 0 else angle


def root(square: int) -> int:
    """To the nearest, or to 44 bits."""
    shift = 0
    while square >> shift + 120:  # past what a float can hold
        shift += 60
    guess = int(sqrt(square >> shift)) << shift // 2
    return guess and (guess + square // guess + 1) // 2  # the step that floats cannot take
