"""`geofix deploy` on an emulated ESP32 with little memory."""

import ast
import re

import pytest

from emulation import NO_NETWORK, STAND_INS, connected, reset_with_heap, started
from geofix_host.boards import board_files, budget
from support import geofix

pytestmark = pytest.mark.emulator("emu:xtensa")
HEAP_BYTES = 112_000
ESP32 = board_files.load("esp32") + "DISPLAY = None\n"
ONLINE = 'WIFI, REPORT_TO, DEVICE_ID = ("a", "b"), "http://127.0.0.1:5055", "bike"\n'
FENCE = 'FENCES = {"yard": ("44.0687", "-121.3127", 50)}\n'
POWER_UP = """
import gc, geofix_board
from geofix.tracker import Tracker
tracker = Tracker(geofix_board, is_alone=True)
gc.collect()
print("\\n", (gc.mem_free(), sorted(tracker.left_out)))
"""


@pytest.fixture
def running():
    with started("emu:xtensa", STAND_INS | NO_NETWORK) as running:
        with connected(running, "emu:xtensa") as board:
            reset_with_heap(board, HEAP_BYTES)
        yield running


@pytest.fixture
def deploy(running, tmp_path):
    """Gives the command's result, and whether the board then has a tracker."""

    def deploy(source):
        (tmp_path / "mine.py").write_text(source)
        result = geofix("deploy", "--port", running.url, "--board", tmp_path / "mine.py")
        with connected(running, "emu:xtensa") as board:
            return result, "/main.py" in board.files_under("")

    return deploy


def power_up(running):
    """The free bytes and the parts left out, with none of the host's code on the board."""
    with connected(running, "emu:xtensa") as board:
        board.reset()
        return ast.literal_eval(board.run(POWER_UP).splitlines()[-1].strip())


def own_data(kb):
    return f"_KEPT = [bytearray(976) for _ in range({kb})]\n"


def test_what_cannot_fit_is_refused_before_a_file_is_copied(deploy):
    more = 'WIFI, NTRIP, FENCES = ("a", "b"), "ntrip://127.0.0.1/M", {}\nREPORT_TO = "http://127.0.0.1"'
    result, has_tracker = deploy(ESP32 + more)
    assert (result.exit_code, has_tracker) == (2, False)
    assert "does not fit ESP32_GENERIC with Wi-Fi" in result.stderr
    assert "Copying" not in result.stderr


def test_the_trial_counts_the_users_own_data_but_not_its_own(deploy):
    # This leaves 16 kB: more than a tracker needs, but not once the trial has taken its share.
    spare_kb = (HEAP_BYTES - budget.verdict(ESP32 + 'PROTOCOLS = "nmea"').used_bytes) // 1000
    source = ESP32 + own_data(spare_kb - 16)
    result, has_tracker = deploy(source + FENCE)
    assert (result.exit_code, has_tracker) == (2, False)
    assert "the tracker has no memory for log:" in result.stderr  # which loads after the fences
    result, has_tracker = deploy(source)
    assert (result.exit_code, has_tracker) == (0, True), result.stderr
    assert 'PROTOCOLS = ["nmea"]' in result.stderr


@pytest.mark.slow
def test_a_tight_wifi_tracker_is_told_what_a_power_up_does(running, deploy):
    with connected(running, "emu:xtensa") as board:
        reset_with_heap(board, 128_000)
    source = board_files.load("esp32-s3") + ONLINE + 'PROTOCOLS, PAGES = "nmea", ["position"]\n'
    result, _ = deploy(source)
    assert result.exit_code == 0, result.stderr
    spare_kb = power_up(running)[0] // 1000

    # The loader keeps 8 kB free, so this leaves less to spare than deploy's own code takes.
    tight = source + own_data(spare_kb - 11)
    result, _ = deploy(tight)
    free_bytes, left_out = power_up(running)
    assert (result.exit_code, left_out) == (0, []), result.stderr
    assert "without" not in result.stderr
    told_kb = int(re.search(r"leaves (\d+) kB free", result.stdout)[1])
    assert 1000 * told_kb == pytest.approx(free_bytes, abs=1500)

    # Beside a hook it keeps 12 kB.
    result, _ = deploy(source + own_data(spare_kb - 4) + "def on_fix(fix): pass\n")
    assert re.search("the tracker has no memory for .*display", result.stderr), result.stderr
