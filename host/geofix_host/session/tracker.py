"""The emulated Pico, with a receiver and a panel wired to it, and a tracker or a user's program."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from geofix_host.deploy import board_files
from geofix_host.emulators import pico_parts
from geofix_host.emulators.panel import Panel
from geofix_host.emulators.pico import Pico
from geofix_host.emulators.table import DEFAULT, Choices, Running
from geofix_host.errors import GeofixError
from geofix_host.link.rig import Pins, Wire
from geofix_host.session.connect import start_emulator
from geofix_host.session.program_files import program_files
from geofix_host.simulator.playback import Playback, Source
from geofix_host.simulator.receiver import Receiver

_BOOT_S = 1.5  # the tracker is listening by then
_TX_PINS = {0: (0, 12, 16, 28), 1: (4, 8, 20, 24)}  # by UART


def _for_the_emulator(board: str) -> tuple[str, str]:
    """The board file's source, and its panel."""
    board_file = board_files.load(board)
    given = board_files.settings(board_file)
    if given["TX"] not in _TX_PINS.get(given["UART"], ()) or "ESP" in str(given.get("MICROPYTHON")):
        raise GeofixError(f"{board} is not wired as a Pico, and only the Pico is emulated")
    if board in board_files.built_in():  # a user's own runs as it is
        board_file += "\nBAUD = 115200\n"
        board_file += "\nEARLIEST_DATE = 19800101  # a capture's date is old, and right\n"
    return board_file, given.get("DISPLAY") or "ssd1306"


@contextmanager
def running_tracker(
    board: str | None,
    source: Source,
    firmware: Path | None = None,
    tcp_port: int = 0,
    program: Path | None = None,
    bare: bool = False,
    allow_internet: bool = False,
    pps: int | None = None,
) -> Iterator[Running]:
    """`program` takes main.py's place, and `pps` is the pin for the receiver's pulse."""
    board_file, panel = _for_the_emulator(board) if board else (None, "ssd1306")
    extra = board_files.own_files(board) if board else {}
    if program:
        extra |= program_files(program)
    if board:
        extra.pop("/geofix_board.py", None)
    choices = Choices(firmware, tcp_port, panel, allow_internet)
    with closing(start_emulator(DEFAULT, choices, bare, board_file, extra)) as running:
        assert running.rig.wire and running.rig.power
        running.rig.power.keep_console(program is not None)
        uart = board_files.settings(board_file)["UART"] if board_file else None
        with _receiver(running.rig.wire, running.rig.pins, uart, source, pps):
            yield running


@contextmanager
def running_image(
    path: Path, source: Source, tcp_port: int = 0, pps: int | None = None
) -> Iterator[Pico]:
    """Booted from a UF2 file as it is."""
    image = pico_parts.firmware(path)
    given: dict[str, Any] = {}
    with suppress(SyntaxError, ValueError):  # which is left for the board to complain of
        given = board_files.settings((image.own_file("/geofix_board.py") or b"").decode())
    panel = Panel("sh1106" if given.get("DISPLAY") == "sh1106" else "ssd1306")
    uart = given["UART"] if given.get("UART") in _TX_PINS else None
    with Pico(image.as_it_is(), tcp_port, panel) as pico, _receiver(pico, pico, uart, source, pps):
        yield pico


@contextmanager
def _receiver(
    wire: Wire, pins: Pins | None, uart: int | None, source: Source, pps: int | None
) -> Iterator[None]:
    """Without a source, it walks with an RTK fix."""
    playback = Playback(source, rtk=[(0, math.inf, "fixed")] if source is None else [])
    wire.wire_to(uart)
    receiver = Receiver(wire, pins)
    receiver.start(playback, _BOOT_S, pps)
    try:
        yield
    finally:
        receiver.stop()
