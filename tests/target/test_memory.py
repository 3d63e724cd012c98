"""What the tracker loads and when, and how it fares in each board's heap."""

import json
import random
import re

import pytest

from emulated_tracker import BOARD_FILE, FAST, STAND_INS, await_screen, logged, reports
from emulation import connected, reset_with_heap, started
from geofix.tracker._parts import rows
from geofix_host.boards import board_files, budget
from geofix_host.checks import footprint
from geofix_host.compiler.build import PARTS
from geofix_host.deploy.contents import LIBRARY, deployed_files
from geofix_host.emulators.table import EMULATORS
from geofix_host.errors import BoardError
from geofix_host.geodesy.geoids import EGM96
from geofix_host.micropython.builds import BUILDS
from geofix_host.simulator import simulation
from support import CASE_FILES, VALID_EPOCHS, gga, slow, tool

ESP32_KB = 112
STAND_INS_BYTES = 3400
SMALL = "PROTOCOLS = ['nmea']\nPAGES = ['position']\n"
EVERYTHING = """
COORDINATES, PAGE_SECONDS, CONSOLE_SKY, LOG_EVERY_M = "mgrs", 1, True, 5
WAYPOINTS = [("44.0", "-121.0"), ("-33.9", "151.2")]
FENCES = {"a": ("44", "-121", 50), "b": [("44", "-121"), ("45", "-121"), ("45", "-120")]}
"""
AMPLE_KB = 300
ONLINE = "WIFI, DEVICE_ID, REPORT_TO = None, 'bike', 'http://localhost'\n"
# For a board file, which runs when some of geofix is already loaded.
WHOLE_HEAP = "import gc\n_ballast = bytearray(gc.mem_free() + gc.mem_alloc() - {} * 1000)\n"
# It makes garbage, and keeps some of it for a while.
GARBAGE = """
_kept = []
def on_fix(fix):
    for _size in range(30, 300, 30):
        _kept.append(bytes(_size))
    del _kept[:-30]
"""
START_ALONE = """
from geofix._heap import FrequentCollection
from geofix.tracker import Tracker
with FrequentCollection():
    import geofix_board
tracker = Tracker(geofix_board, True)
"""
# Read before the tracker starts, since a heap that it has filled may have no gap for them.
READ_FILES = """
import gc, os
sent = []
for number in range(len(os.listdir("/sent")) if "sent" in os.listdir("/") else 0):
    with open(f"/sent/{number}", "rb") as file:
        sent.append(file.read())
    gc.collect()
"""
FORBID_IMPORTS = """
import builtins
def refuse(name, *more):
    print("IMPORT", name)
    raise ImportError(name)
builtins.__import__ = refuse
"""


@pytest.fixture
def start(request):
    """Starts the tracker as main.py would, on a QEMU board of its own."""

    def start(port, board_file, extra=None, heap_kb=AMPLE_KB):
        files = deployed_files(EMULATORS[port].cpu.mpy, PARTS, board_file) | (extra or {})
        running = started(port, files).thing
        request.addfinalizer(running.close)
        board = connected(running, port).thing
        request.addfinalizer(board.close)
        sent = [data for path, data in files.items() if path.startswith("/sent/")]
        reset_with_heap(board, 1000 * heap_kb + sum(map(len, sent)))
        board.run(STAND_INS + READ_FILES + "sys.modules['socket'] = Part")
        board.run(START_ALONE, timeout=60)
        return board

    return start


def play(board, pieces):
    return "".join(board.run(f"epoch({piece!r})") for piece in pieces)


def journey():
    """A walk, a jump of 400 km, and then to the ends of the Earth, 10 km and 100 km up."""
    yield from (simulation.nmea(second, 7) for second in range(9))
    places = [
        "4740.0,N,12118.0,W",
        "3354.0,S,15112.0,E",
        "8959.9,N,17959.9,W",
        "5930.0,N,02100.0,E",
    ]
    for number, where in enumerate(place for place in places for _ in range(9)):
        heights = f"{10 ** (2 + number // 9)}.0,M,,M"
        yield gga(where, heights, clock=f"1300{number:02}.00")


def loaded(board):
    return board.run("print(*sys.modules)").split()


def in_pieces(data):
    return [data[at : at + 1500] for at in range(0, len(data), 1500)]


@pytest.mark.emulator("emu:m33")
@pytest.mark.parametrize("most_bytes", [6000, slow(None)])
def test_no_capture_causes_an_import(start, captures, most_bytes):
    board = start("emu:m33", BOARD_FILE + "PROTOCOLS, PAGES = 'all', ['sky', 'position']\n")
    board.run(FORBID_IMPORTS)
    for name in VALID_EPOCHS:
        printed = play(board, in_pieces((captures / name).read_bytes()[:most_bytes]))
        assert "IMPORT" not in printed, name
    assert board.run("print(tracker.errors, tracker.fixes > 200)").split() == ["0", "True"]


