"""Telling a user whether a tracker fits its board, and what to leave out if it does not."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from geofix._space import PSRAM_BYTES
from geofix.receiver.protocols import protocol_names
from geofix_host.boards import board_files, budget
from geofix_host.boards.budget import Verdict
from geofix_host.deploy import plan
from geofix_host.deploy.contents import Contents
from geofix_host.errors import GeofixError
from geofix_host.link.board import Board
from geofix_host.messages import note, printable
from geofix_host.micropython import pico_firmware, uf2
from geofix_host.micropython.builds import BUILDS, Build

# The lines that turn each thing off. What would be missed least comes first.
_WAYS_TO_SAVE = (
    "PARTS = []",
    "CONSOLE_SKY = False",
    "NMEA_PORT = None",
    "NMEA_UART = None",
    "REMEMBER = False",
    "FENCES = None",
    "LOG_EVERY_M = REPORT_EVERY_M = None",
    "NTRIP = None",
    "CONSOLE = None",
    "DISPLAY = None",
    "LOG_KB = 0",
    "WIFI = REPORT_TO = CA_CERTIFICATE = None",
)
_INSTALLING_BLOCKS = 8  # for the steps of an install, and the code that takes them
_NAMED_FILES = 3
_UNKNOWN = (
    "The board file's MICROPYTHON names no build whose memory geofix knows, so only "
    "`geofix deploy` can tell whether the tracker fits."
)


def check_memory(board_file: str, board: Board | None = None) -> list[str]:
    """Say what fits the board, or else the one that the file names. Raises if too little does.

    Returns what will be left out.
    """
    build = _build_on(board) if board else None
    if board and _has_psram(board):
        return []
    verdict = budget.verdict(board_file, build)
    if verdict or not board:  # whose trial will tell
        note(in_words(board_file, verdict))
    if verdict and verdict.lost:
        raise GeofixError("the tracker does not fit, so nothing was changed")
    return verdict.left_out if verdict else []


def _has_psram(board: Board) -> bool:
    return board.call("gc.mem_free") > PSRAM_BYTES


def _build_on(board: Board) -> str | None:
    """Less its variant, because one for PSRAM boots without it. MicroPython tells it from 1.25."""
    name = board.evaluate("getattr(__import__('sys').implementation, '_build', '')")
    return build if (build := name.partition("-")[0]) in BUILDS else None


def in_words(board_file: str, verdict: Verdict | None) -> str:
    if not verdict:
        return _UNKNOWN
    board = verdict.build + " with Wi-Fi" * verdict.has_wifi
    heap_kb, used_kb = round(verdict.heap_bytes / 1000), round(verdict.used_bytes / 1000)
    if verdict.lost:
        return (
            f"The tracker does not fit {board}, whose {heap_kb} kB of memory have no room for: "
            f"{', '.join(verdict.lost)}.\n{_remedy(board_file, verdict.build)}"
        )
    fits = f"The tracker fits {board}, and takes about {used_kb} kB of its {heap_kb} kB of memory."
    return f"{fits}\n{left_out_in_words(board_file, verdict.left_out)}".rstrip()


def left_out_in_words(board_file: str, left_out: list[str]) -> str:
    if not left_out:
        return ""
    words = f"For lack of memory it will start without: {printable(', '.join(left_out))}."
    if lines := what_is_kept(board_file, left_out):
        words += "\nTo choose for yourself, end the board file with what it keeps, and change that:"
    return words + _indented(lines)


def what_is_kept(board_file: str, left_out: list[str]) -> list[str]:
    """As lines for the board file. There is none for a list that the file works out."""
    given, lines = board_files.settings(board_file), []
    settings = budget.settings_of(board_file)
    pages = [row[0] for *_, row in budget.groups_of(settings) if row[2] == "PAGES"]
    for setting, names in (("PROTOCOLS", protocol_names(settings["PROTOCOLS"])), ("PAGES", pages)):
        kept = [_as_written(str(name)) for name in names if name not in left_out]
        if given.get(setting) is not ... and len(kept) < len(names):
            lines.append(f"{setting} = {json.dumps(kept)}")
    return lines


def _as_written(name: str) -> str:
    return "position" if name == "grid page" else name.removesuffix(" page")


def _remedy(board_file: str, build: str) -> str:
    def fits(lines: Iterable[str]) -> bool:
        verdict = budget.verdict("\n".join([board_file, *lines]), build)
        return bool(verdict and not verdict.lost)

    start = "Choose a Pico 2 W or a board with PSRAM, or end the board file with"
    if enough := [line for line in _WAYS_TO_SAVE[:-1] if fits([line])]:
        return f"{start} {'one of these lines' if enough[1:] else 'this line'}:{_indented(enough)}"
    needed = list(_WAYS_TO_SAVE)
    for line in reversed(_WAYS_TO_SAVE):
        if fits(others := [each for each in needed if each != line]):
            needed = others
    return f"{start} {'all of these lines' if needed[1:] else 'this line'}:{_indented(needed)}"


def _indented(lines: Iterable[str]) -> str:
    return "".join(f"\n    {line}" for line in lines)


def check_flash(
    build: Build,
    firmware: Path | None,
    board_file: str,
    geoid: bytes | None,
    own_files: Mapping[str, bytes],
) -> None:
    """Raises unless an empty board has room for the least that this tracker needs."""
    if firmware and build.takes_uf2:
        code = uf2.read(build.firmware(firmware).read_bytes(), str(firmware)).flash
        room_bytes = pico_firmware.read(code, str(firmware)).files_bytes
    else:
        room_bytes = 1024 * build.files_kb
    cpu = build.cpu
    least = Contents(cpu.mpy, cpu.architecture, set(), board_file, True, geoid, own_files, True)
    block_bytes = pico_firmware.SECTOR_BYTES  # and an ESP32's are the same
    blocks = plan.blocks_in_place(least.files(), block_bytes) + _INSTALLING_BLOCKS
    if blocks * block_bytes <= room_bytes:
        return
    sizes = {path.lstrip("/"): len(data) for path, data in own_files.items()}
    sizes |= {"the geoid, which --around makes smaller": len(geoid)} if geoid else {}
    largest = sorted(sizes, key=lambda name: -sizes[name])[:_NAMED_FILES]
    note(
        f"The files take about {blocks * block_bytes // 1024} kB of flash, "
        f"and {firmware or build.name} has room for {room_bytes // 1024} kB."
        + " Leave out some of these:" * bool(largest)
        + _indented(f"{sizes[name] // 1024} kB: {printable(name)}" for name in largest)
    )
    raise GeofixError("the files do not fit, so nothing was changed")
