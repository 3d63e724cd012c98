"""The one-step methods in machine code, which boxes no float on the way.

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
_FLOATS = const(0x66)  # the type code "f"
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


def _has_the_rom(machine: str) -> bool:
    if "RP2040" not in machine:
        return False
    from machine import mem8

    return mem8[_ROM_VERSION_AT] >= _FIRST_ROM_WITH_ATAN2


def _is_esp32_or_s3(machine: str) -> bool:
    """An S2 takes the same files and has no FPU, so a float instruction would crash it."""
    if "ESP32S3" in machine.rpartition(" with ")[2].replace("-", ""):
        return True
    import esp32

    # Any board may call its chip "ESP32", but only the original's firmware is built with this.
    return hasattr(esp32, "raw_temperature")


def _can_run(kind: str, machine: str) -> bool:
    if kind == "xtensa":
        return _is_esp32_or_s3(machine)
    # Firmware with no assembler would crash on a compiled file that uses it. Here it raises.
    exec(_PROBE + ("vneg(s0, s0)" if kind == "fpu" else "nop()"), {})
    return kind == "fpu" or _has_the_rom(machine)


def _machine_code(method: str, kind: str, machine: str) -> "Any":
    """The module, or None if this board cannot run it."""
    name = f"geofix._unboxed.{method}_{kind}"
    try:
        if not _can_run(kind, machine):
            return None
        __import__(name)
    except Exception:  # no assembler, another .mpy format, no such file, or no memory for it
        return None
    return sys.modules[name]


class Unboxed:
    """Whatever the machine code cannot do, it leaves to the method's Python, which is `boxed`."""

    def __init__(self, method: str, boxed: "Any", code: "Any", arithmetic: str) -> None:
        self._method, self.arithmetic = method, arithmetic
        self._boxed, self._code, self._solve = boxed, code, code.solve

    def _pack(self, ell: Ellipsoid) -> array:
        terms = array("f", _flattened(self._boxed.terms_of(ell)))
        ell._packed[self._method] = numbers = array("f", self._code.CONSTANTS) + terms
        return numbers

    def _holds_floats(self, values: object) -> bool:
        return type(values) is array and self._code.type_code(id(values)) == _FLOATS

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
        if self._holds_floats(xyz) and self._holds_floats(out):
            count = len(xyz)
            if count == len(out) and not count % 3:
                done = self._solve(xyz, out, count // 3, numbers)
                if 3 * done == count:
                    return
        self._boxed.convert_from(done, xyz, out, ell)


def unboxed(method: str, boxed: "Any", kind: str) -> "Unboxed | None":
    """None unless the machine code runs on this board, and gives a known answer."""
    code = _machine_code(method, kind, sys.implementation._machine)
    found = code and Unboxed(method, boxed, code, "rom" if kind == "rom" else "fpu")
    return found if found and found.is_right() else None
