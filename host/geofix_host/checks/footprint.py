"""How much of a board's memory a tracker takes."""

from dataclasses import dataclass

from geofix_host.link.board import Board
from geofix_host.onboard import footprint


@dataclass(frozen=True)
class Fit:
    used_bytes: int
    free_bytes: int
    left_out: list[str]  # the parts for which there is no memory


def of_the_tracker(board: Board, board_file: str) -> Fit:
    """In a fresh interpreter, as at power-up. The board file may print lines of its own."""
    used, free, *names = board.run_alone(footprint.tracker, board_file).splitlines()[-1].split()
    board.reset()
    return Fit(int(used), int(free), " ".join(names).split(",") if names else [])
