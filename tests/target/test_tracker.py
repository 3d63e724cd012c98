"""The tracker on the emulated Pico: its peripherals, its timing and its RAM.

What it does is tested in tests/field.
"""

import gpxpy
import pytest
from matplotlib.image import imread

from emulated_tracker import (
    BOARD_FILE,
    BUTTON,
    FAST,
    START_S,
    await_screen,
    logged,
    reports,
    screen,
)
from geofix_host.boards import board_files
from geofix_host.checks import bench
from geofix_host.deploy import trial
from geofix_host.simulator import simulation
from support import CASE_FILES, ROOT, geofix, rows_of

pytestmark = pytest.mark.emulator("emu:pico")
HERE = (44.068724278, -121.312757202, 1108.75)


def test_from_the_receiver_to_a_download(tracker, tmp_path):
    """With a watchdog, which Ctrl-C must call off, and with the log in another folder."""
    old = CASE_FILES / "log-version-1.gfx"
    tracker.board.copy(old, "/geofix_log/00000001.gfx")
    board = tracker(BOARD_FILE + "WATCHDOG_S, LOG_FOLDER, PAGES = 2, '/card', ['position']\n")
    board.receiver.play(HERE, baud=9600, messages="RMC GGA")
    await_screen(board, "HAE 1108.750 m")
    board.press(BUTTON, 1.2)
    assert screen(board).startswith("Marked")
    board.receiver.stop()
    board.sleep(0.3)
    told = [report["lon"] for report in reports(board, "TPV")]
    assert told[-1] == pytest.approx(HERE[1], abs=2e-9)
    download = ("download", "--port", board.pico.url)
    assert geofix(*download, "--erase", "-o", tmp_path / "no/t.gpx").exit_code == 2
    assert geofix(*download, "--erase", "-o", tmp_path / "t.gpx").exit_code == 0
    gpx = gpxpy.parse((tmp_path / "t.gpx").read_text())
    older = len(rows_of(geofix("convert", old).stdout))
    assert (gpx.get_points_no(), len(gpx.waypoints)) == (older + len(told), 1)
    assert "no fixes" in geofix(*download).stderr


@pytest.mark.slow
def test_a_usb_host_that_does_not_read_holds_nothing_up(tracker):
    board = tracker(FAST + "DISPLAY = None\n")
    board.sleep(START_S)
    board.pico.set_host_reading(False)
    board.receiver.play(HERE)
    board.sleep(11.5)
    board.pico.set_host_reading(True)
    board.sleep(0.2)
    assert 0 < len(reports(board, "TPV")) < 5
    board.receiver.stop()
    board.stop()
    assert [record["time_ms"] // 1000 - 43200 for record in logged(board)] == list(range(12))


@pytest.mark.slow
def test_the_heap_is_left_in_one_piece(tracker):
    board = tracker(FAST + "def on_fix(fix):\n    print('room', len(bytearray(30_000)))\n")
    board.receiver.play(HERE)
    for _ in range(3):
        board.wait_for("room 30000", 3)


@pytest.mark.slow
def test_the_watchdog_restarts_a_stuck_tracker(tracker):
    stuck = "print('boot')\nWATCHDOG_S = 2\nimport time\ndef on_fix(fix):\n    time.sleep(99)\n"
    board = tracker(FAST + stuck)
    board.allow("restarted")
    board.wait_for("boot")
    board.receiver.play(HERE)
    assert board.wait_for("boot", 5)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bike_computer.py", "rtk_rover.py"])
def test_an_example_passes_deploys_checks(tracker, capsys, name):
    trial.try_on(tracker.board, board_files.load(str(ROOT / "firmware/examples" / name)), True)
    assert capsys.readouterr().err == ""


@pytest.mark.slow
@pytest.mark.parametrize("rate_hz", [10, 25])
def test_a_full_line_and_a_pause_lose_no_epoch(tracker, rate_hz):
    cost = bench.tracker(tracker.board, BOARD_FILE, seconds=11, rate_hz=rate_hz)
    assert (cost.epochs_reported, cost.errors, cost.heap_bytes_per_fix) == (11 * rate_hz, 0, 0)
    assert cost.line_use >= 0.5


@pytest.mark.slow
def test_emulate_replays_a_capture(tmp_path):
    (tmp_path / "walk").write_bytes(b"".join(data for _, data in simulation.track(5)))
    flags = ("--replay", tmp_path / "walk", "--seconds", 5, "--png", tmp_path / "p.png")
    assert geofix("emulate", "--board", "pico", *flags).exit_code == 0
    picture = imread(tmp_path / "p.png")
    assert picture.shape == (216, 408)
    assert all((picture[12 + 24 * row : 36 + 24 * row] > 0.5).any() for row in range(8))
