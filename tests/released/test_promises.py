"""Programs and files from each release keep working. A file here is named for its release."""

import runpy
import struct
import subprocess
import sys
from pathlib import Path

import pytest
from pyubx2 import calc_checksum

from geofix import precise
from geofix.receiver import Decoder, binary, reals
from geofix.receiver.epoch import FIX
from geofix.receiver.protocols import NEED_MORE
from geofix_host.boards import board_files
from geofix_host.checks import baselines
from geofix_host.positions import tracklog
from geofix_host.testing.connect import connect
from support import NOON_WEEK_MS, ROOT, geofix

HERE = Path(__file__).parent
RELEASES = ["58a75e6", "e528884"]
GEOID_ON_A_BOARD = "/lib/geofix/geoid.bin"


def test_a_released_log_and_the_columns_of_its_download():
    log = tracklog.parse([(ROOT / "tests/cases/log-version-1.gfx").read_bytes()])
    assert (log.damaged_bytes, log.records[0]["lat_e9"]) == (0, 44_000_000_117)
    released = ["time", "msl_m", "speed_m_s", "course_deg", "quality", "satellites", "hdop"]
    assert tracklog.as_table(log.records).carried_names == released


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_board_file_with_every_setting(capsys, release):
    assert "WAYPOINT" in board_files.load(str(HERE / f"board_file_{release}.py"))
    assert capsys.readouterr().err == ""


@pytest.mark.slow
@pytest.mark.emulator("emu:pico")
def test_a_released_board_file_runs_with_every_hook(tmp_path):
    (main := tmp_path / "main.py").write_text("import geofix.tracker\ngeofix.tracker.main()\n")
    (route := tmp_path / "route.csv").write_text(
        "lat,lon,h\n" + "44,-121,100\n" * 4 + "44.001,-121,100\n"
    )
    with connect("emu:pico") as board:
        board.copy(HERE / "board_file_e528884.py", "/geofix_board.py")
        board.copy(HERE / "geoid_e528884.bin", GEOID_ON_A_BOARD)
        board.start(main)
        board.wait_for(r"power_up True\s+mount_log", timeout=10)
        board.sleep(2)
        board.receiver.play(route)
        board.wait_for("on_fence yard False", timeout=10)
        board.press(15, seconds=1.3)
        board.wait_for("hold True", timeout=2)
        board.press(15)
        board.wait_for("Second page", timeout=5)
        output = board.output
        board.tidy()
        log = tracklog.parse([board.read_file("/my_log/events.gfx")])
    for printed in ("set_up_receiver True", "on_fix True", "output True", "Pond  1000.00 ft"):
        assert printed in output
    for report in ('"class":"TPV"', '"class":"SKY"', '"class":"FENCE"'):
        assert report in output
    assert "ERROR" not in output
    assert "on_fence field" not in output
    marks = [record for record in log.records if record["is_mark"]]
    assert len(marks) == 1
    assert tracklog.as_table(marks).added_names == ["marked"]


@pytest.mark.emulator("emu:m33")
def test_a_released_geoid_file():
    """It was cut from a plane round 44 N, 121 W, which had no value at 45 N, 120 W."""
    with connect("emu:m33") as board:
        board.copy(HERE / "geoid_e528884.bin", GEOID_ON_A_BOARD)

        def separation_mm(lat, lon):
            place = precise.llh_from_text(str(lat), str(lon))
            return board.call("geofix.geoid.separation_mm", place)

        for lat, lon in [(44, -121), (43.01, -121.99), (44.9, -121.3), (43.37, -120.02)]:
            plane_mm = -20_000 + 1500 * (lat - 44) - 400 * (lon + 121)
            assert separation_mm(lat, lon) == pytest.approx(plane_mm, abs=1)
        assert [separation_mm(44.9, -120.1), separation_mm(42.9, -121)] == [None, None]


