"""The one-step methods on arrays."""

from array import array

from geofix_host.onboard.calls import find
from geofix_host.onboard.timing import measure


def arithmetic(module: str) -> str:
    return find(module).ARITHMETIC


def cost(function: str, packed: bytes, repeats: int) -> "tuple[list[int], int]":
    xyz = array("f", packed)
    return measure(function, [(xyz, array("f", xyz))] * repeats)