@pytest.mark.emulator("emu:xtensa")
def test_no_message_and_no_place_causes_an_import(start):
    geoid = {f"{LIBRARY}/geoid.bin": EGM96.read_bytes()}
    board = start("emu:xtensa", BOARD_FILE + EVERYTHING, geoid)
    assert board.run("print(tracker.left_out)").strip() == "{}"
    board.run(FORBID_IMPORTS)
    cases = [path for path in sorted(CASE_FILES.iterdir()) if path.suffix in (".nmea", ".bin")]
    odd = b"".join(path.read_bytes() for path in cases) + random.Random(0).randbytes(3000)
    printed = play(board, [*journey(), *in_pieces(odd)])
    assert [line for line in printed.splitlines() if "IMPORT" in line or "ERROR" in line] == []
    assert '"lat":89.99' in printed
    assert "IMPORT json" in board.run("try:\n import json\nexcept ImportError:\n pass")


@pytest.mark.emulator("emu:m33")
@pytest.mark.parametrize(
    ("board_file", "absent"),
    [
        ("DISPLAY = None\n", "tracker.display local _sky _canvas"),
        (SMALL, "local _sky tracker.sky ubx binary utm"),
        (
            "PROTOCOLS, PAGES, CONSOLE, LOG_KB = ['ubx'], ['ecef'], None, 0\n",
            "nmea _digits receiver.text",
        ),
    ],
)
def test_only_what_the_board_file_names_is_loaded(start, board_file, absent):
    board = start("emu:m33", BOARD_FILE + board_file)
    play(board, [simulation.nmea(second) + simulation.ubx(second) for second in range(3)])
    assert board.evaluate("tracker.fixes, tracker.errors") == (3, 0)
    assert [name for name in loaded(board) for part in absent.split() if part in name] == []


@pytest.mark.parametrize(
    ("port", "heap_kb", "board_file", "must_have"),
    [
        ("emu:xtensa", ESP32_KB, "", "log button display"),
        ("emu:xtensa", 120, SMALL, "console log button display search"),
        ("emu:xtensa", 128, "", "console log button display search"),  # the ESP32-S3
        # The ESP32-C3, though here its machine code is in the heap.
        ("emu:rv32", 128, "", "log button display"),
        ("emu:m33", 105, "", "nmea"),  # too little for any output but the board file's own hook
        ("emu:m33", 124, "", "log button display"),
        ("emu:m33", 150, "", "ubx console log button display search"),
    ],
)
def test_the_tracker_runs_in_each_heap(start, port, heap_kb, board_file, must_have):
    pieces = [*journey(), b"\xb5\x62", simulation.nmea(99)]
    files = {f"/sent/{number}": piece for number, piece in enumerate(pieces)}
    board = start(port, BOARD_FILE + GARBAGE + board_file, files, heap_kb)
    printed = board.run("for data in sent: epoch(data)")
    lines = [json.loads(line) for line in printed.splitlines()]
    left_out = board.run("print(*sorted(tracker.left_out), sep=', ')").strip()
    complaints = {line["message"] for line in lines if line["class"] == "ERROR"}
    assert set(must_have.split()).isdisjoint(left_out.split(", "))
    assert board_file != SMALL or not left_out
    assert board.run("print(len(geofix_board._kept))").strip() == "30"  # so on_fix was called
    if "display" in must_have:
        assert board.run("print(len(tracker.display.pages) > 0)").strip() == "True"
    assert complaints <= {f"no memory for: {left_out}"}
    assert board.run("print(tracker.errors, tracker.fixes)").split() == ["0", f"{len(pieces) - 1}"]
    assert bool(complaints) == bool(left_out)
    if "console" not in left_out:
        assert sum("lat" in line for line in lines) == len(pieces) - 1
    if "log" not in left_out:
        board.run("tracker.close()")
        reset_with_heap(board, 1000 * AMPLE_KB)
        assert len(logged(board)) == len(pieces) - 1


@pytest.mark.emulator("emu:m33")
def test_more_memory_never_gives_fewer_pages(start):
    pages = []
    for heap_kb in range(142, 190, 10):
        board = start("emu:m33", BOARD_FILE, heap_kb=heap_kb)
        pages.append(int(board.run("print(len(tracker.display.pages))")))
    assert pages == sorted(pages)
    assert pages[0] < pages[-1]