@pytest.mark.emulator("emu:m33")
def test_a_released_bench_report_is_a_baseline():
    path = HERE / "bench_e528884.json"
    rows = baselines.read(path)
    assert rows["precise"]["median_instructions"] == 7044
    assert rows["simulated UBX"]["instructions_per_byte"] == pytest.approx(789.2, abs=0.01)
    assert rows["distance_mm"]["median_instructions"] == 16782
    result = geofix(
        *"bench --port emu:m33 --method precise --tolerance 900".split(), "--baseline", path
    )
    assert (result.exit_code, "Nothing is over 900% slower" in result.stderr) == (0, True)


# The released report is of these tests, when both had 100 turns.
TIMED_TESTS = """
def spin(board, turns):
    board.write_file("/work.py", "def spin(turns):\\n for _ in range(turns): pass\\n")
    board.time("work.spin", turns)

def test_same(board):
    spin(board, 100)

def test_slower(board):
    spin(board, 200)
"""


@pytest.mark.emulator("emu:m33")
def test_a_released_pytest_report_is_a_baseline(tmp_path):
    (tmp_path / "test_mine.py").write_text(TIMED_TESTS)
    command = [sys.executable, "-m", "pytest", "-v", "--geofix-port=emu:m33"]
    command.append(f"--geofix-baseline={HERE / 'pytest_report_e528884.json'}")
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert "test_same[emu:m33] PASSED" in done.stdout
    assert "test_slower[emu:m33] FAILED" in done.stdout
    assert "median_instructions went from 21500 to" in done.stdout


def fixes_of(protocol, data):
    fixes = []
    decoder = Decoder(lambda fix: fixes.append(fix.copy()), protocols=("nmea", protocol))
    decoder.feed(data)
    decoder.flush()
    return fixes


def test_the_released_example_of_a_protocol():
    allystar = runpy.run_path(str(HERE / "own_protocol_e528884.py"))["Allystar"]
    body = struct.pack("<BBHI3iI", 1, 1, 20, NOON_WEEK_MS, 435535716, 61114856, 460552067, 250)
    (fix,) = fixes_of(allystar, b"\xf1\xd9" + body + calc_checksum(body))
    assert precise.ecef_to_text(fix.ecef) == ("4355357.1600", "611148.5600", "4605520.6700")
    assert (fix.valid, fix.accuracy_mm, fix.time_ms) == (True, 2500, 43_200_000)


class Positional:
    """A protocol that passes by position the arguments whose names are not promised."""

    LAYOUT = struct.Struct("<BI2dfi")  # the sync, UTC, latitude, longitude, height, sea level
    sync = 0xF2

    def __init__(self, decoder):
        self.epoch, self.reals = decoder.epoch, reals.Reals()
        self.kind = self.epoch.new_kinds(3)

    def frame(self, data, at, end):
        return self.LAYOUT.size if at + self.LAYOUT.size <= end else NEED_MORE

    def parse(self, data, at):
        epoch = self.epoch
        self.reals.put_angle(data, at + 5, reals.F64, epoch.staged, 0)
        self.reals.put_angle(data, at + 13, reals.F64, epoch.staged, 1)
        if epoch.admit_utc(self.kind, binary.integer(data, at + 1, binary.U32, 1), True, FIX):
            epoch.offer_angles(100)
        if epoch.admit(self.kind << 1, True, FIX):
            epoch.offer_height(100, self.reals.read(data, at + 21, reals.F32, 1000), 3)
        if epoch.admit_untimed(self.kind << 2):
            epoch.offer_sea_level(1000, binary.integer(data, at + 25, binary.I32, 10))
            epoch.offer_ecef_velocity(1000, 2000, 3000)
        return True


def test_the_order_of_the_arguments_that_a_protocol_passes():
    messages = (Positional.LAYOUT.pack(0xF2, ms, 0, 90, 120.5, 7025) for ms in (5000, 6000))
    first, second = fixes_of(Positional, b"".join(messages))
    assert (first.time_ms, second.time_ms, first.msl_mm) == (5000, 6000, 70_250)
    assert precise.llh_to_text(first.llh) == ("0.000000000", "90.000000000", "120.5003")
    # On the equator at 90 E, x points west, y up and z north.
    assert first.velocity_mm_s == pytest.approx((-1000, 3000, 2000), abs=1)
