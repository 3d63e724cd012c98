"""geofix download."""

from collections import Counter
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
@click.option("--erase", is_flag=True, help="Keep a raw copy beside --output, then erase the log.")
@click.option("--marks", is_flag=True, help="Save only the marked points, with UTM or --crs.")
@click.option("--yes", is_flag=True, help="Replace --output without asking.")
def download(
    port: str,
    output: Path | None,
    format_name: str | None,
    crs: Any,
    erase: bool,
    marks: bool,
    yes: bool,
) -> None:
    """Save a tracker's log. The tracker stops meanwhile, and then starts again."""
    from geofix_host.live.download import fetch_log
    from geofix_host.onboard.files import remove
    from geofix_host.positions import tracklog
    from geofix_host.positions.writers.formats import FORMATS
    from geofix_host.testing.connect import connect

    format_name = format_for(output, format_name)
    if erase and marks:
        raise GeofixError("--marks does not save the track: use --erase on a whole download")
    raw_copy = _raw_copy_beside(output) if erase else None
    if output and str(output) != "-" and output.is_file() and output.stat().st_size:
        consent.require(f"This replaces {output}, whose fixes the board may no longer have.", yes)
    with connect(port) as board:
        files = fetch_log(board)
        log = tracklog.parse(list(files.values()))
        damage = number_of(log.damaged_bytes, "damaged byte")
        if not log.records:
            only = f", only {damage}" if log.damaged_bytes else ""
            raise GeofixError(f"{board.port} has no fixes in its log{only}")
        points = [record for record in log.records if record["is_mark"]]
        if marks and not points:
            raise GeofixError(f"{board.port} has no marked points in its log")
        table = tracklog.as_points(points, crs) if marks else tracklog.as_table(log.records, crs)
        saved = "".join(FORMATS[format_name](table)).encode()
        with replacing(output) as file:
            file.write(saved)
        note(f"Saved {_counted(points if marks else log.records)}.")
        if log.damaged_bytes:
            note(f"Passed over {damage} of the log.")
        if raw_copy:  # which alone has every field, and the damaged bytes too
            _write_verified(raw_copy, b"".join(files.values()))
            board.remote(remove)(list(files))
            note(f"Erased the log. All of it is in {raw_copy}, which `geofix convert` reads.")
