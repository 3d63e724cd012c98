"""A simulated board, worked second by second. docs/simulation.md describes each call."""

import inspect
import json
import re
import tempfile
from functools import cache
from pathlib import Path
from typing import Any, Self

from geofix._settings import DEFAULTS
from geofix_host.boards import board_files
from geofix_host.emulators.panel import Panel
from geofix_host.errors import BoardTimeout, GeofixError
from geofix_host.field.wires import Chip, FarEnd
from geofix_host.field.world import UNDRIVEN, World
from geofix_host.link.rig import PinState
from geofix_host.micropython import unix_port
from geofix_host.onboard import program
from geofix_host.positions.tracklog import LoggedFix
from geofix_host.testing.display import Screen
from geofix_host.testing.firmware_console import FirmwareConsole
from geofix_host.testing.program_files import MAIN, as_deployed

# The loop of one's own that docs/tracker.md describes.
OWN_LOOP = """\
import time
import geofix_board
from geofix.tracker import Tracker
tracker = Tracker(geofix_board)
try:
    while True:
        if not tracker.step():
            time.nap()
finally:
    tracker.close()
"""
PICO_KB = 912  # what the default install leaves of its flash
_BOARD_FILE = "/geofix_board.py"
_WRITE_FILE = """\
def _write_file(path, data):
    import os
    for end in range(1, len(path)):
        if path[end] == "/":
            try:
                os.stat(path[:end])
            except OSError:
                os.mkdir(path[:end])
    with open(path, "wb") as file:
        file.write(data)
"""
_LOOK_EVERY_S = 0.1
_RELEASE_S = 0.15
_SHOWN_CHARACTERS = 2000
_find_the_unix_port = cache(unix_port.find_or_install)


