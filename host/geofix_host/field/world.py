"""All that is round the made-up board, and the turns that it and the host take.

Only one of the two runs at a time, and neither reads a real clock, so a run can be repeated.
"""

import ast
import atexit
import shutil
import tempfile
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from geofix_host.compiler import build, cpus
from geofix_host.emulators.panel import Panel
from geofix_host.errors import BoardError, GeofixError, LinkError
from geofix_host.field.flash import BLOCK_BYTES, Flash
from geofix_host.field.network import Network
from geofix_host.field.process import Process
from geofix_host.field.server import ReportServer
from geofix_host.field.wires import Chip, FarEnd, Receiver
from geofix_host.link.rig import PinState

UNDRIVEN = PinState(None, 0)
_BOOT_MS = 100  # so that a board which restarts at once still lets time pass
_WHILE_EVALUATING_MS = 20
_LONGEST_EVALUATION_MS = 600_000


class PowerLost(LinkError):
    """The board lost its power, restarted or fell asleep before it had answered."""


@cache
def _compiled_library() -> str:
    """The folder that holds it. From source, the compiling would be most of each boot's work."""
    folder = tempfile.mkdtemp(prefix="geofix-field-library-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, data in build.library(None, build.PARTS, cpus.MPY_VERSION).items():
        file = Path(folder, "geofix", name)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(data)
    shutil.copy(build.SOURCE / "egm96.bin", Path(folder, "geofix"))  # for a board file's GEOID
    return folder


class World:
    def __init__(
        self, program: Path, scratch: Path, folder: Path, flash_kb: int, boot: dict[str, Any]
    ) -> None:
        self.now_ms = 0
        self.flash = Flash(scratch / "flash.bin", flash_kb)
        self.console = scratch / "console.txt"
        self.server = ReportServer()
        self.network = Network(self.server)
        self.far_ends: dict[int, FarEnd] = defaultdict(FarEnd)
        self.receiver = Receiver(self.far_ends.__getitem__, lambda: self.now_ms, folder)
        self.panel = Panel()
        self.chips: dict[int, Chip] = {}
        self.buses: dict[str, dict[str, Any]] = {}
        self.pins: dict[int | str, PinState] = {}
        # When each output's level changed, and to what. None is undriven.
        self.pin_changes: dict[int | str, list[tuple[int, bool | None]]] = defaultdict(list)
        self.has_main = self.is_running = False
        self.stops: list[tuple[int, str]] = []  # when and why the board has stopped
        self.outage_ms = 0  # that follows a cut in a write
        self._program, self._boot = program, boot
        self._lasting: dict[str, Any] = {}  # what a board is told again at each power-up
        self._changes: list[Any] = []
        self._process: Process | None = None
        self._wakes_ms, self._cause = 0, "PWRON_RESET"
        self.console.touch()

    @property
    def is_on(self) -> bool:
        return self._process is not None

    def change(self, what: str, how: object, lasts: bool = True) -> None:
        self._changes.append((what, how))
        if lasts:
            self._lasting[what] = how

    def power_off(self, for_ms: int, cause: str = "PWRON_RESET") -> None:
        if self._process:
            self._process.kill()
        self._process, self.is_running = None, False
        self._wakes_ms, self._cause = self.now_ms + for_ms, cause
        self.network.power_off()
        for pin, state in self.pins.items():
            if state.level is not None:
                self._on_pin(pin, None, self.now_ms)
        if cause == "PWRON_RESET":
            self.panel.power_on()

    def power_on(self) -> None:
        self._process = Process(self._program, self.console)
        self._changes, self.is_running = list(self._lasting.items()), self.has_main
        self._serve()

    def pass_until(self, end_ms: int) -> None:
        while self.now_ms < end_ms:
            if not self._process and self.now_ms >= self._wakes_ms:
                self.power_on()
            self._pass_some_of(end_ms)

    def _pass_some_of(self, end_ms: int) -> Any:
        self.receiver.send_what_is_due()
        until_ms = int(min(end_ms, self.receiver.due_ms()))
        if self._process:
            return self._order("pass", until_ms)
        for far_end in self.far_ends.values():
            far_end.unsent.clear()
        self.now_ms = min(until_ms, self._wakes_ms)
        return None

    def interrupt(self) -> None:
        if self.is_running:
            self._order("interrupt", None)

    def evaluate(self, source: str) -> Any:
        if not self._process:
            raise PowerLost("the board is off or asleep")
        limit_ms = self.now_ms + _LONGEST_EVALUATION_MS
        result = self._order("evaluate", source)
        while result is None:  # the code sleeps
            if not self._process:
                raise PowerLost(f"the board stopped in {source!r}")
            if self.now_ms > limit_ms:
                raise GeofixError(f"{source!r} has not ended in {_LONGEST_EVALUATION_MS} ms")
            result = self._pass_some_of(self.now_ms + _WHILE_EVALUATING_MS)
        value, traceback = result
        if traceback:
            raise BoardError(traceback)
        try:
            return ast.literal_eval(value)
        except (ValueError, SyntaxError):
            return value

    def _order(self, kind: str, argument: object) -> Any:
        assert self._process
        changes, self._changes = self._changes + self.network.changes(), []
        for number, far_end in self.far_ends.items():
            changes += [("uart", number, baud, data.hex()) for baud, data in far_end.unsent]
            far_end.unsent.clear()
        self._process.send((kind, changes, argument))
        return self._serve()

    def _serve(self) -> Any:
        """Answer the board until its turn is over. Returns its result, if it has one."""
        while self._process:
            now_ms, notes, (question, *arguments) = self._process.receive()
            self.now_ms = max(self.now_ms, now_ms)
            for note in notes:
                self._answer(*note)
            if question in ("turn", "result"):
                return arguments or None
            answer = self._answer(question, *arguments)
            if self._process:
                self._process.send(answer)
        return None

    def _answer(self, question: str, *arguments: Any) -> Any:
        handler = getattr(self, "_on_" + question, None) or getattr(self.network, "on_" + question)
        return handler(*arguments)

    def _on_boot(self) -> dict[str, Any]:
        flash = {"flash": str(self.flash.image), "block_bytes": BLOCK_BYTES}
        state = {"now_ms": self.now_ms, "cause": self._cause, "has_main": self.has_main}
        return self._boot | flash | state | {"library": _compiled_library()}

    def _on_notes(self) -> None:
        """The message was only to bring them."""

    def _on_ended(self) -> None:
        self.is_running = False

    def _on_power_cut(self) -> None:
        self.stops.append((self.now_ms, "power cut"))
        self.power_off(self.outage_ms)

    def _on_restart(self) -> None:
        self.stops.append((self.now_ms, "restart"))
        self.power_off(_BOOT_MS, "WDT_RESET")

    def _on_deep_sleep(self, ms: int) -> None:
        self.stops.append((self.now_ms, "deep sleep"))
        self.power_off(ms + _BOOT_MS, "DEEPSLEEP_RESET")

    def _on_erase(self, block: int) -> None:
        self.flash.erases[block] += 1

    def _on_pin(self, pin: int | str, level: bool | None, at_ms: int) -> None:
        self.pins[pin] = PinState(level, self.pins.get(pin, UNDRIVEN).pulses + bool(level))
        self.pin_changes[pin].append((at_ms, level))

    def _on_i2c(self, address: int, in_hex: str) -> None:
        self.chips.get(address, self.panel).write(bytes.fromhex(in_hex))

    def _on_registers(self, address: int, first: int, count: int) -> list[int]:
        return list(self.chips[address].registers[first : first + count])

    def _on_opened(self, bus: str, given: dict[str, Any]) -> None:
        self.buses[bus] = given

    def _on_uart(self, number: int, baud: int, in_hex: str) -> tuple[int | None, str]:
        data = bytes.fromhex(in_hex)
        self.far_ends[number].received += data
        answers_baud, answer = self.receiver.answer(number, baud, data)
        return answers_baud, answer.hex()

    def _on_wifi(self, *request: Any) -> int:
        return self.network.on_wifi(self.now_ms / 1000, *request)
