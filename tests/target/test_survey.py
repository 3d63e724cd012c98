"""Places from files, in the emulated Pico's RAM."""

import math

import pytest

from emulated_tracker import BOARD_FILE, reports
from geofix_host.boards import board_files, places


@pytest.mark.slow
def test_a_pico_holds_the_largest_files_of_places(tracker, tmp_path):
    pegs = (
        f"Boundary peg {n:03},46.{n:03}456789,7.{n:03}654321\n"
        for n in range(places.MOST_WAYPOINTS)
    )
    turns = (n * math.tau / places.MOST_CORNERS for n in range(places.MOST_CORNERS))
    corners = (f"{46 + math.sin(turn) / 99},{7 + math.cos(turn) / 99}\n" for turn in turns)
    (tmp_path / "pegs.csv").write_text("name,lat,lon\n" + "".join(pegs))
    (tmp_path / "field.csv").write_text("lat,lon\n" + "".join(corners))
    (tmp_path / "mine.py").write_text(
        BOARD_FILE + "BAUD = 115200\nWAYPOINTS, FENCES = 'pegs.csv', 'field.csv'\n"
        "print('places', len(WAYPOINTS))\n"
    )
    board = tracker(board_files.load(str(tmp_path / "mine.py")))
    board.wait_for(r"places .*\n", 20)
    board.receiver.play((46, 7, 500))
    board.wait_for('"lat"', 20)
    board.sleep(1.2)  # what is left out is named within a second
    assert "places 100" in board.output
    assert not reports(board, "ERROR")
