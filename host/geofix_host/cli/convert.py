"""geofix convert."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from geofix_host.cli import _options as options
from geofix_host.errors import GeofixError
from geofix_host.geodesy import catalog
from geofix_host.messages import note
from geofix_host.positions.writers.output import format_for, text_writer


@click.command()
@click.argument("source", metavar="INPUT")
@options.output
@options.output_format
@click.option("--method", "name", metavar="NAME", help="Instead of the reference.")
@click.option(
    "--ellipsoid", default="wgs84", help="A name such as grs80, or axis,1/f such as 6378388,297."
)
@click.option("--utm", is_flag=True, help="Add the zone, band, easting and northing.")
@click.option("--utm-zone", type=click.IntRange(1, 60), metavar="N", help="--utm, all in one zone.")
@click.option(
    "--mgrs",
    type=click.IntRange(0, 8),
    is_flag=False,
    flag_value=5,
    metavar="[DIGITS]",
    help="Add an MGRS reference, with 5 digits each way or these.",
)
@options.crs
@options.since
@click.option(
    "--rides",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Instead of --output, a GPX file for each ride, as Strava needs.",
)
@options.plot
@options.reading
def convert(
    source: str,
    output: Path | None,
    format_name: str | None,
    name: str | None,
    ellipsoid: str,
    utm: bool,
    utm_zone: int | None,
    mgrs: int | None,
    crs: Any,
    since: Any,
    rides: Path | None,
    plot: Path | None,
    **flags: Any,
) -> None:
    """Give each position as both ECEF and latitude, longitude and height.

    INPUT is a file of positions in nearly any format, a folder with a tracker's log, - for standard
    input, or a receiver's serial port. Ctrl-C ends a recording from a port, and keeps it.
    """
    from geofix_host.live.inputs import open_positions
    from geofix_host.live.listener import is_port
    from geofix_host.live.recording import Recording
    from geofix_host.positions.convert import converted, ellipsoid_named
    from geofix_host.positions.readers.model import Options
    from geofix_host.positions.writers.formats import ENDINGS, FOR_MAPS, FORMATS, WITHOUT_ECEF
    from geofix_host.positions.writers.grids import Grids
    from geofix_host.positions.writers.plot import Sketch
    from geofix_host.positions.writers.ride_files import save_rides

    if rides and (output or format_name not in (None, "gpx") or is_port(source)):
        raise click.UsageError("--rides writes GPX from a file or a folder, in place of --output")
    shape = ellipsoid_named(ellipsoid)
    format_name = "gpx" if rides else format_for(output, format_name)
    methods = catalog.choose([name] if name and name != "reference" else [], default=[])
    reading = Options(**flags, needs_height=bool(methods) or format_name not in WITHOUT_ECEF)
    reading = replace(reading, with_times=format_name in FOR_MAPS or bool(since))
    if len(methods) > 1:
        raise click.UsageError("convert takes one --method")
    if crs and (utm or utm_zone):
        raise click.UsageError("--crs and --utm both add easting_m and northing_m: give only one")
    if output and output.is_file() and Path(source).is_file() and output.samefile(source):
        raise GeofixError(f"{output} is the input: write to another file")
    if output and plot and output.resolve() == plot.resolve():
        raise GeofixError(f"--output and --plot both name {plot}: give each its own file")
    if format_name in FOR_MAPS and shape.name.lower() not in ("wgs84", "grs80"):
        raise GeofixError(
            f"{format_name} means WGS 84, and --ellipsoid shifts no datum: "
            "name the input's system with --from-crs, such as --from-crs EPSG:4230 for ED50"
        )
    if plot:
        from geofix_host.checks import plots

        plots.require(plot)
    grids = Grids(utm or bool(utm_zone), utm_zone, mgrs, crs)
    sketch, is_live = Sketch(), is_port(source)
    ending = ENDINGS[format_name] if is_live else None
    with Recording(is_live) as recording, text_writer(output, ending) as write:
        positions = open_positions(source, reading, recording.is_over)
        positions = since.of(positions) if since else positions
        table = converted(positions, reading, shape, next(iter(methods), None), grids)
        blocks = recording.keeping(sketch.watching(table) if plot else table.blocks)
        table = replace(table, blocks=blocks, is_live=is_live)
        if not rides:
            write(FORMATS[format_name](table))
        elif not save_rides(table, rides):
            raise GeofixError(f"{positions.name} has no ride with times: use --output instead")
    if plot:
        plots.track_plot(sketch, positions.name, table.is_track, plot)
        note(f"Wrote {plot}")
    recording.raise_waiting_error()
