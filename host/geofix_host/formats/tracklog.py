"""Reading a tracker's log. docs/tracker.md has the format."""

import hashlib
import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from geofix._settings import DEFAULTS
from geofix_host.errors import GeofixError
from geofix_host.formats.convert import converted
from geofix_host.formats.readers import records
from geofix_host.formats.readers.model import Cell, Options, Positions
from geofix_host.formats.readers.timeline import Epoch, calendar_day
from geofix_host.formats.writers.table import Table
from geofix_host.messages import note, progress
from geofix_host.onboard import files, tracking

if TYPE_CHECKING:  # which spares `convert` the loading of mpremote
    from geofix_host.link.board import Board

FOLDER = DEFAULTS["LOG_FOLDER"]
_FIELDS = [
    "date",
    "time_ms",
    "lat_e9",
    "lon_e9",
    "height_e4",
    "msl_mm",
    "speed_mm_s",
    "course_mdeg",
    "quality",
    "satellites",
    "hdop_x100",
]
_MARK, _FOLLOWS_LOSS = 1 << 11, 1 << 12  # flags in a record's mask, with no value after them
_LONGEST_BLOCK = 65_545
_COLUMNS = (
    ["time", "msl_m", "speed_m_s", "course_deg", "quality", "satellites", "hdop"],
    ["marked"],
)
Record = dict[str, Any]


@dataclass
class Log:
    records: list[Record] = field(default_factory=list)
    damaged_bytes: int = 0
    end: int = 0  # of the last whole block, in the last file


def _records(payload: bytes) -> Iterator[Record]:
    stream, last = iter(payload), dict.fromkeys(_FIELDS, 0)
    for low in stream:
        known, record = low | next(stream) << 8, dict.fromkeys(_FIELDS)
        for bit, name in enumerate(_FIELDS):
            if not known >> bit & 1:
                continue
            zigzag, shift, byte = 0, 0, 128
            while byte & 128:
                byte = next(stream)
                zigzag, shift = zigzag | (byte & 127) << shift, shift + 7
            last[name] += ~(zigzag >> 1) if zigzag & 1 else zigzag >> 1
            record[name] = last[name]
        yield record | {"is_mark": bool(known & _MARK), "follows_loss": bool(known & _FOLLOWS_LOSS)}


def parse(contents: list[bytes]) -> Log:
    """Every whole block, however damaged its neighbours are."""
    log = Log()
    for data in contents:
        at = 0
        log.damaged_bytes += len(data)
        while 0 <= (at := data.find(b"GF", at)) <= len(data) - 9:
            version, length = struct.unpack_from("<BH", data, at + 2)
            end = at + 5 + length
            if data[end : end + 4] != struct.pack("<I", zlib.crc32(data[at:end])):
                at += 1
                continue
            if version != 1:
                raise GeofixError(f"the log is in format {version}: a newer geofix can read it")
            try:
                log.records += list(_records(data[at + 5 : end]))
            except RuntimeError:  # it ends in the middle of a record
                at += 1
                continue
            log.damaged_bytes -= length + 9
            at = log.end = end + 4
    return log


def paths_on(board: "Board", folder: str) -> list[str]:
    found = board.remote(files.walk)(folder.rstrip("/"), False)
    return sorted(path for path in found if re.search(r"/\d{8}\.gfx$", path, re.IGNORECASE))


def fetch(board: "Board") -> dict[str, bytes]:
    """The log's files, oldest first, each checked against the board's own digest."""
    folders = dict.fromkeys([FOLDER, (board.remote(tracking.log_folder)() or FOLDER).rstrip("/")])
    paths = [path for folder in folders for path in paths_on(board, folder)]
    contents = {}
    with progress(f"Reading {len(paths)} log files", len(paths)) as advance:
        for path in paths:
            contents[path] = board.read_file(path)
            if hashlib.sha256(contents[path]).digest() != board.remote(files.digest)(path):
                raise GeofixError(f"{path} did not arrive whole: download again")
            advance(1)
    return contents


def erase(board: "Board", paths: Iterable[str]) -> None:
    board.remote(files.remove)(list(paths))


def _time(record: Record) -> str | None:
    packed = record["date"] or 0
    date = calendar_day(packed // 10000, packed // 100 % 100, packed % 100)
    return Epoch(0, 0, record["time_ms"], date).time


def is_log(head: bytes) -> bool:
    return head.startswith(b"GF\x01") or (b"GF\x01" in head and bool(parse([head]).records))


def _position(number: int, record: Record) -> records.Record:
    def scaled(name: str, per_unit: float) -> float | None:
        return None if record[name] is None else record[name] / per_unit

    cells: dict[str, Cell] = {
        "time": _time(record),
        "speed_m_s": scaled("speed_mm_s", 1000),
        "course_deg": scaled("course_mdeg", 1000),
        "quality": record["quality"],
        "satellites": record["satellites"],
        "hdop": scaled("hdop_x100", 100),
        "marked": 1 if record["is_mark"] else None,
    }
    point = (scaled("lat_e9", 1e9), scaled("lon_e9", 1e9), scaled("height_e4", 1e4))
    flags = (record["follows_loss"], record["is_mark"])
    return records.Record(number, point, cells, scaled("msl_mm", 1000), False, *flags)


def as_positions(name: str, found: Iterable[Record], options: Options) -> Positions:
    rows = (_position(number, record) for number, record in enumerate(found, 1))
    return records.positions(name, rows, options, True, _COLUMNS)


def read(name: str, chunks: Iterable[bytes], options: Options) -> Positions:
    def found() -> Iterator[Record]:
        rest, damaged = b"", 0
        for chunk in chunks:
            log = parse([rest + chunk])
            yield from log.records
            rest = (rest + chunk)[log.end :][-_LONGEST_BLOCK:]  # a block may go on in the next
            damaged += log.damaged_bytes - len(rest)
        if damaged + len(rest):
            note(f"{name}: {damaged + len(rest)} bytes are damaged, and were passed over")

    return as_positions(name, found(), options)


def as_table(found: list[Record]) -> Table:
    options = Options(needs_height=False)
    return replace(converted(as_positions("the log", found, options), options), decimals=(9, 4))
