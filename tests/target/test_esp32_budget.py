"""An ESP32 shows, logs and reports its position without its heap growing into Wi-Fi's memory.

The real heap grows at the first allocation that finds no gap, and raises no error. So here no
allocation may fail, even one that is caught.
"""

import json
import re
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC
from itertools import groupby, pairwise
from pathlib import Path

import pytest
from mpremote.romfs import VfsRomWriter

from emulated_tracker import logged
from emulation import connected, failed_allocations, machine_code_bytes, reset_with_heap
from geofix.tracker._parts import SPARE
from geofix_host.boards import board_files
from geofix_host.boards.budget import verdict
from geofix_host.compiler.build import PARTS, compile_source
from geofix_host.deploy.contents import deployed_files
from geofix_host.emulators.panel import Panel
from geofix_host.emulators.qemu import MACHINES, Qemu
from geofix_host.emulators.table import EMULATORS
from geofix_host.onboard import program
from geofix_host.simulator import simulation
from geofix_host.simulator.route import START, place
from geofix_host.testing.display import read_text
from servers import OK
from support import nmea, slow

PORT = "emu:xtensa"
pytestmark = pytest.mark.emulator(PORT)

# Each chip's board file, and Python's heap while Wi-Fi is on, on the official firmware.
CHIPS = {
    "ESP32": ("esp32", 112_000),
    "ESP32S3": ("esp32-s3", 128_000),
    "ESP32C3": ("esp32-c3", 128_000),  # on the wrong CPU, but only this one's heap is like its own
}
AMPLE_BYTES = 192_000  # for the host's helpers, afterwards
MACHINE_CODE_BYTES = 26_000
MOST_FOR_STAND_INS_BYTES = 4000
ONLINE = 'WIFI = ("home", "a long password")\nREPORT_TO = "http://traccar.example.org:5055"\n'
FURTHER = r"ubx|(?!position)\w+ page"
COLD_S = 10  # until the first fix
REPORT_EVERY_S = 30
WATCH_S = 75  # long enough for the panel to be started afresh, and for every page to have a turn
SEARCHING = nmea(
    "GNRMC,,V,,,,,,,,,,N", "GNGGA,,,,,,0,00,99.99,,,,,,", "GPGSV,1,1,02,05,,,21,13,,,18"
)
IMPORT_STAND_INS = """
import _qemu, sys, uctypes, vfs
_qemu.counting(True)  # which is quicker, since loads from instruction RAM do not trap
vfs.mount(vfs.VfsRom(uctypes.bytearray_at({}, {})), "/rom")
sys.path.insert(0, "/rom")
import stand_ins
sys.path.pop(0)
vfs.umount("/rom")
"""
IN_USE = "import gc\ngc.collect()\nprint(gc.mem_alloc())"
POWER_UP = """
try:
    import main
except KeyboardInterrupt:
    pass
"""


@dataclass
class Run:
    plan: dict
    has_button: bool
    printed: str
    stand_ins_bytes: int
    failures: int
    first_failed_bytes: str
    machine_code_bytes: int
    log: list
    font: dict

    def lines(self, start):
        return re.findall(rf"^{start} (.*?)\r?$", self.printed, re.MULTILINE)

    def console(self, kind):
        lines = map(json.loads, re.findall(r"^{.*}", self.printed, re.MULTILINE))
        return [line for line in lines if line["class"] == kind]

    def complaints(self):
        return {line["message"] for line in self.console("ERROR")} - self.network_faults()

    def network_faults(self):
        """They come as errors only where the console is left out."""
        messages = {line["message"] for line in self.console("ERROR")}
        return {message for message in messages if message.startswith("network: ")}

    def screens(self):
        """Each second of the watch, with the text that is on the display at its end."""
        panel = Panel()
        for second, transfers in groupby(map(str.split, self.lines("I2C")), lambda line: line[0]):
            for _, data in transfers:
                panel.write(bytes.fromhex(data))
            yield int(second), " ".join(read_text(panel.pixels(), self.font))


def stand_ins_as_rom():
    """From a ROM file system, a module's bytecode and text stay out of the heap."""
    source = Path(__file__).with_name("esp32_stand_ins.py").read_text()
    rom = VfsRomWriter()
    rom.mkfile("stand_ins.mpy", compile_source(source, "stand_ins.py", None))
    return bytes(rom.finalise())


