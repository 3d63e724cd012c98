"""The files that make a geofix board, by their paths there."""

import hashlib
from collections.abc import Iterable

from geofix_host.compiler import build, cpus

LIBRARY = "/lib/geofix"
MAIN = "from geofix.tracker import main\n\nmain()\n"
_SIGNATURE = "# Deployed by geofix "


def library_files(architecture: str | None, parts: Iterable[str], mpy: int) -> dict[str, bytes]:
    files = build.library(architecture, parts, mpy)
    return {f"{LIBRARY}/{name}": data for name, data in files.items()}


def geoid_file(data: bytes) -> dict[str, bytes]:
    return {f"{LIBRARY}/geoid.bin": data}


def startup_files(profile: str, with_tracker: bool = True) -> dict[str, bytes]:
    return {"/geofix_board.py": _signed(profile)} | (
        {"/main.py": _signed(MAIN)} if with_tracker else {}
    )


def board_files(mpy: int, parts: Iterable[str], profile: str | None = None) -> dict[str, bytes]:
    """What a deployment leaves on a board whose firmware reports the number `mpy`."""
    files = library_files(cpus.native_architecture(mpy), parts, mpy)
    return files if profile is None else files | startup_files(profile)


def _signed(source: str) -> bytes:
    """With a last line that shows whether the file was edited on the board."""
    body = source.rstrip("\n") + "\n"
    return f"{body}{_SIGNATURE}{hashlib.sha256(body.encode()).hexdigest()[:12]}\n".encode()


def is_as_deployed(startup_file: bytes) -> bool:
    body = startup_file.rpartition(_SIGNATURE.encode())[0]
    return startup_file == _signed(body.decode(errors="replace"))
