"""The one-step methods on arrays."""

from array import array

from geofix_host.onboard.calls import find
from geofix_host.onboard.timing import measure


def arithmetic(module: str) -> "str | None":
    """None for a method that has only one kind."""
    return getattr(find(module), "ARITHMETIC", None)


def cost(function: str, packed: bytes, repeats: int) -> "tuple[list[int], int]":
    xyz = array("f", packed)
    return measure(function, [(xyz, array("f", xyz))] * repeats)


def converted(function: str, packed: bytes) -> bytes:
    points = array("f", packed)
    find(function)(points, points)
    return bytes(points)
