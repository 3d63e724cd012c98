"""From a --port to a Board. An emulator is only one more port."""

import hashlib
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from geofix_host.deploy import build
from geofix_host.deploy.install import deploy
from geofix_host.emulators import pico_parts
from geofix_host.emulators.cache import cached
from geofix_host.emulators.panel import Panel
from geofix_host.emulators.pico import Pico
from geofix_host.emulators.rv32 import Rv32
from geofix_host.errors import GeofixError
from geofix_host.link.board import Board
from geofix_host.link.ports import find

EMULATORS = ("emu:pico", "emu:rv32")


def pico_flash(firmware: Path | None = None, profile: str | None = None) -> bytes:
    """A flash with all of geofix deployed; with the source of a board profile, as a tracker."""
    blank = pico_parts.blank_flash(firmware)
    key = hashlib.sha256(blank + build.fingerprint() + repr(profile).encode()).hexdigest()

    def install(scratch: Path) -> Path:
        start = blank if profile is None else pico_flash(firmware)
        with Pico(start) as pico, closing(Board("emu:pico", pico.url)) as board:
            deploy(board, parts=build.PARTS, profile=profile)
            (scratch / "flash").write_bytes(zlib.compress(pico.flash()))
        return scratch / "flash"

    return zlib.decompress(cached(f"pico-flash-{key[:16]}", install).read_bytes())


def start_pico(firmware: Path | None = None, bare: bool = False, tcp_port: int = 0) -> Pico:
    return Pico(
        pico_parts.blank_flash(firmware) if bare else pico_flash(firmware), tcp_port, Panel()
    )


def start_emulator(port: str, firmware: Path | None = None, bare: bool = False) -> Pico | Rv32:
    if port == "emu:pico":
        return start_pico(firmware, bare)
    rv32 = Rv32()
    try:
        if not bare:
            with closing(Board(port, rv32.url)) as board:
                deploy(board, parts=["methods"])
    except BaseException:
        rv32.close()
        raise
    return rv32


@contextmanager
def connect(port: str, firmware: Path | None = None, bare: bool = False) -> Iterator[Board]:
    """An emulator comes with geofix installed, unless `bare`. A real board is taken as it is."""
    if port.startswith("emu:") and port not in EMULATORS:
        raise GeofixError(f"there is no emulator {port}: choose {' or '.join(EMULATORS)}")
    if firmware and port != "emu:pico":
        raise GeofixError("--firmware is for the emulated Pico only")
    if port not in EMULATORS:
        port = find(port)
        with closing(Board(port, port)) as board:
            yield board
        return
    with ExitStack() as running:
        emulator = start_emulator(port, firmware, bare)
        running.callback(emulator.close)

        def restart() -> str:
            running.close()
            fresh = start_emulator(port, firmware, bare)
            running.callback(fresh.close)
            if connected:
                connected[0].pico = fresh if isinstance(fresh, Pico) else None
            return fresh.url

        connected: list[Board] = []
        with closing(Board(port, emulator.url, restart)) as board:
            board.pico = emulator if isinstance(emulator, Pico) else None
            connected.append(board)
            yield board
