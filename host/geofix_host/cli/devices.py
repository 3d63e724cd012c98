"""geofix deploy, emulate and monitor."""

import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import click

from geofix_host.cli import options
from geofix_host.messages import note, printable

_BOARDS = "pico, pico2, pico-l76b, esp32, esp32-c3, tbeam, or a file of your own"


@click.command()
@click.option("--port", default="auto", help=f"{options.PORTS} By default auto.")
@click.option("--board", "board_name", metavar="NAME", help=f"Install the tracker too: {_BOARDS}.")
@click.option("--methods", is_flag=True, help="Install the papers' other methods too.")
@options.firmware
def deploy(port: str, board_name: str | None, methods: bool, firmware: Path | None) -> None:
    """Install the library in /lib/geofix, and check its answers there."""
    from geofix_host.deploy import install, profiles
    from geofix_host.link.connect import connect

    profile = profiles.load(board_name) if board_name else None
    with connect(port, firmware, bare=True) as board:
        done = install.deploy(board, ["methods"] if methods else [], profile)
    kind = f"native code for {done.architecture}" if done.architecture else "the plain twin"
    print(f"Installed geofix on {printable(board.description)}, as {kind}.")
    print(f"{done.written} files written, {done.unchanged} unchanged. Its known answers are right.")
    for path, backup in done.backups.items():
        print(f"Your {path} is kept on the board as {backup}.")
    if board.emulated:
        note("That emulator has ended. `geofix emulate` keeps one running.")
    elif profile:
        print(f"The tracker is starting. Watch it with `geofix monitor --port {board.port}`.")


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
    from geofix_host.cli.views import show_panel
    from geofix_host.emulators.tracker import running_tracker
    from geofix_host.link.connect import start_pico
    from geofix_host.readers.model import Options
    from geofix_host.readers.source import open_bytes
    from geofix_host.writers.output import replacing

    if (replay or png) and not board_name:
        raise click.UsageError("--replay and --png are for a tracker: add --board pico")
    if bare and board_name:
        raise click.UsageError("--bare has no tracker: leave out --bare or --board")
    capture = b"".join(open_bytes(replay, Options(seconds=30))[1]) if replay else None
    with ExitStack() as stack:
        picture = stack.enter_context(replacing(png)) if png else None
        if board_name:
            pico = stack.enter_context(running_tracker(board_name, capture, firmware, tcp_port))
        else:
            pico = stack.enter_context(start_pico(firmware, bare, tcp_port))
        assert pico.panel
        print(pico.url, flush=True)
        hint = f"geofix monitor --port {pico.url}" if board_name else f"mpremote connect {pico.url}"
        note(f"The emulated Pico is running. Try `{hint}`.")
        if board_name:
            show_panel(pico, seconds)
        else:
            with suppress(KeyboardInterrupt):
                while pico.clocks().seconds < (seconds or float("inf")):
                    time.sleep(0.2)
        if picture:
            picture.write(pico.panel.png())


@click.command()
@click.option(
    "--port",
    default="auto",
    help="A tracker's console or a bare receiver; by default auto. "
    "emu:pico starts an emulated tracker.",
)
@options.baud
@click.option("--record", type=options.NEW_FILE, help="Add every byte received to this file.")
@click.option("--count", type=click.IntRange(1), metavar="N", help="Stop after this many reports.")
@click.option("--seconds", type=options.SECONDS, metavar="S", help="Stop after this long.")
def monitor(
    port: str, baud: int | None, record: Path | None, count: int | None, seconds: float | None
) -> None:
    """Watch positions live. It waits out an unplugging; Ctrl-C ends it."""
    from geofix_host.cli.views import Finished, MonitorView
    from geofix_host.monitor import watch

    with ExitStack() as stack:
        name = port
        if port == "emu:pico":
            from geofix_host.emulators.tracker import running_tracker

            port = stack.enter_context(running_tracker("pico", None)).url
        elif port.startswith("emu:"):
            raise click.UsageError("of the emulators only emu:pico runs the tracker")
        file = stack.enter_context(record.open("ab")) if record else None
        view = stack.enter_context(MonitorView(name, count, seconds))
        with suppress(Finished, KeyboardInterrupt):
            watch(port, baud, file, view.report, view.tick)
    if not view.reports and seconds:
        note(f"geofix: no report came from {name}: check the wiring")
        sys.exit(2)
