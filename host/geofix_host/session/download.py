"""A tracker's log, from its board."""

import hashlib

from geofix_host.errors import GeofixError
from geofix_host.formats.tracklog import FOLDER, files_among
from geofix_host.link.board import Board
from geofix_host.messages import progress
from geofix_host.onboard import files, tracking


def fetch_log(board: Board) -> dict[str, bytes]:
    """The log's files, oldest first, each checked against the board's own digest."""
    folders = dict.fromkeys([FOLDER, (board.remote(tracking.log_folder)() or FOLDER).rstrip("/")])
    walk = board.remote(files.walk)
    paths = [path for folder in folders for path in files_among(walk(folder, False))]
    contents = {}
    with progress(f"Reading {len(paths)} log files", len(paths)) as advance:
        for path in paths:
            contents[path] = board.read_file(path)
            if hashlib.sha256(contents[path]).digest() != board.remote(files.digest)(path):
                raise GeofixError(f"{path} did not arrive whole: download again")
            advance(1)
    return contents
