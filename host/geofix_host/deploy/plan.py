"""What an install will change on a board, worked out before anything is changed."""

import itertools
import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from math import ceil
from pathlib import PurePosixPath

from geofix_host.deploy import contents, leftovers, manifest
from geofix_host.deploy.contents import LIBRARY
from geofix_host.link.board import Board
from geofix_host.onboard import files, finish

_PATHS_AT_A_TIME = 16
# What littlefs spends: a folder is a pair of blocks, which it splits when they are half full.
_FOLDER_BLOCKS = 2
_ENTRY_BYTES = 64
_POINTER_BYTES = 8  # in each block of a file
_SPARE_BLOCKS = 4


@dataclass
class Plan:
    copies: dict[str, bytes]
    unchanged: int
    backups: dict[str, str]
    removals: list[str]
    old_folders: list[str]
    new_folders: list[str]
    kept: list[str]  # a user's own code in the library's folder

    def steps(self) -> bytes:
        """For onboard/finish.py. What makes room comes first."""
        steps = [
            *(["back up", path, backup] for path, backup in self.backups.items()),
            *(["remove", path] for path in self.removals),
            *(["remove folder", path] for path in self.old_folders),
            *(["make folder", path] for path in self.new_folders),
            *(["place", path, finish.staged(number)] for number, path in enumerate(self.copies)),
        ]
        return "".join(json.dumps(step, ensure_ascii=False) + "\n" for step in steps).encode()

    def blocks_to_finish(self) -> int:
        return _FOLDER_BLOCKS * len(self.new_folders) + _SPARE_BLOCKS


def blocks_to_hold(data: Collection[bytes], block_bytes: int) -> int:
    """For these files in a new folder. One under an eighth of a block lies in the folder itself."""
    small = [len(each) for each in data if len(each) <= block_bytes // 8]
    large = [len(each) for each in data if len(each) > block_bytes // 8]
    folders = ceil((sum(small) + _ENTRY_BYTES * len(data)) / (block_bytes // 2))
    return _FOLDER_BLOCKS * folders + sum(ceil(n / (block_bytes - _POINTER_BYTES)) for n in large)


def fingerprints_on(board: Board, paths: Iterable[str]) -> dict[str, str]:
    """Of those that exist."""
    paths = list(paths)
    found: dict[str, bytes] = {}
    for start in range(0, len(paths), _PATHS_AT_A_TIME):
        found |= board.remote(files.digests)(paths[start : start + _PATHS_AT_A_TIME])
    return {path: manifest.fingerprint(digest) for path, digest in found.items()}


def make(board: Board, wanted: Mapping[str, bytes], recorded: Mapping[str, str]) -> Plan:
    """`recorded` is the board's manifest."""
    in_library = board.files_under(LIBRARY)
    present, ours = fingerprints_on(board, wanted), manifest.fingerprints(wanted)
    copies = {path: data for path, data in wanted.items() if present.get(path) != ours[path]}
    unwanted = [path for path in in_library if path not in wanted]
    others = leftovers.sort_out(unwanted, recorded, board.remote(files.digest))
    edited = [
        path
        for path in copies
        if path in present and present[path] != recorded.get(path) and _is_a_users(board, path)
    ]
    staying = [*wanted, *others.edited, *others.foreign]
    return Plan(
        copies,
        len(wanted) - len(copies),
        {path: _backup_name(board, path) for path in others.edited + edited},
        others.stale,
        sorted(_folders(others.stale) - _folders(staying), reverse=True),
        sorted(_folders(copies) - _folders([*in_library, *present])),
        [path for path in others.foreign if path.endswith((".py", ".mpy"))],
    )


def _is_a_users(board: Board, path: str) -> bool:
    if path in contents.STARTUP:
        return not contents.is_as_deployed(board.read_file(path))
    return not path.startswith(LIBRARY + "/")


def _backup_name(board: Board, path: str) -> str:
    file = PurePosixPath(path)
    for number in itertools.count(1):
        beside = file.with_stem(f"{file.stem}_backup{number}")
        name = f"{path}.backup{number}" if file.is_relative_to(LIBRARY) else str(beside)
        if not board.remote(finish.exists)(name):
            break
    return name


def _folders(paths: Iterable[str]) -> set[str]:
    return {str(folder) for path in paths for folder in PurePosixPath(path).parents} - {"/"}
