"""What the tracker remembers, NMEA out, and displays of a user's own."""

import json
import socket
import subprocess
import time

import pynmea2
import pytest

from emulated_tracker import BOARD_FILE, BUTTON, FAST, STAND_INS, await_screen, power_up, reports
from emulation import connected, started
from geofix_host.compiler.build import PARTS
from geofix_host.deploy.contents import deployed_files
from geofix_host.emulators.table import EMULATORS
from support import ROOT, gga, gpsd_reports, program

START = (
    "import geofix_board\nfrom geofix.tracker import Tracker\nt = tracker = Tracker(geofix_board)"
)
REMEMBERS = """
REMEMBER, DISPLAY, PROTOCOLS, LOG_KB = True, None, ["nmea"], 0
WAYPOINTS = [("44", "-121", "Start"), ("45", "-121", "North")]
FENCES = {"home": ("44", "-121", 100)}
def on_fence(name, is_inside):
    print('{"class": "hook", "name": "%s"}' % name)
"""
COUNT_WRITES = """
import builtins
writes, real_open = [], open
def counting_open(path, mode="r"):
    writes.extend(mode.replace("r", ""))
    return real_open(path, mode)
builtins.open = counting_open
"""
OWN_DISPLAY = """
import framebuf
class _Screen(framebuf.FrameBuffer):
    width, height = {width}, {height}
    def __init__(self):
        super().__init__(bytearray({size}), self.width, self.height, framebuf.{form})
    def show(self):
        left, top = (self.width - 128) // 2, (self.height - 64) // 2
        places = (left, top + 9), (left + 127, top + 9), (left, top + 8)
        print("shown", *(self.pixel(x, y) for x, y in places))
make_display = _Screen
PAGES, PROTOCOLS, CONSOLE, PARTS = ["position"], ["nmea"], None, []
"""


@pytest.fixture
def quick_board():
    def start(board_file):
        files = deployed_files(EMULATORS["emu:xtensa"].cpu.mpy, PARTS, BOARD_FILE + board_file)
        running.append(started("emu:xtensa", files).thing)
        running.append(board := connected(running[0], "emu:xtensa").thing)
        board.run(STAND_INS + START, timeout=60)
        return board

    running = []
    yield start
    for each in reversed(running):
        each.close()


def go(board, minutes_north, first_second=0):
    """A fix each second. A minute of latitude is 1852 m here."""
    printed = ""
    for second, minutes in enumerate(minutes_north, first_second):
        clock = f"12{second // 60:02}{second % 60:02}.00"
        printed += board.run(f"epoch({gga(f'44{minutes:07.4f},N,12100.0,W', clock=clock)!r})")
    return [line for line in map(json.loads, printed.splitlines()) if line["class"] != "TPV"]


@pytest.mark.emulator("emu:xtensa")
def test_the_trip_the_waypoint_and_the_fences_outlast_a_power_cut(quick_board):
    board = quick_board(REMEMBERS)
    board.run(COUNT_WRITES)
    (first,) = go(board, [0] * 8)
    assert first == {"class": "FENCE_STATE", "name": "home", "inside": True, "lat": 44, "lon": -121}
    go(board, [n / 40 for n in range(21)] + [0.5] * 2, 8)
    board.run("t.fences.add('anchor', t.fix, 30)")
    go(board, [0.5] * 7, 31)
    assert board.run("print(len(writes) <= 5); writes.clear()").strip() == "True"
    go(board, [0.5] * 70, 38)
    assert board.run("print(writes)").strip() == "[]"  # at rest

    power_up(board, STAND_INS + START)  # with no close
    told = [(line["class"], line["name"]) for line in go(board, [3] * 4)]
    assert sorted(told) == [
        ("FENCE", "anchor"),
        ("FENCE_STATE", "home"),
        ("hook", "anchor"),
        ("hook", "home"),  # which it had left before
    ]
    said = board.run(
        "print(t.trip.distance_mm, t.waypoints.current()[0], t.trip.start[0], t.errors)"
    )
    distance_mm, *others = said.split()
    assert (int(distance_mm), others) == (
        pytest.approx(926_000, rel=0.002),
        ["North", "440000000", "0"],
    )


@pytest.mark.emulator("emu:xtensa")
def test_an_anchor_holds_from_the_first_instant_and_a_moved_fence_is_forgotten(quick_board):
    board = quick_board(REMEMBERS)
    go(board, [0] * 3)
    board.run("t.fences.add('anchor', t.fix, 30)\nt.close()")
    board.reset()
    board.write_file(
        "/geofix_board.py", BOARD_FILE + REMEMBERS.replace('"-121", 100', '"-120", 100')
    )
    power_up(board, STAND_INS + START)
    told = [(line["class"], line["name"]) for line in go(board, [1] * 3)]
    assert sorted(told) == [("FENCE", "anchor"), ("FENCE_STATE", "home"), ("hook", "anchor")]


