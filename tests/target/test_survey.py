"""Survey points and places from files, on MicroPython."""

import math

import pytest

from emulated_tracker import BOARD_FILE, BUTTON, await_screen, logged, power_up, reports
from emulation import QEMU_PORTS
from geofix_host.deploy import board_files, places
from geofix_host.simulator import simulation
from support import ROOT, geofix, rows_of


@pytest.mark.boards(*QEMU_PORTS)  # the emulated Pico runs the rover
def test_names_and_means_reach_the_log(board):
    settings = "PROTOCOLS = ['nmea']\nPAGES = ['survey']\nLOG_FOLDER = '/points'\n"
    board.write_file("/geofix_board.py", BOARD_FILE + settings)
    hold = "tracker.display.page().hold(tracker)"
    try:
        power_up(board)
        board.run(f"epoch({simulation.nmea(0, 7)!r})")
        assert board.evaluate("tracker.mark('S\\u00fcd, 1')")
        assert board.evaluate(hold) == "New survey"
        board.run(f"epoch({simulation.nmea(1, 7)!r})")
        assert board.evaluate(hold) == "Stored 1"
        board.reset()
        named, mean = (record for record in logged(board) if record["is_mark"])
        assert (named["name"], named["count"]) == ("Süd, 1", None)
        assert (mean["name"], mean["count"], mean["spread_mm"]) == ("1", 1, None)
        assert mean["lon_e9"] / 1e9 == pytest.approx(simulation.place(1)[1], abs=4e-9)
    finally:
        board.reset()
        board.run(
            "import os\nos.remove('/geofix_board.py')\n"
            "for name in os.listdir('/points'): os.remove('/points/' + name)\nos.rmdir('/points')"
        )


@pytest.mark.slow
def test_the_rover_stores_a_peg_by_the_button(tracker):
    board = tracker(board_files.load(str(ROOT / "firmware/examples/rtk_rover.py")))
    board.receiver.play((46.512345678, 7.98766, 1234), rtk=[(0, math.inf, "fixed")], uart=0)
    await_screen(board, "Stake out")
    board.press(BUTTON)
    await_screen(board, "Mean of")
    board.press(BUTTON, 1.2)
    await_screen(board, "Hold stores 3")
    board.press(BUTTON, 1.2)
    await_screen(board, "Stored Peg 1")
    board.receiver.stop()
    (row,) = rows_of(geofix("download", "--port", board.pico.url, "--marks").stdout)
    assert (row["name"], row["quality"], row["zone"]) == ("Peg 1", "4", "32")
    assert int(row["count"]) >= 3
    assert float(row["lon_deg"]) == pytest.approx(7.98766, abs=1e-6)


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
        "def _count(tracker):\n    print('places', len(tracker.waypoints), tracker.left_out)\n"
        "OUTPUTS = [_count]\n"
    )
    board = tracker(board_files.load(str(tmp_path / "mine.py")))
    board.wait_for(r"places .*\n", 20)
    board.receiver.play((46, 7, 500))
    board.wait_for('"lat"', 10)
    assert "places 100 {}" in board.output
    assert not reports(board, "ERROR")
