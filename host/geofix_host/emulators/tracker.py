"""The emulated Pico as a tracker, with a receiver and a panel wired to it."""

import itertools
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from geofix_host import simulation
from geofix_host.deploy import profiles
from geofix_host.emulators.panel import Panel
from geofix_host.emulators.pico import Pico
from geofix_host.errors import GeofixError, LinkError
from geofix_host.link.connect import pico_flash
from geofix_host.readers.epochs import epochs
from geofix_host.readers.frames import frames

_BOOT_S = 1.5  # the tracker is listening by then
Bursts = Iterator[tuple[float, bytes]]


def paced(capture: bytes) -> Bursts:
    """A capture cut into its epochs, at the receiver's own pace. Gaps shrink to two seconds."""
    found = list(epochs(frames([capture])))
    if not found:
        raise GeofixError("the capture has no NMEA or UBX epoch to replay")
    starts = [0, *(epoch.offset for epoch in found[1:]), len(capture)]
    seconds = [0.0]
    for before, after in itertools.pairwise(found):
        known = before.time_ms is not None and after.time_ms is not None
        gap_ms = ((after.time_ms or 0) - (before.time_ms or 0)) % 86_400_000 if known else 1000
        seconds.append(seconds[-1] + min(gap_ms / 1000, 2))
    return zip(seconds, (capture[a:b] for a, b in itertools.pairwise(starts)), strict=True)


def _feed(pico: Pico, bursts: Bursts, baud: int, uart: int, stop: threading.Event) -> None:
    with suppress(LinkError):
        for seconds, data in bursts:
            while (ahead := _BOOT_S + seconds - pico.clocks().seconds) > 1:
                if stop.wait(0.05):
                    return
            pico.feed_uart([(max(ahead, 0), data)], baud, uart)


@contextmanager
def running_tracker(
    board: str, capture: bytes | None, firmware: Path | None = None, tcp_port: int = 0
) -> Iterator[Pico]:
    """Without a capture, the simulated receiver walks on for as long as this runs."""
    profile = profiles.load(board)
    given = profiles.settings(profile)
    uart_pins = {0: (0, 12, 16, 28), 1: (4, 8, 20, 24)}
    if given["TX"] not in uart_pins.get(given["UART"], ()) or board.startswith(("esp", "tbeam")):
        raise GeofixError(f"{board} is not wired as a Pico, and only the Pico is emulated")
    baud = given["BAUD"] if isinstance(given.get("BAUD"), int) else 115_200
    profile += f"\nBAUD = {baud}\n"
    if "EARLIEST_DATE" not in given:
        profile += "EARLIEST_DATE = 19800101  # a capture's date is old, and right\n"
    bursts = simulation.track(10**8) if capture is None else paced(capture)
    panel = Panel("sh1106" if given.get("DISPLAY") == "sh1106" else "ssd1306")
    stop = threading.Event()
    with Pico(pico_flash(firmware, profile), tcp_port, panel) as pico:
        feeder = threading.Thread(
            target=_feed, args=(pico, bursts, baud, given["UART"], stop), daemon=True
        )
        feeder.start()
        try:
            yield pico
        finally:
            stop.set()
            feeder.join(timeout=5)
