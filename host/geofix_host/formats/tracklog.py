"""Reading a tracker's log. docs/tracker.md and docs/survey.md have the format."""

import mmap
import re
import struct
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from geofix._settings import DEFAULTS
from geofix_host.errors import GeofixError
from geofix_host.formats.convert import converted
from geofix_host.formats.readers import records
from geofix_host.formats.readers.model import Cell, Options, Positions
from geofix_host.formats.readers.timeline import Epoch, calendar_day
from geofix_host.formats.writers.grids import Grids
from geofix_host.formats.writers.table import Table
from geofix_host.messages import note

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
_DETAILS = ["accuracy_mm", "vertical_accuracy_mm", "correction_age_ms", "count", "spread_mm"]
_BLOCK_START = re.compile(rb"G[FM]")  # of fixes, and of a marked point's details
_HEADER, _CRC = 5, 4
_COLUMNS = ["time", "msl_m", "speed_m_s", "course_deg", "quality", "satellites", "hdop"]
_POINT_COLUMNS = [
    "name",
    "accuracy_m",
    "vertical_accuracy_m",
    "correction_age_s",
    "count",
    "spread_m",
]
LoggedFix = dict[str, Any]


@dataclass
class Log:
    records: list[LoggedFix] = field(default_factory=list)
    damaged_bytes: int = 0


def _records(payload: bytes) -> Iterator[tuple[int, LoggedFix]]:
    """Each with where it ends."""
    stream, last = enumerate(payload, 1), dict.fromkeys(_FIELDS, 0)
    for _, low in stream:
        end, high = next(stream)
        known, record = low | high << 8, dict.fromkeys(_FIELDS)
        for bit, name in enumerate(_FIELDS):
            if not known >> bit & 1:
                continue
            zigzag, shift, byte = 0, 0, 128
            while byte & 128:
                end, byte = next(stream)
                zigzag, shift = zigzag | (byte & 127) << shift, shift + 7
            last[name] += ~(zigzag >> 1) if zigzag & 1 else zigzag >> 1
            record[name] = last[name]
        flags = {"is_mark": bool(known & _MARK), "follows_loss": bool(known & _FOLLOWS_LOSS)}
        yield end, record | flags


def _describe(records_by_end: dict[int, LoggedFix], payload: bytes) -> None:
    end, *numbers, name = payload.decode(errors="replace").split(",", len(_DETAILS) + 1)
    details = {
        key: int(text) if text else None for key, text in zip(_DETAILS, numbers, strict=True)
    }
    records_by_end[int(end)] |= details | {"name": name or None}


def _walk(data: bytes | mmap.mmap, log: Log) -> Iterator[LoggedFix]:
    """The records of every whole block. What is left over is counted in `log`."""
    log.damaged_bytes += len(data)
    held: dict[int, LoggedFix] = {}  # the last block's records, whose details may follow it
    at = whole_to = 0
    while (found := _BLOCK_START.search(data, at)) and found.start() <= len(data) - _HEADER - _CRC:
        start, at = found.span()
        version, length = struct.unpack_from("<BH", data, at)
        end = start + _HEADER + length
        if data[end : end + _CRC] != struct.pack("<I", zlib.crc32(data[start:end])):
            continue
        if version != 1:
            raise GeofixError(f"the log is in format {version}: a newer geofix can read it")
        payload = data[start + _HEADER : end]
        try:
            if found[0] == b"GF":
                before, held = held, dict(_records(payload))
                yield from before.values()
            elif start == whole_to:
                _describe(held, payload)
            else:  # its own block is lost, and it must not name a point of another
                continue
        except (RuntimeError, ValueError, KeyError):  # such as an end in the middle of a record
            continue
        at = whole_to = end + _CRC
        log.damaged_bytes -= at - start
    yield from held.values()


def parse(contents: list[bytes]) -> Log:
    """Every whole block, however damaged its neighbours are."""
    log = Log()
    for data in contents:
        log.records += _walk(data, log)
    return log


def files_among(paths: Iterable[str]) -> list[str]:
    """Oldest first."""
    return sorted(path for path in paths if re.search(r"/\d{8}\.gfx$", path, re.IGNORECASE))


def _time(record: LoggedFix) -> str | None:
    packed = record["date"] or 0
    date = calendar_day(packed // 10000, packed // 100 % 100, packed % 100)
    return Epoch(0, 0, record["time_ms"], date).time


def is_log(head: bytes) -> bool:
    return head.startswith(b"GF\x01") or (b"GF\x01" in head and bool(parse([head]).records))


def _position(number: int, record: LoggedFix) -> records.Record:
    def scaled(name: str, per_unit: float) -> float | None:
        return None if record.get(name) is None else record[name] / per_unit

    cells: dict[str, Cell] = {
        "time": _time(record),
        "speed_m_s": scaled("speed_mm_s", 1000),
        "course_deg": scaled("course_mdeg", 1000),
        "quality": record["quality"],
        "satellites": record["satellites"],
        "hdop": scaled("hdop_x100", 100),
        "marked": 1 if record["is_mark"] else None,
    }
    if record["is_mark"]:
        cells |= {
            "name": record.get("name"),
            "accuracy_m": scaled("accuracy_mm", 1000),
            "vertical_accuracy_m": scaled("vertical_accuracy_mm", 1000),
            "correction_age_s": scaled("correction_age_ms", 1000),
            "count": record.get("count"),
            "spread_m": scaled("spread_mm", 1000),
        }
    point = (scaled("lat_e9", 1e9), scaled("lon_e9", 1e9), scaled("height_e4", 1e4))
    flags = (record["follows_loss"], record["is_mark"])
    return records.Record(number, point, cells, scaled("msl_mm", 1000), False, *flags)


def _has_survey_points(found: Iterable[LoggedFix]) -> bool:
    return any(record.get("name") or record.get("count") for record in found)


def _positions(
    name: str, found: Iterable[LoggedFix], options: Options, is_survey: bool
) -> Positions:
    """Only a survey gets the points' columns, which are empty all along the track."""
    rows = (_position(number, record) for number, record in enumerate(found, 1))
    added = ["marked"] + _POINT_COLUMNS * is_survey
    return records.positions(name, rows, options, True, (_COLUMNS, added))


def read(name: str, chunks: Iterable[bytes], options: Options) -> Positions:
    with tempfile.TemporaryFile() as file:  # it is read twice, first to settle the columns
        file.writelines(chunks)
        file.flush()
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)

    def found() -> Iterator[LoggedFix]:
        log = Log()
        yield from _walk(data, log)
        if log.damaged_bytes:
            note(f"{name}: {log.damaged_bytes} bytes are damaged, and were passed over")

    is_survey = data.find(b"GM\x01") >= 0 and _has_survey_points(_walk(data, Log()))
    return _positions(name, found(), options, is_survey)


def as_table(found: list[LoggedFix]) -> Table:
    options = Options(needs_height=False)
    table = converted(_positions("the log", found, options, _has_survey_points(found)), options)
    return replace(table, decimals=(9, 4), has_outings=True)


def as_points(marks: list[LoggedFix]) -> Table:
    """Marked points without a track, and with UTM."""
    options = Options(needs_height=False)
    positions = _positions("the log", marks, options, is_survey=True)
    table = converted(positions, options, grids=Grids(has_utm=True))
    return replace(table, decimals=(9, 4), is_track=False)
