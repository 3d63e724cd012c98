"""Where results go. A file is replaced only by a whole new one, or by a live recording."""

import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from geofix_host.errors import GeofixError
from geofix_host.messages import printable

_SUFFIXES = {
    ".gpx": "gpx",
    ".kml": "kml",
    ".geojson": "geojson",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
}
_NOT_WRITTEN = (
    ".shp .shx .dbf .gpkg .sqlite .gdb .fgb .gml .kmz .dxf .dwg .tab .mif .xlsx .xls .ods .parquet "
    ".nmea .ubx .pos .snx .sp3 .gfx .tcx .fit .igc .xml .html .pdf .png .svg .zip .gz"
).split()


def format_for(path: Path | None, chosen: str | None) -> str:
    suffix = path.suffix.lower() if path else ""
    if suffix == ".json" and not chosen:
        raise GeofixError("a .json file could be either: give --format geojson or --format jsonl")
    if suffix in _NOT_WRITTEN and not chosen:
        raise GeofixError(
            f"geofix does not write {suffix} files: use .csv, .gpx, .kml, .geojson or .jsonl"
        )
    return chosen or _SUFFIXES.get(suffix, "csv")


@contextmanager
def replacing(path: Path | None) -> Iterator[BinaryIO]:
    """Standard output for None or "-"."""
    if path is None or str(path) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    target = path.resolve()  # through a link, so that the link stays
    draft = target.with_name(f".geofix-{os.getpid()}.part")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device
            with path.open("wb") as stream:
                yield stream
            return
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise GeofixError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_recording(path: Path | None, pieces: Iterable[str], ending: str) -> None:
    """Straight into the file, which is whole after each piece: nothing can be recorded again.

    `ending` follows each piece, so that its room is taken before the disk fills.
    """
    if path is None or str(path) == "-" or (path.exists() and not path.is_file()):
        with replacing(path) as stream:
            return write_text(stream, pieces, at_once=True)
    whole_to, tail = 0, ending.encode()
    try:
        with path.open("wb", buffering=0) as file:
            try:
                for piece in (each for each in pieces if each != ending):
                    rest = piece.encode(errors="replace") + tail
                    while rest:
                        rest = rest[file.write(rest) :]
                    whole_to = file.seek(-len(tail), os.SEEK_CUR)
            finally:
                file.truncate(file.seek(whole_to) + len(tail))
                file.write(tail)
            os.fsync(file.fileno())
    except OSError as error:
        kept = ". The rows before that are kept" if whole_to else ""
        raise GeofixError(f"cannot write {path}: {error.strerror}{kept}") from error


def write_text(file: BinaryIO, pieces: Iterable[str], at_once: bool = False) -> None:
    """At a terminal, a control character from the input is shown and not obeyed."""
    is_terminal = file.isatty()
    for text in pieces:
        if is_terminal:
            text = re.sub(r"[\0-\x08\x0b-\x1f\x7f-\x9f]", lambda found: printable(found[0]), text)
        file.write(text.encode(errors="replace"))
        if at_once:
            file.flush()
