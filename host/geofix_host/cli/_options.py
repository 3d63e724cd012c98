"""Flags that several commands share."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geofix_host.emulators.table import DEFAULT, EMULATORS
from geofix_host.messages import note

if TYPE_CHECKING:
    from geofix_host.link.board import Board

PORTS = f"A serial device, a pyserial URL, auto, or one of {', '.join(EMULATORS)}."
NEW_FILE = click.Path(dir_okay=False, path_type=Path)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


class _Finite(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if math.isnan(number):
            self.fail("it must be a number", param, ctx)
        return number

    def _describe_range(self) -> str:
        return "" if self.name == "metres" else super()._describe_range()


SECONDS = _Finite(0, min_open=True)
_METRES = _Finite(-1e9, 1e9)
_METRES.name = "metres"

firmware = click.option(
    "--firmware", type=EXISTING_FILE, metavar="FILE.uf2", help="MicroPython for the emulated Pico."
)
BOARDS = (
    "pico, pico-w, pico2, pico2-w, pico-l76b, esp32, esp32-s3, esp32-s3-octal, esp32-c3, tbeam, "
    "tbeam-axp192, or a file of your own"
)
board_to_make = click.option(
    "--board", "board_name", required=True, metavar="NAME", help=f"{BOARDS}."
)
firmware_to_write = click.option(
    "--firmware",
    type=EXISTING_FILE,
    help="MicroPython for the board. By default the official build is fetched.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
method_names = click.option(
    "--method",
    "names",
    multiple=True,
    metavar="NAME",
    help='A name, "all", or a FILE.py with ecef2geodetic(x, y, z). Repeat it, or use commas.',
)
plot = click.option(
    "--plot",
    type=NEW_FILE,
    is_flag=False,
    flag_value="geofix.png",
    help="Draw a PNG, SVG or PDF (geofix.png).",
)
baud = click.option(
    "--baud",
    type=click.IntRange(300),
    metavar="N",
    help="A receiver's rate. By default it is found.",
)
output = click.option("-o", "--output", type=NEW_FILE, help="Instead of standard output.")
output_format = click.option(
    "--format",
    "format_name",
    type=click.Choice(
        ["csv", "gpx", "kml", "geojson", "geojson-line", "jsonl"], case_sensitive=False
    ),
    help="By default from the output's name, or else CSV.",
)
lean = click.option(
    "--lean", is_flag=True, help="Install only the parts of geofix that this board file needs."
)
geoid = click.option(
    "--geoid",
    is_flag=False,
    flag_value="egm96",
    metavar="[FILE.gtx]",
    help="Where sea level is: by EGM96, or by a geoid file of your own.",
)


def _lat_lon(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
    try:
        lat, lon = map(float, text.split(",")) if text else (0, 0)
    except ValueError:
        lat = lon = math.nan
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise click.BadParameter("give degrees, such as 46.5,8.0")
    return text and (lat, lon)


around = click.option(
    "--around", callback=_lat_lon, metavar="LAT,LON", help="The region to cut from the geoid."
)


def geoid_for_a_board(name: str | None, middle: tuple[float, float] | None) -> bytes | None:
    if middle and not name:
        raise click.UsageError("--around is for --geoid")
    from geofix_host.geodesy.geoids import board_file

    return board_file(name, middle) if name else None


def _encoding(ctx: click.Context, param: click.Parameter, name: str | None) -> str | None:
    try:
        "".encode(name or "utf-8")
    except (LookupError, UnicodeError):
        raise click.BadParameter("give a name such as utf-8, cp1251 or shift-jis") from None
    return name


def _coordinate_system(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    from geofix_host.geodesy.crs import CoordinateSystem  # pyproj is slow to import

    system = CoordinateSystem(text)
    if param.name == "crs" and not system.is_grid:
        raise click.BadParameter(f"{system.name} has no eastings and northings: give a grid")
    return system


crs = click.option(
    "--crs",
    callback=_coordinate_system,
    metavar="EPSG:N",
    help="Add the easting and northing in this grid, such as EPSG:27700.",
)


def _since(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
    from geofix_host.positions.since import Since

    return None if text is None else Since(text)


since = click.option(
    "--since",
    callback=_since,
    metavar="WHEN",
    help="Leave out what is earlier: 2026-06-01, 2026-06-01T14:30 or 14:30, in local time.",
)
_READING = (
    click.option(
        "--columns", metavar="NAMES", help="A table's columns in order: name,x,y,z or -,lon,lat,h."
    ),
    click.option(
        "--units",
        type=click.Choice(["m", "km", "cm", "mm", "ft", "usft"]),
        help="Of lengths whose heading gives none.",
    ),
    click.option(
        "--from",
        "given",
        type=click.Choice(["ecef", "llh", "utm"]),
        help="For a table that has several.",
    ),
    click.option(
        "--geoid-separation",
        type=_METRES,
        help="Added to heights above sea level that come with none.",
    ),
    click.option(
        "--height", type=_METRES, help="Above the ellipsoid, for positions that have no height."
    ),
    geoid,
    click.option(
        "--altitude",
        type=click.Choice(["sea-level", "ellipsoid"]),
        help="What an altitude is above, where the input leaves that open.",
    ),
    click.option(
        "--earliest-date",
        type=click.DateTime(["%Y-%m-%d", "%Y%m%d"]),
        callback=lambda ctx, param, value: value and value.date(),
        metavar="DATE",
        help="A capture's earlier dates are moved on by 1024 weeks.",
    ),
    click.option("--zone", metavar="ZONE", help="Of a UTM table that names none: 32T or 56south."),
    click.option(
        "--from-crs",
        callback=_coordinate_system,
        metavar="EPSG:N",
        help="The grid or datum of a table, such as EPSG:27700.",
    ),
    click.option("--encoding", callback=_encoding, metavar="NAME", help="Of text, such as cp1251."),
    click.option("--skip-bad-rows", is_flag=True, help="Report bad rows and go on."),
    baud,
    click.option(
        "--count", type=click.IntRange(1), metavar="N", help="Stop after this many positions."
    ),
    click.option("--seconds", type=SECONDS, metavar="S", help="Read a serial port for this long."),
)


def reading(command: Callable[..., None]) -> Callable[..., None]:
    """The flags of readers.model.Options."""
    for option in reversed(_READING):
        command = option(command)
    return command


def board_or_emulator(port: str | None, uf2: Path | None) -> "AbstractContextManager[Board]":
    from geofix_host.testing.connect import connect

    if port is None:
        note("No --port given: using the emulated Pico.")
    return connect(port or DEFAULT.port, uf2)
