"""What programs can rely on: names with their arguments, flags, output columns and JSON fields.

surface.json is what this printed for the released version, commit 58a75e6.
"""

import importlib
import inspect
import json
import sys
from dataclasses import fields
from unittest.mock import MagicMock

from click.testing import CliRunner

from geofix_host.cli import commands

DOCUMENTED = {
    "geofix": "ecef2geodetic geodetic2ecef Ellipsoid",
    "geofix.halley": "ecef2geodetic",
    "geofix.newton": "ecef2geodetic",
    "geofix.bowring": "ecef2geodetic",
    "geofix.precise": "ecef2geodetic geodetic2ecef words ecef_from_text llh_from_text ecef_to_text "
    "llh_to_text llh_to_dm llh_to_dms ecef_to_floats llh_to_floats",
    "geofix.receiver": "Decoder Reader Fix",
    "geofix.receiver.setup": "find_baud_rate ublox_enable_ecef ublox_set_rate mediatek_set_rate "
    "ubx_frame nmea_sentence",
    "geofix.local": "Origin Mean distance_mm bearing_mdeg",
    "geofix.tracker": "Tracker main",
    "geofix_host.errors": "GeofixError BoardError BoardTimeout LinkError",
}
BOARD = "run evaluate call time copy write_file read_file feed_uart reset"
FIX_METHODS = "copy in_view clock iso_time degrees degrees_minutes dms"
CAPTURE = (
    "$GNRMC,120000.00,A,4404.1234567,N,12118.7654321,W,1.0,90.0,241226,,,A*67\r\n"
    "$GNGGA,120000.00,4404.1234567,N,12118.7654321,W,4,12,0.6,1130.250,M,-21.500,M,,*73\r\n"
)
REPORTS = (
    "methods --json",
    "accuracy --method halley --latitudes 2 --json",
    "compare --port emu:rv32 --method precise --json",
    "compare --port emu:rv32 --decode --json",
    "bench --port emu:rv32 --json",
    "convert - --format geojson",
    "convert - --format jsonl",
)


def _default(value):
    return repr(sorted(value) if isinstance(value, tuple) else value)[:32]


def _arguments(function):
    return [
        name if each.default is each.empty else f"{name}={_default(each.default)}"
        for name, each in inspect.signature(function).parameters.items()
    ]


def _paths(value, path=""):
    if isinstance(value, dict):
        return [found for key, item in value.items() for found in _paths(item, f"{path}.{key}")]
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return _paths(value[0], path + "[]")
    return [path]


def _run(words):
    return CliRunner().invoke(commands, words.split(), input=CAPTURE, catch_exceptions=False).stdout


def _public(thing):
    return sorted(name for name in dir(thing) if not name.startswith("_"))


def surface():
    """(ordered, unordered): lists that may only grow at the end, and lists that may only grow."""
    from geofix.receiver import Decoder, Fix
    from geofix_host.link.board import Board, BoardInfo, Timing

    for thing, names in ((Fix(), FIX_METHODS), (Decoder(print), "acknowledged")):
        for name in names.split():
            getattr(thing, name)  # which loads it
    ordered = {f"board.{name}": _arguments(getattr(Board, name)) for name in BOARD.split()}
    for module, names in DOCUMENTED.items():
        for name in names.split():
            thing = getattr(importlib.import_module(module), name)
            ordered[f"{module}.{name}"] = [] if "errors" in module else _arguments(thing)
            for method in _public(thing) if inspect.isclass(thing) else []:
                if inspect.isfunction(function := getattr(thing, method)):
                    ordered[f"{module}.{name}.{method}"] = _arguments(function)[1:]
    ordered["convert's columns"] = _run("convert -").splitlines()[0].split(",")
    for kind in (BoardInfo, Timing):
        ordered[kind.__name__] = [field.name for field in fields(kind)]
    unordered = {"Fix": _public(Fix()), "Decoder": _public(Decoder(print))}
    for name, command in commands.commands.items():
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("-")]
        choices = [
            f"{each.opts[-1]} {choice}"
            for each in command.params
            for choice in getattr(each.type, "choices", ())
        ]
        unordered[f"geofix {name}"] = flags + choices
    unordered["methods"] = [method["name"] for method in json.loads(_run("methods --json"))]
    return ordered, unordered | {words: _paths(json.loads(_run(words))) for words in REPORTS}


if __name__ == "__main__":
    sys.modules.update(machine=MagicMock(), framebuf=MagicMock())
    parts = [
        ",\n".join(f" {json.dumps(name)}: {json.dumps(items)}" for name, items in part.items())
        for part in surface()
    ]
    print("[{\n" + "\n}, {\n".join(parts) + "\n}]")
