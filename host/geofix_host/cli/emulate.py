"""geofix emulate."""

import time
from contextlib import ExitStack, suppress
from pathlib import Path

import click

from geofix_host.cli import _options as options
from geofix_host.messages import note


@click.command()
@click.option(
    "--board",
    "board_name",
    metavar="NAME",
    help="Run the tracker: pico, pico-l76b, or a file of your own.",
)
@click.option(
    "--replay", metavar="CAPTURE", help="For the tracker, instead of a simulated receiver."
)
@click.option("--png", type=options.NEW_FILE, help="Save the tracker's display at the end.")
@click.option(
    "--seconds", type=options.SECONDS, metavar="S", help="Stop after this many emulated seconds."
)
@click.option(
    "--tcp-port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="Of the console, on loopback. By default a free one.",
)
@click.option("--bare", is_flag=True, help="MicroPython alone, without geofix.")
@options.firmware
def emulate(
    board_name: str | None,
    replay: str | None,
    png: Path | None,
    seconds: float | None,
    tcp_port: int,
    bare: bool,
    firmware: Path | None,
) -> None:
    """Keep an emulated Pico running, for mpremote, Thonny or --port. Ctrl-C ends it."""
    from geofix_host.cli._views import show_panel
    from geofix_host.emulators.table import DEFAULT, Choices
    from geofix_host.formats.readers.model import Options
    from geofix_host.formats.writers.output import replacing
    from geofix_host.session.connect import start_emulator
    from geofix_host.session.inputs import read_bytes
    from geofix_host.session.tracker import running_tracker

    if (replay or png) and not board_name:
        raise click.UsageError("--replay and --png are for a tracker: add --board pico")
    if bare and board_name:
        raise click.UsageError("--bare has no tracker: leave out --bare or --board")
    capture = read_bytes(replay, Options(seconds=30)) if replay else None
    with ExitStack() as stack:
        picture = stack.enter_context(replacing(png)) if png else None
        if board_name:
            running = stack.enter_context(running_tracker(board_name, capture, firmware, tcp_port))
        else:
            running = start_emulator(DEFAULT, Choices(firmware, tcp_port), bare)
            stack.callback(running.close)
        url, clock, display = running.url, running.rig.clock, running.rig.display
        assert clock and display
        print(url, flush=True)
        hint = f"geofix monitor --port {url}" if board_name else f"mpremote connect {url}"
        note(f"The emulated Pico is running. Try `{hint}`.")
        if board_name:
            show_panel(display, clock, seconds)
        else:
            with suppress(KeyboardInterrupt):
                while clock.clocks().seconds < (seconds or float("inf")):
                    time.sleep(0.2)
        if picture:
            picture.write(display.png())
