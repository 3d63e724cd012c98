"""What the float methods share."""

import sys
from array import array
from math import atan2, pi

from geofix._heap import FrequentCollection
from geofix.ellipsoid import WGS84, Ellipsoid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    class Many(Protocol):
        def __call__(self, xyz: array, out: array, ell: Ellipsoid = WGS84) -> None: ...


SINGLE = float("1.000000001") == 1  # a call, so that no compiler folds it in its own width
DEGREES = 180 / pi
# What one step leaves grows as the flattening cubed. Mars is within this, and Saturn is not.
EARTHLIKE_FLATTENING = 1 / 150

# Limits on the distance from the centre, as squares in units of a.
_NEAREST_SQ = 0.285  # deeper than 3420 km from the Earth's, a Halley step is over 1 mm out
_FARTHEST_SQ = 5.6e4 if SINGLE else 1e12  # beyond 1.5e9 m single precision overflows
_NEAR_THE_SURFACE = 0.004  # 0.2% of the radius, which on the Earth is 13 km

# The files in _unboxed that suit a CPU, by its number in sys.implementation._mpy.
_MACHINE_CODE = {4: "rom", 7: "fpu", 8: "fpu", 10: "xtensa"}


def fukushima_terms(ell: Ellipsoid) -> "tuple[float, ...]":
    """Worked out once, since an attribute or a product costs a board as much as any operation."""
    ec, E = ell.g, ell.e2
    limits = (_NEAREST_SQ, _FARTHEST_SQ)
    if ell.f > EARTHLIKE_FLATTENING:  # one step suffices only near the surface, where A0 is ec
        limits = (ec * ec * (1 - _NEAR_THE_SURFACE), ec * ec * (1 + _NEAR_THE_SURFACE))
    ell._fukushima_terms = (ell.a, ec, E, ec / ell.a, E * ec, 1.5 / ec) + limits
    return ell._fukushima_terms


def longitude(x: float, y: float) -> float:
    if x > 0.0:
        return atan2(y, x) * DEGREES
    if y or x:
        # Measured from the date line, since floats near pi are 1.5 m apart on the ground.
        return (-180.0 if y < 0.0 else 180.0) - atan2(y, -x) * DEGREES
    return 0.0


def refusal(x: float, y: float, z: float, too_deep: bool) -> ValueError:
    if x * 0 + y * 0 + z * 0 != 0:
        return ValueError("a coordinate is NaN or infinite")
    return ValueError("the point is too " + ("deep" if too_deep else "far") + " for this method")


class _Boxed:
    """A method in Python, which makes an object of every float."""

    arithmetic = "python"

    def __init__(self, function: "Any", terms_of: "Any") -> None:
        self.ecef2geodetic, self.terms_of = function, terms_of

    def ecef2geodetic_many(self, xyz: array, out: array, ell: Ellipsoid = WGS84) -> None:
        """Three values to a point. At a point that is refused it stops, and leaves the rest."""
        self.convert_from(0, xyz, out, ell)

    def convert_from(self, first: int, xyz: array, out: array, ell: Ellipsoid) -> None:
        for name, each in (("xyz", xyz), ("out", out)):
            if not isinstance(each, array) or repr(each[:0]) != "array('f')":
                raise ValueError(name + " must be an array('f')")
        if len(xyz) % 3 or len(out) != len(xyz):
            wanted = "the arrays must be equally long, with three values to a point"
            raise ValueError(f"{wanted}: they have {len(xyz)} and {len(out)}")
        convert = self.ecef2geodetic
        for at in range(3 * first, len(xyz), 3):
            try:
                out[at], out[at + 1], out[at + 2] = convert(xyz[at], xyz[at + 1], xyz[at + 2], ell)
            except ValueError as error:
                raise ValueError(f"point {at // 3}: {error}")


def fastest(method: str, function: "Any", terms_of: "Any") -> "tuple[Any, Many, str]":
    """The method for one point and for an array, and which arithmetic this board gives them.

    `function` is its Python, and `terms_of(ell)` gives the terms that it reads from an ellipsoid.
    """
    best: Any = _Boxed(function, terms_of)
    kind = _MACHINE_CODE.get(getattr(sys.implementation, "_mpy", 0) >> 10 & 15)
    if SINGLE and kind:
        with FrequentCollection():
            from geofix._unboxed import unboxed

            best = unboxed(method, best, kind) or best
    return best.ecef2geodetic, best.ecef2geodetic_many, best.arithmetic
