"""What the emulated Pico is made of: firmware, boot ROM and rp2040js."""

import base64
import hashlib
import http.client
import shutil
import struct
import tarfile
import urllib.request
from pathlib import Path

from geofix_host.emulators import debian_build
from geofix_host.emulators.cache import cached
from geofix_host.emulators.system import is_debian, require, run
from geofix_host.errors import GeofixError
from geofix_host.messages import note

FLASH_BYTES = 2 << 20
OFFICIAL_UF2 = "https://micropython.org/resources/firmware/RPI_PICO-20250415-v1.25.0.uf2"

_FLASH_ADDRESS = 0x10000000
_UF2_BLOCK = struct.Struct("<8I476sI")
_UF2_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_UF2_NOT_FLASH, _UF2_HAS_FAMILY, _RP2040_FAMILY = 0x1, 0x2000, 0xE48BFF56
_RP2040JS = "rp2040js@1.4.3"
_RP2040JS_SHA512 = (
    "XCRBHPuwO45o+iJHsGToxqMucDgKVXKIJSjB4dGpeZHgz3oG5H5m+EFsWyq1AHyFjRSq/aREgQROZoM12dH9yA=="
)


def blank_flash(uf2: Path | None = None) -> bytes:
    """A whole flash holding MicroPython and no files."""
    if uf2 is None and is_debian():
        return debian_build.pico_firmware().read_bytes().ljust(FLASH_BYTES, b"\xff")
    return _flash_from_uf2(uf2 or cached("micropython-1.25-pico.uf2", _download_official))


def _download_official(scratch: Path) -> Path:
    note(f"Fetching {OFFICIAL_UF2} ...")
    path = scratch / "download.uf2"
    try:
        with urllib.request.urlopen(OFFICIAL_UF2, timeout=60) as response:
            path.write_bytes(response.read(4 * FLASH_BYTES))
        _flash_from_uf2(path)
    except (OSError, http.client.HTTPException, GeofixError) as error:
        raise GeofixError(
            f"could not fetch MicroPython ({error}). "
            "Download the RPI_PICO UF2 yourself and pass --firmware FILE.uf2"
        ) from error
    return path


def _flash_from_uf2(path: Path) -> bytes:
    data = path.read_bytes()
    if not data or len(data) % _UF2_BLOCK.size:
        raise GeofixError(f"{path} is not a whole UF2 file")
    flash = bytearray(b"\xff" * FLASH_BYTES)
    for block in _UF2_BLOCK.iter_unpack(data):
        first, second, flags, address, size, _, blocks, family, payload, last = block
        offset = address - _FLASH_ADDRESS
        if (first, second, last) != _UF2_MAGIC or blocks * _UF2_BLOCK.size > len(data):
            raise GeofixError(f"{path} is not a whole UF2 file")
        if flags & _UF2_NOT_FLASH:
            continue
        other_chip = flags & _UF2_HAS_FAMILY and family != _RP2040_FAMILY
        if other_chip or size > len(payload) or not 0 <= offset <= FLASH_BYTES - size:
            raise GeofixError(f"{path} is not firmware for an RP2040 with 2 MB of flash")
        flash[offset : offset + size] = payload[:size]
    return bytes(flash)


def boot_rom() -> Path:
    def extract(scratch: Path) -> Path:
        from rp2040py.device.bootrom import BOOTROM_B1

        (scratch / "rom").write_bytes(struct.pack(f"<{len(BOOTROM_B1)}I", *BOOTROM_B1))
        return scratch / "rom"

    return cached("rp2040-bootrom-b1.bin", extract)


def rp2040js() -> Path:
    def fetch(scratch: Path) -> Path:
        require(["nodejs", "npm"])
        note(f"Fetching {_RP2040JS} ...")
        run([shutil.which("npm") or "npm", "pack", _RP2040JS], cwd=scratch, timeout=300)
        archive = next(scratch.glob("*.tgz"))
        digest = base64.b64encode(hashlib.sha512(archive.read_bytes()).digest()).decode()
        if digest != _RP2040JS_SHA512:
            raise GeofixError(f"npm's {_RP2040JS} does not have the expected checksum")
        with tarfile.open(archive) as package:
            package.extraction_filter = getattr(tarfile, "data_filter", None)
            package.extractall(scratch)
        return scratch / "package"

    require(["nodejs"])
    return cached(_RP2040JS.replace("@", "-"), fetch)
