"""Putting geofix on a board, so that an interruption never loses anything."""

import hashlib
import itertools
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from geofix_host.deploy import build, known_answers
from geofix_host.errors import BoardError, GeofixError
from geofix_host.link.board import Board
from geofix_host.messages import note, progress

LIBRARY = "/lib/geofix"
MAIN = "from geofix.tracker import main\n\nmain()\n"
_STAGED = ".geofix-new"


@dataclass
class Deployment:
    architecture: str | None = None  # None for the plain twin
    written: int = 0
    unchanged: int = 0
    backups: dict[str, str] = field(default_factory=dict)


def deploy(board: Board, parts: Iterable[str] = (), profile: str | None = None) -> Deployment:
    """Install the library, `parts`, and with the source of a board profile the tracker."""
    info = board.info
    if info.mpy & 255 != build.MPY_VERSION:
        raise GeofixError(
            f"{board.description} takes .mpy version {info.mpy & 255}, and geofix makes version "
            f"{build.MPY_VERSION}: install MicroPython 1.23 to 1.29"
        )
    installed = board.helper("files", "walk", LIBRARY)
    parts = {*parts, *(["tracker"] if profile is not None else [])}
    parts |= {p for p in build.PARTS if any(f.startswith(f"{LIBRARY}/{p}/") for f in installed)}
    result = Deployment()

    problem: str | None = "this firmware cannot load native code for its CPU"
    if info.architecture and info.mpy >> 8 & 3 == build.NATIVE_SUB_VERSION:
        problem = _install(board, info.architecture, parts, result)
    if problem:
        note(f"Installing the plain twin, which is as exact but slower, because {problem}.")
        if problem := _install(board, None, parts, result):
            raise GeofixError(f"geofix is installed but does not work: {problem}")
    # Last, so that a board never starts a tracker whose library is not all there.
    if profile is not None:
        try:
            board.helper("tracking", "try_profile", profile)
        except BoardError as error:
            raise GeofixError(
                f"the board file does not suit {board.description} ({error.last_line}): "
                "check --board and its pins. The board's main.py is as it was"
            ) from error
        _install_startup(board, {"/geofix_board.py": profile, "/main.py": MAIN}, result)
    return result


def _install(
    board: Board, architecture: str | None, parts: set[str], result: Deployment
) -> str | None:
    """Returns what is wrong with the board's answers afterwards, if anything."""
    files = build.library(architecture, parts, board.info.mpy)
    wanted = {f"{LIBRARY}/{name}": data for name, data in files.items()}
    present = board.helper("files", "walk", LIBRARY)
    # A stale x.py would hide x.mpy.
    stale = [path for path in present if path not in wanted and path.endswith((".py", ".mpy"))]
    result.architecture = architecture
    result.written, result.unchanged = _replace(board, wanted, present, [], stale)
    board.reset()
    return known_answers.check(board, LIBRARY)


def _signed(source: str) -> bytes:
    """With a last line that shows whether the file was edited on the board."""
    body = source.rstrip("\n") + "\n"
    return f"{body}# Deployed by geofix {hashlib.sha256(body.encode()).hexdigest()[:12]}\n".encode()


def _is_ours(data: bytes) -> bool:
    body = data.rpartition(b"# Deployed by geofix ")[0]
    return data == _signed(body.decode(errors="replace"))


def _install_startup(board: Board, sources: dict[str, str], result: Deployment) -> None:
    present = board.helper("files", "walk", "", False)
    for path in sources:
        if path in present and not _is_ours(board.read_file(path)):
            names = (f"{path[:-3]}_backup{n}.py" for n in itertools.count(1))
            result.backups[path] = next(name for name in names if name not in present)
    wanted = {path: _signed(source) for path, source in sources.items()}
    written, unchanged = _replace(board, wanted, present, list(result.backups.items()), [])
    result.written += written
    result.unchanged += unchanged


def _replace(
    board: Board,
    wanted: dict[str, bytes],
    present: list[str],
    backups: list[tuple[str, str]],
    stale: list[str],
) -> tuple[int, int]:
    """Copy what differs under other names, verify it all, and only then rename it into place."""
    board.helper("files", "rearrange", [], [path for path in present if path.endswith(_STAGED)])
    digests = {path: hashlib.sha256(data).digest() for path, data in wanted.items()}
    old = board.helper("files", "digests", [path for path in wanted if path in present])
    changed = [path for path in wanted if old.get(path) != digests[path]]
    begun = []
    try:
        with progress(f"Copying {len(changed)} files to {board.port}", len(changed)) as advance:
            for path in changed:
                begun.append(path + _STAGED)
                board.write_file(path + _STAGED, wanted[path])
                if board.helper("files", "digest", path + _STAGED) != digests[path]:
                    raise GeofixError(f"{path} did not arrive whole: deploy again")
                advance(1)
    except BoardError as error:
        for path in begun:
            with suppress(BoardError):
                board.helper("files", "rearrange", [], [path])
        if error.last_line.endswith((" 28", "ENOSPC")):
            needed_kb = sum(len(wanted[path]) // 4096 + 1 for path in changed) * 4
            raise GeofixError(
                f"the board's flash is full: free about {needed_kb} kB and deploy again"
            ) from error
        raise GeofixError(f"cannot write to the board's flash: {error.last_line}") from error
    board.helper("files", "rearrange", backups + [(p + _STAGED, p) for p in changed], stale)
    return len(changed), len(wanted) - len(changed)
