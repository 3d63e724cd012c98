"""Where results go. A file is replaced only by a whole new one."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from geofix_host.errors import GeofixError

_SUFFIXES = {".gpx": "gpx", ".geojson": "geojson", ".jsonl": "jsonl", ".ndjson": "jsonl"}


def format_for(path: Path | None, chosen: str | None) -> str:
    suffix = path.suffix.lower() if path else ""
    if suffix == ".json" and not chosen:
        raise GeofixError("a .json file could be either: give --format geojson or --format jsonl")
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
