"""Runs a conversion over a batch of points, which come and go as bits."""

import struct
from array import array

from geofix_host.onboard.calls import find

REFUSED = -(1 << 31)


def floats(name: str, code: str, packed: bytes) -> bytes:
    """Three floats a point, each of struct's type `code`. A refusal gives NaN."""
    function, layout = find(name), "<3" + code
    answers = bytearray(len(packed))
    for offset in range(0, len(packed), struct.calcsize(layout)):
        try:
            answer = function(*struct.unpack_from(layout, packed, offset))
        except (ValueError, ArithmeticError):
            answer = (float("nan"),) * 3
        struct.pack_into(layout, answers, offset, *answer)
    return bytes(answers)


def words(name: str, packed: bytes) -> bytes:
    function = find(name)
    source, answers = array("i", packed), array("i", packed)
    target = source[:6]
    for offset in range(0, len(source), 6):
        try:
            function(source[offset : offset + 6], target)
        except ValueError:
            target[0] = REFUSED
        answers[offset : offset + 6] = target
    return bytes(answers)


def arrays(name: str, packed: bytes) -> bytes:
    """As `floats`, through a function that takes them all at once."""
    xyz = array("f", packed)
    out = array("f", [float("nan")] * len(xyz))
    try:
        find(name)(xyz, out)
    except ValueError:
        pass
    return bytes(out)


def one_point(name: str, x: float, y: float, z: float) -> "tuple[float, ...] | str":
    """The three numbers, or else what came in their place."""
    answer = find(name)(x, y, z)
    try:
        lat, lon, height = answer
        return lat + 0.0, lon + 0.0, height + 0.0
    except (TypeError, ValueError):
        return repr(answer)


def library() -> "tuple[str, int] | None":
    """geofix's version, and the bits of the .mpy number that its files depend on."""
    try:
        import geofix
    except ImportError:
        return None
    return geofix.__version__, geofix._MPY_MASK
