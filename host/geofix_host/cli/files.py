"""geofix convert and download."""

from pathlib import Path
from typing import Any

import click

from geofix_host import catalog
from geofix_host.cli import options
from geofix_host.errors import GeofixError
from geofix_host.messages import note
from geofix_host.writers.output import format_for, replacing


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
    from geofix_host.convert import converted, ellipsoid_named
    from geofix_host.readers.live import is_port
    from geofix_host.readers.model import Options
    from geofix_host.readers.source import open_positions
    from geofix_host.writers.formats import FORMATS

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


@click.command()
@click.option("--port", required=True, help=options.PORTS)
@options.output
@options.output_format
@click.option("--erase", is_flag=True, help="Erase the log once --output is written and verified.")
def download(port: str, output: Path | None, format_name: str | None, erase: bool) -> None:
    """Save a tracker's log. The tracker stops meanwhile, and then starts again."""
    from geofix_host import tracklog
    from geofix_host.link.connect import connect
    from geofix_host.writers.formats import FORMATS

    format_name = format_for(output, format_name)
    if erase and (not output or str(output) == "-" or output.exists()):
        # An earlier download may be the only copy of what it erased.
        raise GeofixError("--erase needs --output with the name of a new file")
    with connect(port) as board:
        files = tracklog.fetch(board)
        log = tracklog.parse(list(files.values()))
        if not log.records:
            damage = f", only {log.damaged_bytes} damaged bytes" if log.damaged_bytes else ""
            raise GeofixError(f"{board.port} has no fixes in its log{damage}")
        saved = "".join(FORMATS[format_name](tracklog.as_table(log.records))).encode()
        with replacing(output) as file:
            file.write(saved)
        note(f"Saved {len(log.records)} fixes.")
        if log.damaged_bytes:
            note(f"{log.damaged_bytes} bytes of the log are damaged, and were passed over.")
        if not (erase and output):
            return
        if output.read_bytes() != saved:
            raise GeofixError(f"{output} does not read back as written, so nothing was erased")
        if log.damaged_bytes:
            spare = output.with_name(output.name + ".gfx")
            with replacing(spare) as file:
                file.write(b"".join(files.values()))
            note(f"Kept the log's own bytes in {spare}.")
        board.helper("files", "rearrange", [], list(files))
        note("Erased the log.")
