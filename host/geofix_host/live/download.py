"""A tracker's log, from its board."""

from posixpath import dirname

from geofix_host.deploy import board_log
from geofix_host.link.board import Board
from geofix_host.messages import number_of, with_progress
from geofix_host.positions import tracklog
from geofix_host.positions.since import Since


def _is_all_earlier(data: bytes, since: Since) -> bool:
    answers = {since.is_after(tracklog.time_of(each)) for each in tracklog.parse([data]).records}
    return answers - {None} == {True}


def fetch_log(board: Board, since: Since | None = None) -> dict[str, bytes]:
    """The log's files, oldest first, each checked against the board's own digest.

    With `since`, a folder's track is read back only as far as a file that is all earlier.
    """
    paths = [path for each in board_log.files_by_folder(board).values() for path in each]
    files, finished_folders = {}, set()
    for path in with_progress(f"Reading {number_of(len(paths), 'log file')}", paths[::-1]):
        if dirname(path) not in finished_folders:
            files[path] = board_log.read_verified(board, path)
            if since and not tracklog.is_events(path) and _is_all_earlier(files[path], since):
                finished_folders.add(dirname(path))
    return dict(reversed(files.items()))
