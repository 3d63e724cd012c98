"""The emulated Pico as a tracker, with a receiver and a panel wired to it."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from geofix_host.deploy import profiles
from geofix_host.emulators.table import DEFAULT, Choices, Running
from geofix_host.errors import GeofixError, LinkError
from geofix_host.link.rig import Rig
from geofix_host.session.connect import start_emulator
from geofix_host.simulator import simulation
from geofix_host.simulator.replay import Bursts, paced

_BOOT_S = 1.5  # the tracker is listening by then


def _feed(rig: Rig, bursts: Bursts, baud: int, uart: int, stop: threading.Event) -> None:
    assert rig.clock and rig.uart
    with suppress(LinkError):
        for seconds, data in bursts:
            while (ahead := _BOOT_S + seconds - rig.clock.clocks().seconds) > 1:
                if stop.wait(0.05):
                    return
            rig.uart.feed_uart([(max(ahead, 0), data)], baud, uart)


@contextmanager
def running_tracker(
    board: str, capture: bytes | None, firmware: Path | None = None, tcp_port: int = 0
) -> Iterator[Running]:
    """Without a capture, the simulated receiver walks on for as long as this runs."""
    profile = profiles.load(board)
    given = profiles.settings(profile)
    uart_pins = {0: (0, 12, 16, 28), 1: (4, 8, 20, 24)}
    if given["TX"] not in uart_pins.get(given["UART"], ()) or "ESP" in str(
        given.get("MICROPYTHON")
    ):
        raise GeofixError(f"{board} is not wired as a Pico, and only the Pico is emulated")
    baud = given["BAUD"] if isinstance(given.get("BAUD"), int) else 115_200
    profile += f"\nBAUD = {baud}\n"
    if "EARLIEST_DATE" not in given:
        profile += "EARLIEST_DATE = 19800101  # a capture's date is old, and right\n"
    bursts = simulation.track(10**8) if capture is None else paced(capture)
    choices = Choices(firmware, tcp_port, given.get("DISPLAY") or "ssd1306")
    stop = threading.Event()
    with closing(start_emulator(DEFAULT, choices, profile=profile)) as running:
        feeder = threading.Thread(
            target=_feed, args=(running.rig, bursts, baud, given["UART"], stop), daemon=True
        )
        feeder.start()
        try:
            yield running
        finally:
            stop.set()
            feeder.join(timeout=5)