def run_tracker(chip, fixes, heap_bytes=None, own_code="", own_files=None):
    """From power-up, through the loss of the Wi-Fi and then a server that does not answer."""
    board_name, usual_bytes = CHIPS[chip]
    cpu, seconds = EMULATORS[PORT].cpu, COLD_S + fixes
    machine = MACHINES[cpu.architecture]
    epochs = [simulation.nmea(second) for second in range(fixes)]
    sent = b"".join([SEARCHING.ljust(len(epochs[0]), b"\n")] * COLD_S + epochs)
    plan = {
        "seconds": seconds,
        "press": (COLD_S + 1, COLD_S + 3),
        "no Wi-Fi": (seconds // 8, seconds // 2),
        "no server": (seconds // 2, seconds * 5 // 8),
        "watch": (seconds - WATCH_S, seconds),
        "reply": OK,
    }
    board_file = board_files.load(board_name) + ONLINE + own_code
    has_button = board_files.settings(board_file).get("BUTTON") is not None
    files = deployed_files(cpu.mpy, PARTS, board_file)
    files |= own_files or {}
    rom = stand_ins_as_rom()
    with closing(Qemu(machine, files, rom + sent)) as running, connected(running, PORT) as board:

        def install_stand_ins(heap_bytes):
            reset_with_heap(board, heap_bytes)
            bare_bytes = int(board.run(IN_USE))
            board.run(IMPORT_STAND_INS.format(machine.spare_address, len(rom)))
            board.run(f"stand_ins.install{chip, machine.spare_address + len(rom), len(sent), plan}")
            return int(board.run(IN_USE)) - bare_bytes

        # A real board has these in its firmware, so their bytes come on top of the tracker's heap.
        stand_ins_bytes = install_stand_ins(AMPLE_BYTES)
        install_stand_ins((heap_bytes or usual_bytes) + stand_ins_bytes)
        board.run(f"stand_ins.own_bytes = {stand_ins_bytes}")
        printed = board.run(POWER_UP, timeout=60 + seconds / 5)
        failures, code_bytes = failed_allocations(board), machine_code_bytes(board)
        first_failed_bytes = board.run("print(_qemu.first_failed_bytes())").strip()
        reset_with_heap(board, AMPLE_BYTES)
        log, font = logged(board), font_of(board)
    return Run(
        plan,
        has_button,
        printed,
        stand_ins_bytes,
        failures,
        first_failed_bytes,
        code_bytes,
        log,
        font,
    )


def font_of(board):
    columns = board.remote(program.font)()
    return {columns[at : at + 8]: chr(ord(" ") + at // 8) for at in range(0, len(columns), 8)}


def check_the_memory(run):
    assert run.failures == 0, f"allocations failed, the first of {run.first_failed_bytes} bytes"
    assert 0 < run.machine_code_bytes < MACHINE_CODE_BYTES
    assert run.stand_ins_bytes < MOST_FOR_STAND_INS_BYTES


def check_the_parts(run, spare=()):
    """Only further protocols and pages may be left out."""
    for complaint in run.complaints():
        left_out = complaint.removeprefix("no memory for: ").split(", ")
        assert all(re.fullmatch(FURTHER, name) or name in spare for name in left_out), complaint


def check_the_reports(run, fixes):
    """Every one arrives, in order, with the place of its time. Those of the outage come late."""
    seconds, longest_delay_s = [], 0
    marks = [line for line in run.lines("SERVER") if "event=mark" in line]
    assert len(marks) == (run.has_button and "button" not in " ".join(run.complaints()))
    for line in (line for line in run.lines("SERVER") if line not in marks):
        query = dict(re.findall(r"[?&](\w+)=([^& ]*)", line))
        second = int(query["timestamp"]) - START.replace(tzinfo=UTC).timestamp()
        where = float(query["lat"]), float(query["lon"])
        assert where == pytest.approx(place(second)[:2], abs=1e-6)
        seconds.append(second)
        longest_delay_s = max(longest_delay_s, int(line.split()[0]) - COLD_S - second)
    gaps = [later - earlier for earlier, later in pairwise([-1, *seconds, fixes])]
    assert 0 < min(gaps) <= max(gaps) <= REPORT_EVERY_S + 1
    assert longest_delay_s >= run.plan["no server"][1] - run.plan["no Wi-Fi"][0] - REPORT_EVERY_S


def check_the_console(run, fixes):
    assert sum("lat" in line for line in run.console("TPV")) >= fixes - 1
    statuses = run.console("NETWORK")
    assert statuses[-1]["dropped"] == 0
    assert statuses[-1]["sent"] >= len(run.lines("SERVER")) - 2
    faults = " ".join(status.get("fault", "") for status in statuses)
    assert "not in range" in faults
    assert "did not answer in time" in faults


def check_the_display(run):
    """The position page's large digits are in no font, so it is known by its height."""
    heights = [
        (float(found[1]), place(second - COLD_S)[2])
        for second, text in run.screens()
        if (found := re.search(r"MSL +(\d+\.\d{3})", text))
    ]
    # A second may end while a row is half sent, and its digits then cannot be read.
    assert len(heights) > WATCH_S / 2
    for shown, above_the_ellipsoid in heights:
        assert shown == pytest.approx(above_the_ellipsoid + 21.3, abs=0.3)


@pytest.mark.parametrize(
    ("chip", "fixes"),
    [
        ("ESP32", 400),
        ("ESP32S3", 400),
        slow("ESP32", 3000),
        slow("ESP32S3", 3000),
        slow("ESP32C3", 400),
    ],
)
def test_it_shows_logs_and_reports_and_no_allocation_fails(chip, fixes):
    run = run_tracker(chip, fixes)
    print(f"At rest {run.lines('AT REST')} bytes, and {run.stand_ins_bytes} for the stand-ins.")
    print(f"Machine code {run.machine_code_bytes} bytes. Complaints: {run.complaints()}")
    check_the_memory(run)
    (complaint,) = run.complaints()
    foreseen = verdict(board_files.load(CHIPS[chip][0]) + ONLINE).left_out
    assert {*complaint.removeprefix("no memory for: ").split(", ")} <= {*foreseen, "search"}
    if chip == "ESP32":
        check_the_parts(run, SPARE)
        assert "network: Wi-Fi home: not in range" in run.network_faults()
    else:
        check_the_parts(run)
        check_the_console(run, fixes)
    assert len(run.log) >= fixes - 1
    assert run.log[-1]["lat_e9"] / 1e9 == pytest.approx(place(fixes - 1)[0], abs=2e-5)
    check_the_reports(run, fixes)
    check_the_display(run)


@pytest.mark.slow
def test_no_allocation_fails_with_a_full_queue_and_an_old_log():
    """Each file of either takes some of the heap, however little is in it."""
    old_log = {f"/geofix_log/{number:08}.gfx": b"" for number in range(1, 17)}
    run = run_tracker("ESP32", 1400, own_code="REPORT_EVERY_S = 1\n", own_files=old_log)
    check_the_memory(run)
    check_the_parts(run, SPARE)
    sent = [int(line.split()[0]) for line in run.lines("SERVER")]
    assert 700 < len(sent) < 1300  # so the queue was full, and some were dropped
    assert sent[-1] >= 1400


@pytest.mark.slow
def test_without_a_display_the_original_esp32_has_its_console():
    run = run_tracker("ESP32", 400, own_code="DISPLAY = None\n")
    check_the_memory(run)
    check_the_parts(run, ["search"])
    check_the_console(run, 400)
    check_the_reports(run, 400)


def test_in_place_of_its_display_the_original_esp32_has_room_to_sleep():
    """It is within the minute after a power-up, in which it does all but the sleep itself."""
    run = run_tracker("ESP32", 45, own_code="DISPLAY, SLEEP_S = None, 600\n")
    check_the_memory(run)
    check_the_parts(run, SPARE)
    assert len(run.log) > 40
    assert run.lines("SERVER")


def test_too_small_a_heap_fails_the_checks():
    run = run_tracker("ESP32", 3, heap_bytes=96_000)
    with pytest.raises(AssertionError, match="no memory for: .*(reports|display)"):
        check_the_parts(run, SPARE)


def test_a_memory_error_that_is_caught_fails_the_check():
    greedy = (
        "def on_fix(fix):\n try:\n  bytearray(50_000)\n except MemoryError:\n  print('CAUGHT it')\n"
    )
    run = run_tracker("ESP32", 3, own_code=greedy)
    assert run.lines("CAUGHT")
    with pytest.raises(AssertionError, match="allocations failed"):
        check_the_memory(run)
