"""The one-step methods in Thumb assembler, which boxes no float on the way.

tools/make_assembler.py writes the other files here from the methods' Python. Each has
`solve(xyz, out, count, numbers)`, which returns how many points it converted: it stops at the
first that the Python would refuse. It keeps its work on the stack, so calls may overlap.
"""

import sys
from array import array

from geofix._viper import const
from geofix.ellipsoid import WGS84, Ellipsoid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ROM_VERSION_AT = const(0x13)
_FIRST_ROM_WITH_ATAN2 = const(2)
_ONE_POINT = bytes(12)
_PROBE = "@micropython.asm_thumb\ndef probe():\n "
# By PROJ; and then the Earth's centre, which every method refuses.
_KNOWN_ECEF = (-4387198.9, 734155.6, -4555726.3, 0, 0, 0)
_KNOWN_LLH = (-45.876543, 170.500123, 30.1)
_CLOSE_ENOUGH = (1e-4, 1e-4, 5)


def _flattened(terms: "Any") -> "list[float]":
    if not isinstance(terms, tuple):
        return [terms]
    return [number for each in terms for number in _flattened(each)]


def _has_the_rom() -> bool:
    if "RP2040" not in sys.implementation._machine:
        return False
    from machine import mem8

    return mem8[_ROM_VERSION_AT] >= _FIRST_ROM_WITH_ATAN2


def _assembler(name: str, has_fpu: bool) -> "Any":
    """The module, or None if this firmware cannot run it."""
    try:
        if not (has_fpu or _has_the_rom()):
            return None
        # Firmware with no assembler would crash on a compiled file that uses it.
        exec(_PROBE + ("vneg(s0, s0)" if has_fpu else "nop()"), {})
        __import__(name)
    except Exception:  # no assembler, an install without these files, or no memory for them
        return None
    return sys.modules[name]


class Unboxed:
    """Whatever the assembler cannot do, it leaves to the method's Python, which is `boxed`."""

    def __init__(self, method: str, boxed: "Any", assembler: "Any", arithmetic: str) -> None:
        self._method, self.arithmetic = method, arithmetic
        self._boxed, self._assembler, self._solve = boxed, assembler, assembler.solve

    def _pack(self, ell: Ellipsoid) -> array:
        terms = array("f", _flattened(self._boxed.terms_of(ell)))
        ell._packed[self._method] = numbers = array("f", self._assembler.CONSTANTS) + terms
        return numbers

    def _holds_floats(self, values: object) -> bool:
        return type(values) is array and self._assembler.type_code(id(values)) == ord("f")

    def is_right(self) -> bool:
        points = array("f", _KNOWN_ECEF)
        return (
            self._solve(points, points, 2, self._pack(WGS84)) == 1
            and all(abs(a - b) < most for a, b, most in zip(points, _KNOWN_LLH, _CLOSE_ENOUGH))
            and self._holds_floats(points)
            and not self._holds_floats(array("i"))
        )

    def ecef2geodetic(self, x: float, y: float, z: float, ell: Ellipsoid = WGS84) -> "Any":
        numbers = ell._packed.get(self._method) or self._pack(ell)
        point = array("f", _ONE_POINT)  # from a tuple, it would take much longer
        point[0] = x
        point[1] = y
        point[2] = z
        if self._solve(point, point, 1, numbers):
            return point[0], point[1], point[2]
        return self._boxed.ecef2geodetic(x, y, z, ell)

    def ecef2geodetic_many(self, xyz: array, out: array, ell: Ellipsoid = WGS84) -> None:
        numbers = ell._packed.get(self._method) or self._pack(ell)
        done = 0
        if self._holds_floats(xyz) and self._holds_floats(out) and len(xyz) == len(out):
            done = 0 if len(xyz) % 3 else self._solve(xyz, out, len(xyz) // 3, numbers)
            if 3 * done == len(xyz):
                return
        self._boxed.convert_from(done, xyz, out, ell)


def unboxed(method: str, boxed: "Any", has_fpu: bool) -> "Unboxed | None":
    """None unless the assembler runs on this firmware, and gives a known answer."""
    arithmetic = "fpu" if has_fpu else "rom"
    assembler = _assembler(f"geofix._unboxed.{method}_{arithmetic}", has_fpu)
    found = assembler and Unboxed(method, boxed, assembler, arithmetic)
    return found if found and found.is_right() else None