class Bench:
    """`folder` is where a test's files are.

    The ticks start from `first_ticks_ms` at each power-up. While nothing happens, the default
    main.py pauses for up to `longest_nap_ms` between two steps.
    """

    def __init__(
        self,
        folder: Path = Path(),
        flash_kb: int = PICO_KB,
        first_ticks_ms: int = 0,
        longest_nap_ms: int = 20,
    ) -> None:
        micropython = _find_the_unix_port()
        self.folder = folder
        self._scratch = tempfile.TemporaryDirectory(prefix="geofix-field-")
        self._boot = boot = {"ticks_ms": first_ticks_ms, "longest_nap_ms": longest_nap_ms}
        self._world = world = World(micropython, Path(self._scratch.name), folder, flash_kb, boot)
        self.receiver, self.network, self.server = world.receiver, world.network, world.server
        self.flash, self.buses = world.flash, world.buses
        self._console, self._printed = FirmwareConsole(), world.console.open("r+b", buffering=0)
        self._stops_known = 0
        self._font = b""
        self._settings = DEFAULTS
        world.power_on()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._world.power_off(0)
        self._printed.close()
        self._scratch.cleanup()

    def start(self, board_file: str | Path, main: str = OWN_LOOP) -> Self:
        """Install a board file, given as its text or as a Path, and power up with that main.py."""
        self.stop()
        if isinstance(board_file, Path):
            path = str(self.folder / board_file)
            for name, data in board_files.own_files(path).items():
                self.write_file(name, data)
            board_file = board_files.load(path)
        world, settings = self._world, DEFAULTS | board_files.settings(board_file)
        self.write_file(_BOARD_FILE, as_deployed(_BOARD_FILE, board_file.encode(), self.folder))
        self.write_file(MAIN, main)
        self.receiver.uart = settings["UART"] or 0
        world.panel, self._settings = Panel(settings["DISPLAY"]), settings
        self.plug_display(True)
        self.take_output()
        world.has_main = True
        world.power_off(0)
        world.power_on()
        self.sleep(_LOOK_EVERY_S)
        return self

    def stop(self) -> None:
        """End the program with Ctrl-C."""
        self._world.interrupt()
        self.check()

    @property
    def seconds(self) -> float:
        """Since the simulation began."""
        return self._world.now_ms / 1000

    def sleep(self, seconds: float) -> None:
        self._world.pass_until(self._world.now_ms + round(1000 * seconds))
        self.check()

    def run(self, source: str) -> Any:
        """Run code among main.py's names, between two steps. An expression gives its value."""
        return self._world.evaluate(source)

    def press(self, pin: int | str | None = None, seconds: float = 0.15) -> None:
        """Hold a button that pulls this pin low, or else BUTTON, and let it go."""
        pin = self._settings["BUTTON"] if pin is None else pin
        if not isinstance(pin, int | str):
            raise GeofixError("the board file gives BUTTON no plain number: name the pin to press")
        for held_low, held_s in (([pin], seconds), ([], _RELEASE_S)):
            self._world.change("buttons", held_low)
            self.sleep(held_s)

    def pin(self, number: int | str) -> PinState:
        return self._world.pins.get(number, UNDRIVEN)

    def uart(self, number: int) -> FarEnd:
        return self._world.far_ends[number]

    def add_chip(self, address: int, registers: bytes) -> Chip:
        """Put one on the I2C bus, before `start`."""
        self._world.chips[address] = Chip(registers)
        return self._world.chips[address]

    def power_cut(self, seconds: float = 0) -> None:
        """Lose everything but the flash. The board starts again once so much time has passed."""
        if seconds < 0:
            raise GeofixError("a power cut cannot take less than no time")
        self._world.stops.append((self._world.now_ms, "power cut"))
        self._world.power_off(round(1000 * seconds))
        self._listen()
        self._console.pass_over()

    def power_cut_in_write(self, nth: int = 1, seconds: float = 0) -> None:
        """Have the power go half way through the nth write or erase of the flash from now."""
        self._world.outage_ms = round(1000 * seconds)
        self._world.change("cut", nth, lasts=False)

    @property
    def stops(self) -> list[tuple[float, str]]:
        """The seconds of each "power cut", "restart" and "deep sleep"."""
        return [(ms / 1000, cause) for ms, cause in self._world.stops]

    @property
    def is_running(self) -> bool:
        return self._world.is_running

    @property
    def output(self) -> str:
        """All that has been printed since `start` or `take_output`."""
        self._listen()
        return self._console.text

    def take_output(self) -> str:
        """`output`, which then starts afresh, so that days of it need not be kept."""
        output = self.output
        self._console.begin()
        return output

    def console(self, kind: str | None = None) -> list[dict[str, Any]]:
        """The JSON lines in `output`, or those of one class."""
        lines = self.output.split("\n")[:-1]
        found = [json.loads(line) for line in lines if line.startswith("{")]
        return [line for line in found if kind in (None, line["class"])]

    def read_console(self, is_read: bool) -> None:
        """Whether a USB host takes what the board prints."""
        self._world.change("console", is_read)

    def wait_for(self, pattern: str | re.Pattern[str], timeout: float = 30) -> re.Match[str]:
        """The next match in the output, within so many of the board's seconds."""
        deadline = self.seconds + timeout
        while True:
            self._listen()
            if found := self._console.next_match(re.compile(pattern)):
                return found
            self.check()
            if self.seconds >= deadline:
                printed = self.output[-_SHOWN_CHARACTERS:]
                raise BoardTimeout(f"no {pattern!r} in {timeout:g} s. It printed:\n{printed}")
            self._world.pass_until(self._world.now_ms + round(1000 * _LOOK_EVERY_S))

    def allow(self, pattern: str | re.Pattern[str]) -> None:
        """From now on, a fault whose words match raises nothing."""
        self._console.allowed.append(re.compile(pattern))

    def check(self) -> None:
        """Raise for each traceback, ERROR line and restart that the test has not met."""
        self._listen()
        self._console.raise_faults()

    def _newly_printed(self) -> bytes:
        """The file is then emptied. The board adds to its end, and only in its own turn."""
        self._printed.seek(0)
        printed = self._printed.read()
        self._printed.truncate(0)
        return printed

    def _listen(self) -> None:
        self._console.add(self._newly_printed())
        self._console.end_the_fault()
        for _, cause in self._world.stops[self._stops_known :]:
            if cause == "restart":
                self._console.note_a_restart()
        self._stops_known = len(self._world.stops)

    @property
    def display(self) -> Screen:
        return Screen(self._world.panel, self.sleep, self._letters, self.folder)

    def screen(self) -> str:
        """The display's text on one line, with a bar between its rows."""
        return " | ".join(" ".join(row.split()) for row in self.display.text())

    def wait_for_screen(self, text: str, timeout: float = 6) -> str:
        deadline = self.seconds + timeout
        while text not in (shown := self.screen()):
            if self.seconds >= deadline:
                raise BoardTimeout(f"no {text!r} in {timeout:g} s. The display has {shown!r}")
            self.sleep(2 * _LOOK_EVERY_S)
        return shown

    def plug_display(self, is_plugged_in: bool) -> None:
        self._world.panel.power_on()
        display = [self._settings["DISPLAY_ADDRESS"]] * is_plugged_in
        self._world.change("i2c", [*display, *self._world.chips])

    def _letters(self) -> bytes:
        if not self._font:
            self.run(inspect.getsource(program.font).replace("def font", "def _font"))
            self._font = self.run("_font()")
        return self._font

    def write_file(self, path: str, data: bytes | str) -> None:
        data = data.encode() if isinstance(data, str) else data
        self.run(f"{_WRITE_FILE}_write_file({'/' + path.lstrip('/')!r}, {data!r})")

    def files(self) -> dict[str, bytes]:
        """All that is on the flash, by path."""
        return self.flash.files()

    def log(self) -> list[LoggedFix]:
        """What has reached the flash, as `geofix download` reads it. None of it may be damaged."""
        log = self.flash.log()
        if log.damaged_bytes:
            raise AssertionError(f"{log.damaged_bytes} bytes of the log are damaged")
        return log.records
