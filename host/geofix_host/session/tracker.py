"""The emulated Pico, with a receiver and a panel wired to it, and a tracker or a user's program."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from geofix_host.deploy import profiles
from geofix_host.emulators.table import DEFAULT, Choices, Running
from geofix_host.errors import GeofixError
from geofix_host.session.connect import start_emulator
from geofix_host.simulator.performance import Performance, Source
from geofix_host.simulator.receiver import Receiver

_BOOT_S = 1.5  # the tracker is listening by then
_TX_PINS = {0: (0, 12, 16, 28), 1: (4, 8, 20, 24)}  # by UART


def _for_the_emulator(board: str) -> tuple[str, str]:
    """The board file's source, and its panel."""
    profile = profiles.load(board)
    given = profiles.settings(profile)
    if given["TX"] not in _TX_PINS.get(given["UART"], ()) or "ESP" in str(given.get("MICROPYTHON")):
        raise GeofixError(f"{board} is not wired as a Pico, and only the Pico is emulated")
    if not isinstance(given.get("BAUD"), int):
        profile += "\nBAUD = 115200\n"
    if "EARLIEST_DATE" not in given:
        profile += "\nEARLIEST_DATE = 19800101  # a capture's date is old, and right\n"
    return profile, given.get("DISPLAY") or "ssd1306"


@contextmanager
def running_tracker(
    board: str | None,
    source: Source,
    firmware: Path | None = None,
    tcp_port: int = 0,
    program: bytes | None = None,
    bare: bool = False,
) -> Iterator[Running]:
    """`program` takes main.py's place. Without a source, the receiver walks with an RTK fix."""
    profile, panel = _for_the_emulator(board) if board else (None, "ssd1306")
    performance = Performance(source, rtk=[(0, math.inf, "fixed")] if source is None else [])
    extra = {} if program is None else {"/main.py": program}
    choices = Choices(firmware, tcp_port, panel)
    with closing(start_emulator(DEFAULT, choices, bare, profile, extra)) as running:
        assert running.rig.wire and running.rig.power
        running.rig.power.keep_console(program is not None)
        running.rig.wire.wire_to(profiles.settings(profile)["UART"] if profile else None)
        receiver = Receiver(running.rig.wire)
        receiver.perform(performance, _BOOT_S)
        try:
            yield running
        finally:
            receiver.stop()
