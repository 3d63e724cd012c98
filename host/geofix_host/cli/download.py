"""geofix download."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from geofix_host.cli import _consent as consent
from geofix_host.cli import _options as options
from geofix_host.errors import GeofixError
from geofix_host.messages import note, number_of
from geofix_host.positions.writers.output import format_for, replacing


def _counted(records: list[dict[str, Any]]) -> str:
    kinds = Counter(record.get("event") for record in records)
    counts = [
        (kinds.pop(None, 0), "fix", "fixes"),
        (kinds.pop("mark", 0), "marked point", "marked points"),
        (kinds.total(), "other event", "other events"),
    ]
    return ", ".join(number_of(*each) for each in counts if each[0])


def _tell_of_antenna_heights(records: list[dict[str, Any]]) -> None:
    heights = Counter(record.get("antenna_height_mm") for record in records)
    for height_mm, count in heights.items():
        if height_mm is not None:
            points = number_of(count, "marked point")
            note(f"An antenna height of {height_mm / 1000:.3f} m was taken off {points}.")


def _write_verified(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)
    if path.read_bytes() != data:
        raise GeofixError(f"{path} does not read back as written, so nothing was erased")


def _raw_copy_beside(output: Path | None) -> Path:
    """Neither file may exist, since an earlier download may be the only copy of what it erased."""
    if not output or str(output) == "-" or output.exists():
        raise GeofixError("--erase needs --output with the name of a new file")
    if (raw_copy := output.with_name(output.name + ".gfx")).exists():
        raise GeofixError(f"{raw_copy} holds an earlier log: give --output another name")
    return raw_copy


@click.command()
@click.option("--port", default="auto", help=f"{options.PORTS} By default auto.")
@options.output
@options.output_format
@options.crs
@options.since
@click.option("--erase", is_flag=True, help="Keep a raw copy beside --output, then erase the log.")
@click.option("--marks", is_flag=True, help="Save only the marked points, with UTM or --crs.")
@click.option("--yes", is_flag=True, help="Replace --output without asking.")
def download(
    port: str,
    output: Path | None,
    format_name: str | None,
    crs: Any,
    since: Any,
    erase: bool,
    marks: bool,
    yes: bool,
) -> None:
    """Save a tracker's log. The tracker stops meanwhile, and then starts again."""
    from geofix_host.live.download import fetch_log
    from geofix_host.onboard.files import remove
    from geofix_host.positions import tracklog
    from geofix_host.positions.writers.formats import FORMATS
    from geofix_host.positions.writers.ride_files import is_fit_for_strava, save_rides
    from geofix_host.testing.connect import connect

    format_name = format_for(output, format_name)
    if erase and marks:
        raise GeofixError("--marks does not save the track: use --erase on a whole download")
    raw_copy = _raw_copy_beside(output) if erase else None
    if output and str(output) != "-" and output.is_file() and output.stat().st_size:
        consent.require(f"This replaces {output}, whose fixes the board may no longer have.", yes)
    with connect(port) as board:
        files = fetch_log(board)  # all, even with --since: a receiver's dates may be out of order
        log = tracklog.parse(list(files.values()))
        damage = number_of(log.damaged_bytes, "damaged byte")
        if not log.records:
            only = f", only {damage}" if log.damaged_bytes else ""
            raise GeofixError(f"{board.port} has no fixes in its log{only}")
        records = [record for record in log.records if record["is_mark"] or not marks]
        if not records:
            raise GeofixError(f"{board.port} has no marked points in its log")
        if since:
            records = [record for record in records if since.keeps(tracklog.time_of(record))]
            since.tell(f"the log of {board.port}")
        table = (tracklog.as_points if marks else tracklog.as_table)(records, crs)
        table = replace(table, blocks=list(table.blocks))  # the rides are read from it again
        saved = "".join(FORMATS[format_name](table)).encode()
        with replacing(output) as file:
            file.write(saved)
        note(f"Saved {_counted(records)}.")
        _tell_of_antenna_heights(records)
        if format_name == "gpx" and output and output.is_file() and not is_fit_for_strava(table):
            save_rides(table, output.with_name(f"{output.stem}-rides"))
        if log.damaged_bytes:
            note(f"Passed over {damage} of the log.")
        if raw_copy:  # which alone has every field, and the damaged bytes too
            _write_verified(raw_copy, b"".join(files.values()))
            board.remote(remove)(list(files))
            note(f"Erased the log. All of it is in {raw_copy}, which `geofix convert` reads.")
