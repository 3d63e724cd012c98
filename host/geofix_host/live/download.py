"""A tracker's log, from its board."""

from geofix_host.deploy import board_log
from geofix_host.link.board import Board
from geofix_host.messages import number_of, with_progress


def fetch_log(board: Board) -> dict[str, bytes]:
    """The log's files, oldest first, each checked against the board's own digest."""
    paths = [path for each in board_log.files_by_folder(board).values() for path in each]
    reading = with_progress(f"Reading {number_of(len(paths), 'log file')}", paths)
    return {path: board_log.read_verified(board, path) for path in reading}
