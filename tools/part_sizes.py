"""Measures each of the tracker's parts on the emulators, and writes its size into their table."""

import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from geofix.tracker import _parts
from geofix_host.compiler.build import PARTS
from geofix_host.deploy.contents import deployed_files
from geofix_host.emulators.table import EMULATORS
from geofix_host.link.board import Board

# An ESP32 keeps machine code out of its heap, and an ARM board keeps it in.
_WITHOUT_CODE, _WITH_CODE = "emu:xtensa", "emu:m33"
_BARE = """
UART, TX, RX, SDA, SCL = 0, 0, 1, 4, 5
PROTOCOLS, CONSOLE, LOG_KB, DISPLAY, UNITS = ["{}"], None, 0, None, None
"""
_SETTINGS = """
board.DISPLAY, board.make_display, board.UNITS = "ssd1306", machine.Any, "metric"
board.LOG_KB, board.WATCHDOG_S, board.RECEIVER_MODE, board.BUTTON = 512, 8, "sea", 0
board.ANTENNA_HEIGHT_M, board.SLEEP_S = 2, 600
board.FENCES, board.WAYPOINTS = {"yard": ("44", "-121", 50)}, [("44", "-121")]
board.WIFI, board.DEVICE_ID, board.REPORT_TO = ("home", ""), "bike", "http://localhost:5055"
board.NTRIP, board.NMEA_UART, board.NMEA_PORT = "ntrip://localhost/base", (1, 8, 9, 4800), 10110
"""
# What a part calls of a board while it loads. None of it keeps anything.
_HARDWARE = """
class Any:
    IN = PULL_UP = POLLOUT = STA_IF = STAT_WRONG_PASSWORD = STAT_NO_AP_FOUND = 0
    SOL_SOCKET = SO_REUSEADDR = PWRON_RESET = 0
    def __init__(self, *given, **named): pass
    def __getattr__(self, name):
        if name in ("width", "height"):
            raise AttributeError
        return Any
Any.UART = Any.I2C = Any.Pin = Any.WDT = Any.WLAN = Any.poll = Any.socket = Any.reset_cause = Any
Any.getaddrinfo = lambda *given: [[0] * 5]
"""
_MEASURE = """
import gc, sys, hardware as machine
for name in ("machine", "select", "network", "socket"):
    sys.modules[name] = machine.Any
def in_use():
    gc.collect()
    return gc.mem_alloc()
start = in_use()
from geofix.tracker import Tracker
import {board} as board
tracker = Tracker(board, True)
loop = in_use() - start
import settings
from geofix.tracker._loader import _make
for row in {rows}:
    before = in_use()
    _make(tracker, row)
print(loop, in_use() - before)
"""


def _bytes_on(port: str) -> Iterator[int]:
    """Of each row, loaded after nothing but what it needs."""
    emulator = EMULATORS[port]
    sources = {f"with_{name}": _BARE.format(name) for name in ("nmea", "ubx")}
    sources["settings"] = "from __main__ import board, machine" + _SETTINGS
    files = deployed_files(emulator.cpu.mpy, PARTS) | {"/hardware.py": _HARDWARE.encode()}
    files |= {f"/{name}.py": source.encode() for name, source in sources.items()}
    with (
        closing(emulator.start(lambda _: files)) as running,
        closing(Board(port, running.url, running.rig)) as board,
    ):

        def measure(rows: "list[_parts.Row]", beside: str = "nmea") -> list[int]:
            board.reset()
            printed = board.run(_MEASURE.format(board=f"with_{beside}", rows=rows))
            return [int(word) for word in printed.split()]

        _, nmea, *others = _parts.rows()
        nmea_bytes = measure([nmea], "ubx")[1]
        yield measure([nmea])[0] - nmea_bytes
        yield nmea_bytes
        *_, oled = _parts.rows("display")
        for row in others:
            first = _parts.with_needs(oled) if row[2] == "PAGES" else []
            yield max(measure(first + _parts.with_needs(row))[1], 0)


def measured_kb() -> list[tuple[float, float]]:
    """For each row of the table, its heap and its machine code."""
    pairs = zip(_bytes_on(_WITHOUT_CODE), _bytes_on(_WITH_CODE), strict=True)
    return [(round(heap / 1000, 1), round(max(both - heap, 0) / 1000, 1)) for heap, both in pairs]


if __name__ == "__main__":
    table, sizes = Path(_parts.__file__), iter(measured_kb())
    text = re.sub(
        r"(?m)\|-?[\d.]+ [\d.]+$", lambda _: "|{:g} {:g}".format(*next(sizes)), table.read_text()
    )
    table.write_text(text)
