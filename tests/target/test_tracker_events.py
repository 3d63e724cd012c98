"""What the tracker's parts share: events, the saved state, and a flash that is full."""

import json
from contextlib import contextmanager

import pytest

from emulated_tracker import BOARD_FILE, STAND_INS, START, power_up
from emulation import connected, started
from geofix_host.deploy.contents import deployed_files
from geofix_host.emulators.table import EMULATORS
from support import ROOT, gga, rmc

pytestmark = pytest.mark.emulator("emu:m33")
QUIET = BOARD_FILE + "DISPLAY = CONSOLE = None\n"
YARD = "FENCES = {'yard': ('44.0', '-121.0', 50)}\n"
OFFLINE = "REPORT_TO = lambda message: False\n"
STATE = "/geofix_state.json"
# That release saved this after 278 m northward, with an anchor dropped at the end.
RELEASED_STATE = (ROOT / "tests/released/state_91b9a9c.json").read_bytes()
ITS_BOARD_FILE = """
REMEMBER = True
FENCES = {
    "yard": ("44.0", "-121.0", 50),
    "field": [("43.9", "-121.1"), ("43.9", "-120.9"), ("44.1", "-121.0")],
}
WAYPOINTS = [("44.0", "-121.0", "Gate"), ("44.5", "-121.0", "Pond")]
"""
LISTENERS = """
class _Output:
    def on_event(self, event):
        heard.append(event)
        raise KeyError("mine")
heard = []
OUTPUTS = [lambda tracker: _Output()]
def on_event(event):
    print(event.kind, event.name)
"""
FILL_THE_FLASH = """
for size in (100, 1):
    try:
        for number in range(100):
            with open(f"/filler{size}-{number}", "wb") as file:
                for _ in range(size):
                    file.write(bytes(1000))
    except OSError:
        pass
"""
CARD = """
import vfs
class _Card:
    data = bytearray(16 * 512)
    def readblocks(self, block, into, at=0):
        into[:] = self.data[512 * block + at : 512 * block + at + len(into)]
    def writeblocks(self, block, data, at=0):
        self.data[512 * block + at : 512 * block + at + len(data)] = data
    def ioctl(self, request, _):
        return {4: 16, 5: 512}.get(request, 0)
def mount_log():
    vfs.VfsLfs2.mkfs(_Card())
    vfs.mount(vfs.VfsLfs2(_Card()), "/sd")
LOG_FOLDER = "/sd/log"
"""


@contextmanager
def running(board_file, files=None):
    deployed = deployed_files(EMULATORS["emu:m33"].cpu.mpy, ["tracker"], QUIET + board_file)
    with (
        started("emu:m33", deployed | (files or {})) as emulator,
        connected(emulator, "emu:m33") as board,
    ):
        power_up(board, STAND_INS + START)
        yield board


def stand(board, minutes_north, seconds):
    where, printed = f"44{minutes_north:07.4f},N,12100.0000,W", ""
    for second in seconds:
        clock = f"1200{second:02}.00"
        printed += board.run(f"epoch({rmc(clock, where=where) + gga(where, clock=clock)!r})")
    return printed


def value(board, expression):
    return json.loads(board.run(f"import json, os\nprint(json.dumps({expression}))"))


def queued_events(board):
    lines = "[line for name in os.listdir('/geofix_reports') for line in open(folder + name)]"
    board.run("folder = '/geofix_reports/'")
    return [report[10:12] for report in map(json.loads, value(board, lines)) if report[10]]


def test_each_event_reaches_everyone_though_one_of_them_fails():
    with running(YARD + OFFLINE + LISTENERS) as board:
        printed = stand(board, 0, range(3))
        printed += board.run("assert tracker.mark('Gate')")
        printed += stand(board, 0.6, range(3, 6))
        own = "from geofix.tracker import Event\ntracker.emit(Event('help', 'Rider', tracker.fix))"
        printed += board.run(own)
        assert printed.splitlines() == ["inside yard", "mark Gate", "leave yard", "help Rider"]
        latitudes = value(board, "[event.fix.degrees()[0] for event in geofix_board.heard]")
        assert latitudes == ["44.000000000"] * 2 + ["44.010000000"] * 2
        assert queued_events(board) == [["mark", "Gate"], ["leave", "yard"], ["help", "Rider"]]
        assert value(board, "tracker.errors") == 4


@pytest.mark.parametrize(("settings", "is_stored"), [("", False), (OFFLINE, True)])
def test_without_a_log_only_a_report_stores_a_mark(settings, is_stored):
    with running("LOG_KB = 0\n" + settings) as board:
        stand(board, 0, range(2))
        assert value(board, "tracker.mark()") is is_stored


def test_a_released_state_file_opens_whole():
    with running(ITS_BOARD_FILE, {STATE: RELEASED_STATE}) as board:
        trip = "tracker.trip.distance_mm, [crumb[0] for crumb in tracker.trip.crumbs()]"
        assert value(board, f"[{trip}]") == [277782, [440000000, 440008333, 440016666, 440025000]]
        assert value(board, "tracker.waypoints.current()[0]") == "Pond"
        inside = {"field": True, "anchor": True, "yard": False}
        assert value(board, "[tracker.fences.inside, tracker.errors]") == [inside, 0]
        stand(board, 0, range(3))
        assert value(board, "tracker.fences.inside") == inside | {"anchor": False, "yard": True}


def test_the_state_of_a_part_that_is_not_loaded_is_kept():
    with running(ITS_BOARD_FILE + "PARTS = []\n", {STATE: RELEASED_STATE}) as board:
        board.run("tracker.fences.remove('anchor')\ntracker.close()")
        saved, released = value(board, f"json.load(open({STATE!r}))"), json.loads(RELEASED_STATE)
    assert saved == released | {"added": [], "inside": saved["inside"]}


def test_on_a_full_flash_the_log_gives_way_to_a_crossing_and_the_state():
    old_log = {f"/geofix_log/0000000{number}.gfx": bytes(32_000) for number in (1, 2, 3)}
    long_name = "tracker.fences.add(600 * 'x', ('1', '1', 5))\n"  # so the state needs a block
    with running(YARD + OFFLINE + "REMEMBER, LOG_EVERY_S = True, 3600\n", old_log) as board:
        board.run(FILL_THE_FLASH)
        stand(board, 0, range(2))
        stand(board, 0.6, range(2, 5))
        assert queued_events(board) == [["leave", "yard"]]
        board.run("tracker.log.flush()\n" + FILL_THE_FLASH.replace("filler", "more") + long_name)
        stand(board, 0.6, range(5, 12))
        assert ["yard", False] in value(board, f"json.load(open({STATE!r}))['inside']")
        assert value(board, f"len(json.load(open({STATE!r}))['added'])") == 1
        assert value(board, "tracker.errors") == 0
        assert "00000003.gfx" in value(board, "os.listdir('/geofix_log')")


def test_a_full_flash_leaves_a_log_on_a_card_alone():
    with running(CARD + OFFLINE + "REPORT_EVERY_S = 3600\n") as board:
        board.run(FILL_THE_FLASH)
        stand(board, 0, range(2))
        board.run("tracker.log.flush()\ntracker.reporter.report(tracker.fix)")
        assert "the flash is full" in value(board, "tracker.reporter.link.fault")
        assert value(board, "os.listdir('/sd/log')") == ["00000001.gfx"]
