import math
import random
from contextlib import closing

import geojson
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
from field_cases import RTCM_1005 as RTCM
from geofix_host.checks import bench
from geofix_host.deploy import board_files, install
from geofix_host.emulators.pico import Pico
from geofix_host.emulators.table import DEFAULT, Choices
from geofix_host.errors import GeofixError
from geofix_host.link.board import Board
from geofix_host.session.connect import start_emulator
from geofix_host.simulator import simulation
from support import CASE_FILES, ROOT, geofix, gpsd_reports, rows_of

pytestmark = pytest.mark.emulator("emu:pico")
HERE = (44.068724278, -121.312757202, 1108.75)
RTK = [(0, math.inf, "fixed")]


def test_every_page_and_state(tracker):
    board = tracker(FAST + "WAYPOINT = ('44.0', '-121.0')\nUTC_OFFSET_MIN = -420\n")
    await_screen(board, "No data from | the receiver: | check the wiring")
    board.receiver.play(HERE, cold_start=7, rtk=RTK)
    await_screen(board, "Heard 3 | Strongest 22 dB | > find open sky")
    await_screen(board, "Searching | 10 seen")
    assert await_screen(board, "HAE 1108.750 m").startswith("RTK 8 05:00:0")
    # The bearing is GeographicLib's.
    for text in ("Sky | 10 seen", "N up 107 deg", "Trip 0.0 m", "20 m", "Spread 0.000 m", "X | Y"):
        board.press(BUTTON)
        await_screen(board, text)
    board.receiver.stop()
    assert "44.06872427" in await_screen(board, "check the wiring | Last fix")
    assert reports(board, "ERROR") == []
    assert reports(board)[-1]["lon"] == pytest.approx(HERE[1], abs=2e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "text"),
    [("utm", "UTM 10T"), ("mgrs", "MGRS 10T FP"), ("dms", "N | W | MSL 370")],
)
def test_other_coordinates_and_units(tracker, form, text):
    board = tracker(FAST + f"COORDINATES = {form!r}\nUNITS = 'imperial'\n")
    board.receiver.play(HERE)
    assert " ft" in await_screen(board, text)


@pytest.mark.slow
def test_it_finds_the_baud_rate_and_outlasts_every_fault(tracker):
    board = tracker(BOARD_FILE)
    board.pico.set_i2c_devices([])
    board.receiver.play(HERE, baud=9600)
    board.wait_for('"lat"', 2)
    board.receiver.play((1, 1), baud=115200)
    board.wait_for('"lat":1.0', 15)
    board.receiver.stop()
    board.pico.set_i2c_devices([0x3C])
    board.feed_uart(random.Random(0).randbytes(9000), 115200)
    board.sleep(1.5)
    for _ in range(6):
        board.pico.skip(600)
        board.sleep(0.1)
    await_screen(board, "Last fix 60m ago")
    board.receiver.play(HERE, baud=115200)
    board.wait_for('"lat":44', 15)
    assert reports(board, "ERROR") == []