@pytest.mark.emulator("emu:m33")
def test_setting_the_receiver_up_causes_no_import(start):
    hook = (
        "from geofix.receiver.setup import ublox_set_rate\n"
        "def set_up_receiver(uart):\n    print('set', ublox_set_rate(uart, 5, timeout_ms=0))\n"
    )
    board = start("emu:m33", BOARD_FILE + SMALL + hook)
    board.run("Part.write = lambda *a: 1\nbefore = set(sys.modules)")
    assert "set False" in play(board, list(journey())[:2])
    assert board.run("print(set(sys.modules) - before)").strip() == "set()"


@pytest.mark.emulator("emu:m33")
@pytest.mark.parametrize("heap_kb", range(60, 106, 5))
def test_in_what_a_users_code_has_left_fixes_come_out_or_the_console_says_why(start, heap_kb):
    try:
        board = start("emu:m33", BOARD_FILE, heap_kb=heap_kb)
        printed = play(board, [gga("4740.0,N,12118.0,W", clock=f"13000{n}.00") for n in range(4)])
    except BoardError as error:  # a traceback, as main.py would print it
        printed = error.last_line
    assert re.search("MemoryError|no memory for", printed)
    assert heap_kb < 105 or '"lat":47' in printed or "no memory for: console" in printed


@pytest.mark.parametrize("name", board_files.built_in())
def test_each_board_file_starts_whole_in_its_boards_heap(start, name):
    source = board_files.load(name)
    build = board_files.settings(source)["MICROPYTHON"]
    port = "emu:xtensa" if build.startswith("ESP32") else "emu:m33"
    board = start(port, source, heap_kb=min(BUILDS[build].heap_kb(has_wifi=False), AMPLE_KB))
    assert board.run("print(tracker.left_out, len(tracker.display.pages))").strip() == "{} 7"
    assert budget.verdict(source).left_out == []


@pytest.mark.emulator("emu:xtensa")
@pytest.mark.emulator("emu:m33")
def test_the_table_has_each_parts_size():
    measured = tool("part_sizes").measured_kb()
    stated = [tuple(map(float, row[4].split())) for row in rows()]
    assert stated == [pytest.approx(sizes, abs=0.45) for sizes in measured], "run part_sizes.py"


@pytest.mark.parametrize(
    ("port", "build"), [("emu:xtensa", "ESP32_GENERIC-SPIRAM"), ("emu:m33", "RPI_PICO2")]
)
@pytest.mark.parametrize("settings", ["", SMALL + ONLINE, ONLINE, EVERYTHING + ONLINE])
def test_the_host_knows_what_a_board_file_will_take(start, port, build, settings):
    """It errs on the safe side, since parts that share code are each charged for it."""
    board = start(port, BOARD_FILE + settings)
    used_bytes = int(board.run("import gc\ngc.collect()\nprint(gc.mem_alloc())")) - STAND_INS_BYTES
    assert 0.99 < budget.verdict(BOARD_FILE + settings, build).used_bytes / used_bytes < 1.12


@pytest.mark.slow
def test_what_it_takes_and_what_it_leaves_add_up_to_the_heap(tracker):
    free_at_boot = int(tracker.board.run("import gc\ngc.collect()\nprint(gc.mem_free())"))
    fit = footprint.of_the_tracker(tracker.board, BOARD_FILE + SMALL)
    assert fit.used_bytes + fit.free_bytes == pytest.approx(free_at_boot, abs=5000)


@pytest.mark.parametrize(
    ("heap_kb", "complaints"),
    [
        slow(215, ""),
        (192, ""),
        slow(150, "no memory for: [^|]*"),
        slow(140, "no memory for: [^|]*"),
    ],
)
def test_on_a_pico(tracker, heap_kb, complaints):
    """215 kB is less than a Pico, a Pico 2 or a T-Beam has. 192 kB is a Pico W's heap."""
    tracker.board.allow("no memory for")
    board = tracker(WHOLE_HEAP.format(heap_kb) + FAST + GARBAGE)
    board.receiver.play((44, -121), messages="RMC GGA GSV")
    board.wait_for('"lat":44', 5)
    board.receiver.stop()
    board.feed_uart(b"\xb5\x62" + gga("4740.0,N,12118.0,W", clock="130000.00"))
    board.wait_for('"lat":47', 3)
    board.sleep(1.2)  # what is left out is named within a second
    assert re.fullmatch(complaints, "|".join(each["message"] for each in reports(board, "ERROR")))
    if heap_kb >= 150:
        await_screen(board, "MSL 1130")
    board.stop()
    assert logged(board)[-1]["lat_e9"] // 10**9 == 47
