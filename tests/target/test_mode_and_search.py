"""The receiver's mode and the search for a fix, on MicroPython."""

import json

import pytest

from emulated_tracker import BOARD_FILE, STAND_INS, START, await_screen, power_up, reports
from emulation import QEMU_PORTS
from geofix_host.simulator.playback import Playback
from support import ROOT

TEXT_DISPLAY = (
    "from machine import I2C as make_display\nPAGES, LOG_KB, PARTS = ['position'], 0, []\n"
)
COUNT_THE_HEAP = """
import gc
def heap_of(data):
    gc.collect()
    before = gc.mem_alloc()
    epoch(data)
    return gc.mem_alloc() - before
"""


@pytest.fixture
def start(board):
    """For the QEMU boards. The emulated Pico runs the tracker with its real peripherals."""

    def start(settings):
        board.write_file("/geofix_board.py", BOARD_FILE + settings)
        power_up(board, STAND_INS + "sent = []\nPart.write = sent.append\n" + START)
        assert board.run("print(tracker.left_out)").strip() == "{}"

    yield start
    board.reset()
    board.run("import os\nos.remove('/geofix_board.py')")


def play(board, receiver, seconds):
    printed = answer = ""
    for _ in range(seconds):
        printed += board.run(f"sent.clear()\nepoch({(answer or b'') + receiver.next_epoch()!r})")
        answer = receiver.hear(board.evaluate("b''.join(sent)"))
    return [json.loads(line) for line in printed.splitlines()]


@pytest.mark.boards(*QEMU_PORTS)
def test_a_search_is_shown_and_ends_when_the_mode_is_set(board, start):
    start(TEXT_DISPLAY + "RECEIVER_MODE = 'airborne'\n")
    lines = play(board, Playback((46.5, 8, 20_000), "mediatek", antenna="short"), 9)
    search = {"seconds": 5, "heard": 3, "ss": 22, "antenna": "short", "remedy": "check antenna"}
    assert [line for line in lines if line["class"] != "TPV"] == [
        {"class": "SEARCH"} | search,
        {"class": "MODE", "name": "airborne"},
    ]
    assert lines[-1]["altHAE"] == pytest.approx(20_000, abs=0.01)
    drawn = {" ".join(row.split()) for row in board.evaluate("list(set(Part.drawn))")}
    assert drawn >= {
        "Searching 3s",
        "Heard 3",
        "Strongest 22 dB",
        "Antenna short",
        "> check antenna",
    }


@pytest.mark.boards(*QEMU_PORTS)
def test_a_fix_uses_no_heap_even_as_the_mode_is_set_again(board, start):
    start("DISPLAY, LOG_KB, PARTS, RECEIVER_MODE = None, 0, [], 'airborne'\n")
    receiver = Playback((46.5, 8), antenna="ok")
    play(board, receiver, 5)
    # The stand-in's own `readinto` and `write` use the heap, so it is measured without Mode too.
    board.run(COUNT_THE_HEAP + "Part.write = len\ntracker.seconds += 60")
    epochs = [receiver.next_epoch() for _ in range(2)]
    used = board.run(f"print('heap', heap_of({epochs[0]!r}))").split()[-1]
    board.run(
        "from geofix.receiver.text import replace_parser\n"
        "nmea = tracker.reader.protocol('nmea')\n"
        "replace_parser(nmea, b'GPGSV', nmea._gsv), replace_parser(nmea, b'GPTXT', None)\n"
        "del tracker._calls['on_fix'][1:]"
    )
    assert board.run(f"print('heap', heap_of({epochs[1]!r}))").split()[-1] == used


@pytest.mark.slow
@pytest.mark.emulator("emu:pico")
@pytest.mark.parametrize("is_airborne", [True, False])
def test_the_balloon(tracker, tmp_path, is_airborne):
    (tmp_path / "flight.csv").write_text(
        "lat,lon,h\n" + "".join(f"46.5,8,{min(9000 + 500 * n, 13_500)}\n" for n in range(12))
    )
    source = (ROOT / "firmware/examples/balloon.py").read_text()
    radio = tracker.board.uart(1)
    board = tracker(source + "RECEIVER_MODE = None\nSDA, SCL = 4, 5\n" * (not is_airborne))
    board.receiver.play(tmp_path / "flight.csv", uart=0)
    board.sleep(13)
    _, latitude, longitude, height_m = radio.read().decode().splitlines()[-1].split(",")
    assert (latitude, longitude) == ("46.500000000", "8.000000000")
    # EGM96's sea level is about 50 m above the ellipsoid there.
    assert int(height_m) == pytest.approx(13_450 if is_airborne else 11_950, abs=5)
    assert reports(board, "ERROR") == []
    if not is_airborne:
        assert "Fix lost" in await_screen(board, "> set airborne")


@pytest.mark.boards("emu:m33")
@pytest.mark.parametrize("maker", ["ublox", "mediatek", "casic"])
def test_the_parts_that_show_motion_take_a_makers_empty_fields(board, start, maker):
    start(
        "from machine import I2C as make_display\nPAGE_SECONDS, NMEA_UART = 1, (1, 8, 9, 4800)\n"
        "WAYPOINTS, PAGES, PARTS = [('46.6', '8', 'Hut')], ['navigation', 'speed'], []\n"
    )
    board.run("Part.write = lambda self, line, length: length")  # as the NMEA output writes
    at_rest = Playback((46.5, 8), maker, cold_start=4, outages=[(13, 21)])
    lines = play(board, at_rest, 22)
    assert [line for line in lines if line["class"] == "ERROR"] == []
    placed = [line for line in lines if "lat" in line]
    assert [(line["lat"], "track" in line) for line in placed] == [(46.5, maker != "ublox")] * 10
