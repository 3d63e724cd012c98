"""Reading a tracker's log. docs/tracker.md has the format."""

import datetime
import hashlib
import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geofix_host.errors import GeofixError
from geofix_host.formats.readers.epochs import Epoch
from geofix_host.formats.writers.formats import Rows, Table
from geofix_host.geodesy import reference
from geofix_host.link.board import Board
from geofix_host.messages import progress
from geofix_host.onboard import files

FOLDER = "/geofix_log"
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
Record = dict[str, Any]


@dataclass
class Log:
    records: list[Record] = field(default_factory=list)
    damaged_bytes: int = 0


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
        yield record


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
            log.records += _records(data[at + 5 : end])
            log.damaged_bytes -= length + 9
            at = end + 4
    return log


def fetch(board: Board) -> dict[str, bytes]:
    """The log's files, oldest first, each checked against the board's own digest."""
    paths = sorted(p for p in board.remote(files.walk)(FOLDER) if re.search(r"/\d{8}\.gfx$", p))
    contents = {}
    with progress(f"Reading {len(paths)} log files", len(paths)) as advance:
        for path in paths:
            contents[path] = board.read_file(path)
            if hashlib.sha256(contents[path]).digest() != board.remote(files.digest)(path):
                raise GeofixError(f"{path} did not arrive whole: download again")
            advance(1)
    return contents


def erase(board: Board, paths: Iterable[str]) -> None:
    board.remote(files.rearrange)([], list(paths))


def _time(record: Record) -> str | None:
    date = record["date"] and datetime.datetime.strptime(str(record["date"]), "%Y%m%d").date()
    return Epoch(0, 0, record["time_ms"], date).time


def as_table(records: list[Record]) -> Table:
    def scaled(name: str, per_unit: float) -> list[Any]:
        return [None if record[name] is None else record[name] / per_unit for record in records]

    llh = np.array(
        [scaled("lat_e9", 1e9), scaled("lon_e9", 1e9), scaled("height_e4", 1e4)], float
    ).T
    carried = {
        "time": [_time(record) for record in records],
        "msl_m": scaled("msl_mm", 1000),
        "speed_m_s": scaled("speed_mm_s", 1000),
        "course_deg": scaled("course_mdeg", 1000),
        "quality": [record["quality"] for record in records],
        "satellites": [record["satellites"] for record in records],
        "hdop": scaled("hdop_x100", 100),
    }
    rows = Rows(llh, reference.geodetic2ecef(llh), list(carried.values()))
    return Table(list(carried), [rows], is_track=True, decimals=(9, 4))
