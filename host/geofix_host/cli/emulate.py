"""geofix emulate."""

import time
from contextlib import ExitStack, suppress
from pathlib import Path

import click

from geofix_host.cli import _options as options
from geofix_host.messages import note


@click.command()
@click.argument(
    "program", type=click.Path(exists=True, dir_okay=False, path_type=Path), required=False
)
@click.option(
    "--board",
    "board_name",
    metavar="NAME",
    help="Run the tracker: pico, pico-l76b, or a file of your own.",
)
@click.option("--replay", metavar="FILE", help="A capture or a route, instead of a walk in a park.")
@click.option("--png", type=options.NEW_FILE, help="Save the display at the end.")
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
    program: Path | None,
    board_name: str | None,
    replay: str | None,
    png: Path | None,
    seconds: float | None,
    tcp_port: int,
    bare: bool,
    firmware: Path | None,
) -> None:
    """Keep an emulated Pico running, with a simulated receiver and a display. Ctrl-C ends it.

    PROGRAM runs as main.py, and what it prints is shown. Without one, connect with mpremote,
    Thonny or --port.
    """
    from geofix_host.cli._views import show_console, show_panel
    from geofix_host.formats.readers.model import Options
    from geofix_host.formats.writers.output import replacing
    from geofix_host.session import live
    from geofix_host.session.inputs import read_bytes
    from geofix_host.session.tracker import running_tracker

    if bare and board_name:
        raise click.UsageError("--bare has no tracker: leave out --bare or --board")
    is_stream = replay and (replay == "-" or live.is_port(replay))
    source = read_bytes(replay, Options(seconds=30)) if replay and is_stream else replay
    main = program.read_bytes() if program else None
    with ExitStack() as stack:
        picture = stack.enter_context(replacing(png)) if png else None
        running = stack.enter_context(
            running_tracker(board_name, source, firmware, tcp_port, main, bare)
        )
        url, clock, display = running.url, running.rig.clock, running.rig.display
        assert clock and display
        if not program:
            print(url, flush=True)
            hint = f"geofix monitor --port {url}" if board_name else f"mpremote connect {url}"
            note(f"The emulated Pico is running. Try `{hint}`.")
        if program:
            show_console(url, clock, seconds)
            if display.bytes_received:
                show_panel(display, clock, 1e-9)
        elif board_name:
            show_panel(display, clock, seconds)
        else:
            with suppress(KeyboardInterrupt):
                while clock.clocks().seconds < (seconds or float("inf")):
                    time.sleep(0.2)
        if picture:
            picture.write(display.png())
