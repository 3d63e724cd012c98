"""The emulated Pico, booted from a UF2 file as it is, with a receiver and a panel wired to it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from geofix_host.deploy import profiles
from geofix_host.emulators import pico_parts
from geofix_host.emulators.panel import Panel
from geofix_host.emulators.pico import Pico
from geofix_host.formats.pico_firmware import PicoFirmware
from geofix_host.simulator.performance import Performance, Source
from geofix_host.simulator.receiver import Receiver

_BOOT_S = 1.5  # a tracker is listening by then


def _settings(image: PicoFirmware) -> dict[str, Any]:
    """Those of its board file. One that is not Python is left for the board to complain of."""
    with suppress(SyntaxError, ValueError):
        return profiles.settings((image.own_file("/geofix_board.py") or b"").decode())
    return {}


@contextmanager
def running_image(path: Path, source: Source, tcp_port: int = 0) -> Iterator[Pico]:
    """Without a source, the receiver walks with an RTK fix."""
    image = pico_parts.firmware(path)
    given = _settings(image)
    panel = Panel("sh1106" if given.get("DISPLAY") == "sh1106" else "ssd1306")
    performance = Performance(source, rtk=[(0, math.inf, "fixed")] if source is None else [])
    with Pico(image.as_it_is(), tcp_port, panel) as pico:
        pico.wire_to(given["UART"] if given.get("UART") in (0, 1) else None)
        receiver = Receiver(pico)
        receiver.perform(performance, _BOOT_S)
        try:
            yield pico
        finally:
            receiver.stop()
