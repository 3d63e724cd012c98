"""One UF2 file that holds MicroPython, geofix and a board file."""

from collections.abc import Mapping
from pathlib import Path

from geofix_host.compiler import cpus
from geofix_host.deploy.builds import build_for
from geofix_host.deploy.contents import Contents
from geofix_host.errors import GeofixError
from geofix_host.formats import pico_firmware, uf2


def tracker_uf2(
    board_file: str,
    firmware: Path | None,
    geoid: bytes | None = None,
    own_files: Mapping[str, bytes] | None = None,
    is_lean: bool = False,
) -> bytes:
    build = build_for(board_file, firmware)
    if not build.takes_uf2:
        raise GeofixError(f"an {build.chip} takes no UF2 file: use `geofix flash` for it")
    path = build.firmware(firmware)
    original = uf2.read(path.read_bytes(), str(path))
    micropython = pico_firmware.read(original.flash, str(path))
    # A Pico 2 can also run RISC-V firmware, whose first versions had no native code.
    cpu = None if original.is_risc_v else build.cpu
    mpy = cpus.mpy_of(cpu, micropython.version)
    architecture = cpus.native_architecture(mpy)
    files = Contents(
        mpy, architecture, set(), board_file, True, geoid, own_files or {}, is_lean
    ).files()
    return uf2.write(uf2.Uf2(original.family, micropython.flash(files)))
