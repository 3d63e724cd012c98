"""The official builds of MicroPython that geofix can flash, and whether a file suits one."""

import struct
from dataclasses import dataclass
from pathlib import Path

from geofix._space import esp32_heap_kb
from geofix_host.compiler.cpus import CPUS, Cpu
from geofix_host.errors import GeofixError
from geofix_host.micropython import pico_firmware, uf2
from geofix_host.micropython.official import BOARD_RELEASE, official

_ESP_MAGIC, _ESP_PARTITION_MAGIC, _ESP_PARTITION_TABLE = 0xE9, b"\xaa\x50", 0x8000
_PSRAM_KB = 4000
_ESP_HEADER = struct.Struct("<B11xH")  # the magic byte, and the chip's number
_ESP_CHIPS = {0: "ESP32", 2: "ESP32-S2", 5: "ESP32-C3", 9: "ESP32-S3", 13: "ESP32-C6"}


@dataclass(frozen=True)
class Build:
    name: str
    chip: str
    cpu: Cpu
    files_kb: int = 2048  # the room for them
    fixed_heap_kb: int | None = None  # an ESP32's own RAM is shared with its Wi-Fi
    flash_offset: int = 0

    def heap_kb(self, has_wifi: bool) -> int:
        return self.fixed_heap_kb or esp32_heap_kb(self.chip, has_wifi)

    @property
    def takes_uf2(self) -> bool:
        return self.chip.startswith("RP")

    def check(self, data: bytes, name: str) -> None:
        """Raises unless the file is MicroPython for this chip."""
        chip = _chip_of(data, name)
        if chip != self.chip:
            raise GeofixError(
                f"{name} is firmware for {f'an {chip}' if chip else 'no chip that geofix knows'}, "
                f"and this board has an {self.chip}"
            )
        if self.takes_uf2:
            pico_firmware.read(uf2.read(data, name).flash, name)
        elif not data.startswith(_ESP_PARTITION_MAGIC, _ESP_PARTITION_TABLE - self.flash_offset):
            raise GeofixError(f"{name} is only a part of the firmware: use the whole .bin file")
        elif b"MicroPython" not in data:
            raise GeofixError(f"{name} is not MicroPython")

    def firmware(self, given: Path | None) -> Path:
        """The user's file, or else the official one. Either has been checked."""
        if given is None:
            suffix = ".uf2" if self.takes_uf2 else ".bin"
            return official(self.name, BOARD_RELEASE, suffix, self.check)
        self.check(given.read_bytes(), str(given))
        return given


BUILDS = {
    build.name: build
    for build in (
        Build("RPI_PICO", "RP2040", CPUS["armv6m"], files_kb=1408, fixed_heap_kb=233),
        Build("RPI_PICO_W", "RP2040", CPUS["armv6m"], files_kb=848, fixed_heap_kb=192),
        Build("RPI_PICO2", "RP2350", CPUS["armv7emsp"], files_kb=3072, fixed_heap_kb=445),
        Build("RPI_PICO2_W", "RP2350", CPUS["armv7emsp"], files_kb=2560, fixed_heap_kb=445),
        Build("ESP32_GENERIC", "ESP32", CPUS["xtensawin"], flash_offset=0x1000),
        Build(
            "ESP32_GENERIC-SPIRAM",
            "ESP32",
            CPUS["xtensawin"],
            fixed_heap_kb=_PSRAM_KB,
            flash_offset=0x1000,
        ),
        Build("ESP32_GENERIC_S2", "ESP32-S2", CPUS["xtensawin"], flash_offset=0x1000),
        Build("ESP32_GENERIC_S3", "ESP32-S3", CPUS["xtensawin"]),
        Build(
            "ESP32_GENERIC_S3-SPIRAM_OCT", "ESP32-S3", CPUS["xtensawin"], fixed_heap_kb=_PSRAM_KB
        ),
        Build("ESP32_GENERIC_C3", "ESP32-C3", CPUS["rv32imc"]),
        Build("ESP32_GENERIC_C6", "ESP32-C6", CPUS["rv32imc"]),
    )
}


def _chip_of(data: bytes, name: str) -> str | None:
    if data.startswith(b"UF2\n"):
        return uf2.read(data, name).chip
    magic, chip = _ESP_HEADER.unpack_from(data.ljust(_ESP_HEADER.size))
    return _ESP_CHIPS.get(chip) if magic == _ESP_MAGIC else None


def build_for(named: object, firmware: Path | None) -> Build:
    """The build of that name, or else one for the chip that `firmware` is for."""
    if isinstance(named, str) and named in BUILDS:
        return BUILDS[named]
    chip = firmware and _chip_of(firmware.read_bytes(), str(firmware))
    for build in BUILDS.values():
        if build.chip == chip:
            return build
    raise GeofixError(
        "the board file does not say which MicroPython it needs: pass --firmware with a UF2 or "
        f".bin file, or set MICROPYTHON in it to one of {', '.join(BUILDS)}"
    )