@pytest.mark.emulator("emu:xtensa")
def test_a_damaged_memory_is_named_and_replaced(quick_board):
    board = quick_board(REMEMBERS)
    board.reset()
    board.write_file("/geofix_state.json", '{"trip": [1')
    assert "memory: ValueError" in power_up(board, STAND_INS + START)
    go(board, [0] * 4)
    board.reset()
    assert json.loads(board.read_file("/geofix_state.json"))["inside"] == [["home", True]]


@pytest.mark.emulator("emu:xtensa")
@pytest.mark.parametrize(
    ("form", "width", "height", "size", "white"),
    [("MONO_VLSB", 128, 64, 1024, 1), ("RGB565", 160, 80, 25_600, 0xFFFF)],
)
def test_any_frame_buffer_gets_the_picture(quick_board, form, width, height, size, white):
    """The line under the status bar is drawn, and is no text."""
    board = quick_board(OWN_DISPLAY.format(form=form, width=width, height=height, size=size))
    printed = "".join(board.run(f"epoch({gga(clock=f'12000{n}.00')!r})") for n in range(3))
    assert printed.splitlines()[-1] == f"shown {white} {white} 0"


@pytest.mark.slow
def test_the_anchor_alarm_sounds_after_a_restart_adrift(tracker):
    plotter = tracker.board.uart(1)
    board = tracker((ROOT / "firmware/examples/anchor_alarm.py").read_text() + "BAUD = 115200\n")
    board.receiver.play((46.5, 8.0, 10), uart=0)
    await_screen(board, "Anchor up")
    board.press(BUTTON, 1.3)
    await_screen(board, "Anchor holding")
    board.sleep(6)
    assert not board.pin(16).level
    board.receiver.play((46.501, 8.0, 10), uart=0)
    for told in ("Left anchor", "ADRIFT"):
        board.power_cut()
        board.sleep(3)
        await_screen(board, told)
        assert board.pin(16).level
        board.sleep(6)
    (crossing,) = reports(board, "FENCE")
    assert (crossing["lat"], crossing["time"][:13]) == (46.501, "2026-06-01T12")
    sent = bytes(plotter.received)
    whole = [line for line in sent.decode().split("\r\n")[:-1] if line.count("$") == 1]
    assert {pynmea2.parse(line, check=True).talker for line in whole} == {"GP"}
    assert max(map(len, whole)) <= 80
    assert gpsd_reports(sent)[-1]["lat"] == pytest.approx(46.501, abs=2e-7)


@pytest.mark.slow
def test_gpsd_reads_the_tcp_port_beside_a_client_that_stalls(tracker):
    gpsd = program("gpsd", "gpsd")
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        port, gpsd_port = a.getsockname()[1], b.getsockname()[1]
    board = tracker(FAST + f"WIFI, NMEA_PORT, DISPLAY = ('a', ''), {port}, None\n")
    board.receiver.play((46.5, 8.0), rate_hz=10, messages="RMC GGA")
    board.wait_for('"address"')
    command = [gpsd, "-N", "-n", "-S", str(gpsd_port), f"tcp://127.0.0.1:{port}"]
    with socket.create_connection(("127.0.0.1", port), 10), subprocess.Popen(command) as daemon:
        try:
            board.sleep(3)
            with socket.create_connection(("127.0.0.1", gpsd_port), 10) as client:
                client.sendall(b'?WATCH={"enable":true,"json":true}\n')
                board.sleep(8)
                deadline, lines = time.monotonic() + 20, client.makefile()
                while "lat" not in (report := json.loads(lines.readline())):
                    assert time.monotonic() < deadline
        finally:
            daemon.terminate()
    assert (report["lat"], report["lon"]) == pytest.approx((46.5, 8.0), abs=2e-9)
    tenths = [round(10 * float(each["time"][17:-1])) for each in reports(board, "TPV")[10:]]
    assert tenths == list(range(tenths[0], tenths[0] + len(tenths)))


@pytest.mark.slow
def test_the_button_clears_a_remembered_trip(tracker):
    tracker.board.write_file(
        "/geofix_state.json", '{"trip": [5000000, 0, []], "waypoint": [0, null]}'
    )
    board = tracker(FAST + "REMEMBER, PAGES = True, ['speed']\n")
    board.receiver.play((46.5, 8.0))
    await_screen(board, "Trip 5")
    board.press(BUTTON, 1.3)
    board.sleep(6)
    board.power_cut()
    board.sleep(3)
    await_screen(board, "Trip 0.0 m")
