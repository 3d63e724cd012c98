"""geofix convert."""

from pathlib import Path
from typing import Any

import click

from geofix_host.cli import _options as options
from geofix_host.errors import GeofixError
from geofix_host.formats.writers.output import format_for, replacing
from geofix_host.geodesy import catalog
from geofix_host.messages import note


@click.command()
@click.argument("source", metavar="INPUT")
@options.output
@options.output_format
@click.option("--method", "name", metavar="NAME", help="Instead of the reference.")
@click.option(
    "--ellipsoid", default="wgs84", help="A name such as grs80, or axis,1/f such as 6378388,297."
)
@options.reading
def convert(
    source: str,
    output: Path | None,
    format_name: str | None,
    name: str | None,
    ellipsoid: str,
    **flags: Any,
) -> None:
    """Give each position as both ECEF and latitude, longitude and height.

    INPUT is a capture, a table, an SP3 orbit, - for standard input, or a receiver's serial port.
    """
    from geofix_host.formats.convert import converted, ellipsoid_named
    from geofix_host.formats.readers.model import Options
    from geofix_host.formats.writers.formats import FORMATS
    from geofix_host.session.inputs import open_positions
    from geofix_host.session.live import is_port

    reading, shape = Options(**flags), ellipsoid_named(ellipsoid)
    format_name = format_for(output, format_name)
    methods = catalog.choose([name] if name and name != "reference" else [], default=[])
    if len(methods) > 1:
        raise click.UsageError("convert takes one --method")
    if output and output.is_file() and Path(source).is_file() and output.samefile(source):
        raise GeofixError(f"{output} is the input: write to another file")
    if format_name in ("gpx", "geojson") and shape.name.lower() not in ("wgs84", "grs80"):
        note(f"Programs that read {format_name} will take these coordinates for WGS 84.")
    table = converted(open_positions(source, reading), reading, shape, next(iter(methods), None))
    live = is_port(source)
    with replacing(output) as file:
        for text in FORMATS[format_name](table):
            file.write(text.encode())
            if live:
                file.flush()