@pytest.mark.slow
def test_a_host_that_does_not_read_and_power_cuts(tracker):
    board = tracker(FAST + "DISPLAY = None\n")
    pico, earlier = board.pico, len(board.pico.flash_writes)
    pico.set_host_reading(False)
    board.receiver.play(HERE)
    began = pico.clocks().seconds
    board.sleep(23.5)
    pico.set_host_reading(True)
    board.sleep(0.2)
    assert 0 < len(reports(board)) < 5
    board.receiver.stop()
    writes = pico.flash_writes
    last_save = [n for n, write in enumerate(writes) if writes[-1].seconds - write.seconds < 1]
    for cut in [earlier + 1, *last_save, len(writes)]:
        with Pico(pico.flash(cut)) as after, closing(Board("emu:pico", after.url)) as rebooted:
            seconds = [record["time_ms"] // 1000 - 43200 for record in logged(rebooted)]
        assert seconds == list(range(len(seconds)))
        assert len(seconds) >= (writes[cut].seconds - began if cut < len(writes) else 24) - 10
    assert len(seconds) > 14


@pytest.mark.slow
def test_a_log_that_cannot_be_written(tracker):
    tracker.board.write_file("/geofix_log", "a file, where the folder should be")
    tracker.board.allow("log: ")
    board = tracker(FAST + "DISPLAY = None\n")
    board.receiver.play(HERE)
    board.sleep(9.7)
    assert (len(reports(board, "TPV")), len(reports(board, "ERROR"))) == (10, 1)


TAKE_THE_LAST_BLOCKS = """
try:
    for _number in range(100):
        with open(f"/rest{_number}", "wb") as _file:
            _file.write(bytes(2000))
except OSError:
    pass
"""


@pytest.mark.slow
def test_a_full_flash_loses_the_oldest_and_no_new_fix(tracker):
    block_bytes, _, _, free_blocks = tracker.board.call("os.statvfs", "/")[:4]
    old = {"/geofix_log/00000001.gfx": bytes(32_000)}
    filler = {"/big": bytes((block_bytes - 8) * free_blocks)}  # statvfs counts folders twice
    board_file = FAST + "DISPLAY = None\nCONSOLE = None\n" + TAKE_THE_LAST_BLOCKS
    with closing(start_emulator(DEFAULT, Choices(), False, board_file, old | filler)) as running:
        running.rig.clock.run(2.5)
        running.rig.uart.feed_uart([(n / 20, simulation.ubx(n / 20)) for n in range(130)], 115200)
        running.rig.clock.run(7)
        with closing(Board("emu:pico", running.url)) as board:
            assert len(logged(board)) == 130  # which also finds the old file gone


OPEN = """
FENCES = {"yard": ("44.068724278", "-121.312757202", 3)}
CONSOLE_SKY = True
def on_fence(name, is_inside):
    print("hook", name, is_inside)
def on_fix(fix):
    raise KeyError("mine")
def _count(canvas, tracker):
    canvas.row(1, "Fixes", tracker.fixes)
PAGES = [_count, lambda canvas, tracker: 1 / 0]
"""


@pytest.mark.slow
def test_pages_hooks_and_fences_of_ones_own(tracker):
    tracker.board.allow("KeyError|ZeroDivision")
    board = tracker(FAST + OPEN)
    board.receiver.play()
    await_screen(board, "Fixes 2")
    board.press(BUTTON)
    await_screen(board, "This page failed | ZeroDivision")
    board.wait_for("hook yard False")
    board.sleep(1)
    lines = [line for line in board.output.splitlines() if "hook" not in line]
    assert any('"FENCE"' in line and '"inside": false' in line for line in lines)
    assert any('"SKY"' in line and '"el": 78' in line for line in lines)
    assert ["KeyError" in line for line in lines if "ERROR" in line] == [True, False]
    count = board.output.count("TPV")
    board.stop()
    assert len(logged(board)) >= count > 3


@pytest.mark.slow
def test_it_is_a_receiver_that_gpsd_reads(tracker):
    tracker.board.run("import os\nos.rename('/lib/geofix/egm96.bin', '/lib/geofix/geoid.bin')")
    board = tracker(FAST + "CONSOLE = 'nmea'\nPROTOCOLS = ['casic']\n")
    board.receiver.play(HERE, maker="casic", messages="SOL")
    board.sleep(4.5)
    report = gpsd_reports(board.output.replace("\n", "\r\n").encode())[-1]
    assert (report["lat"], report["lon"]) == pytest.approx(HERE[:2], abs=5e-9)
    assert (report["altHAE"], report["time"][:10]) == (
        pytest.approx(HERE[2], abs=2e-3),
        "2026-06-01",
    )


@pytest.mark.slow
def test_download_with_a_watchdog_marks_and_an_older_log(tracker, tmp_path):
    old = CASE_FILES / "log-version-1.gfx"
    tracker.board.copy(old, "/geofix_log/00000001.gfx")
    board = tracker(FAST + "WATCHDOG_S = 2\nLOG_FOLDER = '/card'\nLOG_EVERY_S = 2\nprint(1)")
    board.sleep(START_S)
    board.receiver.play(HERE)
    board.wait_for('"lat"')
    board.press(BUTTON, 1.2)
    assert screen(board).startswith("Marked")
    board.wait_for("12:00:04")
    board.receiver.stop()
    url, count = board.pico.url, len(rows_of(geofix("convert", old).stdout))
    rows = rows_of(geofix("download", "--port", url).stdout)[count:]
    assert [row["time"][17:19] for row in rows if not row["marked"]] == ["00", "02", "04"]
    assert geojson.loads(geofix("download", "--port", url, "--format", "geojson").stdout).is_valid
    assert geofix("download", "--port", url, "--erase", "-o", tmp_path / "no/t.gpx").exit_code == 2
    assert geofix("download", "--port", url, "--erase", "-o", tmp_path / "t.gpx").exit_code == 0
    gpx = gpxpy.parse((tmp_path / "t.gpx").read_text())
    assert (gpx.get_points_no(), len(gpx.waypoints)) == (count + 3, 1)
    assert "no fixes" in geofix("download", "--port", url).stderr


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
def test_deploy_does_not_shrink_a_log_unasked(tracker):
    tracker.board.write_file("/geofix_log/00000001.gfx", bytes(20_000))
    with pytest.raises(GeofixError, match="holds 19 kB.*--shrink-log"):
        install.deploy(tracker.board, board_file=BOARD_FILE + "LOG_KB = 16\n")


def example(name):
    return (ROOT / "firmware/examples" / name).read_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bike_computer.py", "rtk_rover.py"])
def test_an_example_passes_deploys_checks(tracker, capsys, name):
    board_files.try_on(
        tracker.board, board_files.load(str(ROOT / "firmware/examples" / name)), True
    )
    assert capsys.readouterr().err == ""


@pytest.mark.slow
def test_the_bike_computer(tracker, tmp_path):
    (tmp_path / "hill.csv").write_text(
        "lat,lon,h\n" + "".join(f"46.500{n},8,{4 * n}\n" for n in range(6))
    )
    board = tracker(example("bike_computer.py"))
    board.sleep(START_S)  # or the foot of the hill passes before the tracker listens
    board.receiver.play(tmp_path / "hill.csv")
    await_screen(board, "Top 40.0 km/h")
    board.press(BUTTON)
    await_screen(board, "Climbed 20 m")


@pytest.mark.slow
def test_the_rover_forwards_corrections_and_stakes_out(tracker):
    board = tracker(example("rtk_rover.py"))
    board.receiver.play((46.512345678, 7.98766, 1234), rtk=RTK, uart=0)
    await_screen(board, "Peg 1 1/2 | cm W | cm N | Stake out")
    board.feed_uart(b"noise" + RTCM, uart=1)
    board.press(BUTTON, 1.2)
    await_screen(board, "Peg 2 2/2")
    assert RTCM in board.receiver.received
    assert b"noise" not in board.receiver.received


@pytest.mark.slow
@pytest.mark.parametrize("rate_hz", [10, 25])
def test_a_full_line_and_a_pause_lose_no_epoch(tracker, rate_hz):
    cost = bench.tracker(tracker.board, BOARD_FILE, seconds=11, rate_hz=rate_hz)
    assert (cost.epochs_reported, cost.errors, cost.heap_bytes_per_fix) == (11 * rate_hz, 0, 0)
    assert cost.line_use >= 0.5


@pytest.mark.slow
def test_emulate_replays_a_capture(tmp_path):
    (tmp_path / "walk").write_bytes(b"".join(data for _, data in simulation.track(3)))
    flags = ("--replay", tmp_path / "walk", "--seconds", 3, "--png", tmp_path / "p.png")
    assert geofix("emulate", "--board", "pico", *flags).exit_code == 0
    picture = imread(tmp_path / "p.png")
    assert picture.shape == (216, 408)
    assert all((picture[12 + 24 * row : 36 + 24 * row] > 0.5).any() for row in range(8))
