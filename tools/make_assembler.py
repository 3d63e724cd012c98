"""Writes the machine code in firmware/geofix/_unboxed from the one-step methods' Python.

operations.py reads the Python. thumb.py and xtensa.py write its operations for their CPUs.
"""

import importlib
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import thumb
import xtensa
from operations import Program, as_places, translate

from geofix.ellipsoid import WGS84

FOLDER = Path(__file__).parents[1] / "firmware/geofix/_unboxed"
# The attribute of an ellipsoid in which each keeps its terms.
METHODS = {"halley": "_fukushima_terms", "newton": "_fukushima_terms", "bowring": "_toms_terms"}


def program(method: str, has_atan2: bool = False) -> Program:
    function = importlib.import_module(f"geofix.{method}").ecef2geodetic
    function(7e6, 0, 0)  # which works out its terms
    terms = as_places(getattr(WGS84, METHODS[method]), count())
    return translate(function, SimpleNamespace(**{METHODS[method]: terms}), has_atan2)


def generated() -> dict[Path, bytes]:
    """The files as they should be."""
    files = {}
    for method in METHODS:
        for arithmetic in (thumb.ROM, thumb.FPU):
            operations = program(method, "atan2" in arithmetic.operations)
            source = thumb.source(method, operations, arithmetic)
            files[FOLDER / f"{method}_{arithmetic.name}.py"] = source.encode()
        files[FOLDER / f"{method}_xtensa.mpy"] = xtensa.module(method, program(method))
    return files


if __name__ == "__main__":
    for path, data in generated().items():
        path.write_bytes(data)
