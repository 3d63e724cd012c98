"""Putting geofix on a board, so that an interruption never loses anything."""

import hashlib
import itertools
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from geofix_host.checks import known_answers
from geofix_host.checks.footprint import Fit
from geofix_host.compiler import build, cpus
from geofix_host.deploy import contents, leftovers, profiles
from geofix_host.deploy.contents import LIBRARY
from geofix_host.errors import BoardError, BoardOutOfMemory, GeofixError
from geofix_host.link.board import Board
from geofix_host.messages import note, progress
from geofix_host.onboard import files

_DIGESTS_AT_A_TIME = 16
_STAGED = ".geofix-new"


@dataclass
class Deployment:
    architecture: str | None = None  # None for the plain twin
    written: int = 0
    unchanged: int = 0
    backups: dict[str, str] = field(default_factory=dict)
    kept: list[str] = field(default_factory=list)  # a user's own, in the library's folder
    fit: Fit | None = None  # of the tracker


def deploy(
    board: Board,
    parts: Iterable[str] = (),
    profile: str | None = None,
    with_tracker: bool = True,
    geoid: bytes | None = None,
    may_shrink_log: bool = False,
) -> Deployment:
    """Install the library, `parts`, and with the source of a board file that and the tracker."""
    info = board.info
    if cpus.version_of(info.mpy) != cpus.MPY_VERSION:
        raise GeofixError(
            f"{board.description} takes .mpy version {cpus.version_of(info.mpy)}, and geofix "
            f"makes version {cpus.MPY_VERSION}: install MicroPython 1.23 to 1.29"
        )
    if profile is not None and not may_shrink_log:
        profiles.check_the_log_fits(board, profile)
    installed = board.files_under(LIBRARY)
    parts = {*parts, *(["tracker"] if profile is not None and with_tracker else [])}
    parts |= {p for p in build.PARTS if any(f.startswith(f"{LIBRARY}/{p}/") for f in installed)}
    result = Deployment()

    problem: str | None = "this firmware cannot load native code for its CPU"
    if architecture := cpus.native_architecture(info.mpy):
        problem = _install(board, architecture, parts, result)
    if problem:
        note(f"Installing the plain twin, which is as exact but slower, because {problem}.")
        if problem := _install(board, None, parts, result):
            raise GeofixError(f"geofix is installed but does not work: {problem}")
    if geoid:
        present = board.remote(files.walk)(LIBRARY, False)
        written, unchanged = _replace(board, contents.geoid_file(geoid), present, [], [])
        result.written += written
        result.unchanged += unchanged
    # Last, so that a board never starts a tracker whose library is not all there.
    if profile is not None:
        result.fit = profiles.try_on(board, profile, with_tracker)
        _install_startup(board, contents.startup_files(profile, with_tracker), result)
    return result


def _install(
    board: Board, architecture: str | None, parts: set[str], result: Deployment
) -> str | None:
    """Returns what is wrong with the board's answers afterwards, if anything."""
    wanted = contents.library_files(architecture, parts, board.info.mpy)
    present = board.files_under(LIBRARY)
    unwanted = [path for path in present if path not in wanted and not path.endswith(_STAGED)]
    others = leftovers.sort_out(unwanted, board.remote(files.digest))
    backups = [(path, _free_name(f"{path}.backup{{}}", present)) for path in others.edited]
    result.architecture = architecture
    result.backups |= backups
    result.kept = [path for path in others.foreign if path.endswith((".py", ".mpy"))]
    result.written, result.unchanged = _replace(board, wanted, present, backups, others.stale)
    board.reset()
    try:
        return known_answers.check(board, LIBRARY)
    except BoardOutOfMemory:
        if not architecture:
            raise
        return "the board has too little executable RAM for the native code"


def _free_name(pattern: str, taken: list[str]) -> str:
    names = (pattern.format(number) for number in itertools.count(1))
    return next(name for name in names if name not in taken)


def _install_startup(board: Board, wanted: dict[str, bytes], result: Deployment) -> None:
    present = board.remote(files.walk)("", False)
    backups = [
        (path, _free_name(f"{path[:-3]}_backup{{}}.py", present))
        for path in wanted
        if path in present and not contents.is_as_deployed(board.read_file(path))
    ]
    result.backups |= backups
    written, unchanged = _replace(board, wanted, present, backups, [])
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
    board.remote(files.rearrange)([], [path for path in present if path.endswith(_STAGED)])
    digests = {path: hashlib.sha256(data).digest() for path, data in wanted.items()}
    old: dict[str, bytes] = {}
    there = [path for path in wanted if path in present]
    for start in range(0, len(there), _DIGESTS_AT_A_TIME):
        old |= board.remote(files.digests)(there[start : start + _DIGESTS_AT_A_TIME])
    changed = [path for path in wanted if old.get(path) != digests[path]]
    begun = []
    try:
        with progress(f"Copying {len(changed)} files to {board.port}", len(changed)) as advance:
            for path in changed:
                begun.append(path + _STAGED)
                board.write_file(path + _STAGED, wanted[path])
                if board.remote(files.digest)(path + _STAGED) != digests[path]:
                    raise GeofixError(f"{path} did not arrive whole: deploy again")
                advance(1)
    except BoardError as error:
        for path in begun:
            with suppress(BoardError):
                board.remote(files.rearrange)([], [path])
        if error.last_line.endswith((" 28", "ENOSPC")):
            needed_kb = sum(len(wanted[path]) // 4096 + 1 for path in changed) * 4
            raise GeofixError(
                f"the board's flash is full: free about {needed_kb} kB and deploy again"
            ) from error
        raise GeofixError(f"cannot write to the board's flash: {error.last_line}") from error
    board.remote(files.rearrange)(backups + [(p + _STAGED, p) for p in changed], stale)
    return len(changed), len(wanted) - len(changed)
