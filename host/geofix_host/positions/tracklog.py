"""Reading a tracker's log. docs/formats.md has the format."""

import json
import mmap
import re
import struct
import tempfile
import zlib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from geofix._settings import DEFAULTS
from geofix_host.errors import GeofixError
from geofix_host.messages import note, number_of
from geofix_host.positions.convert import converted
from geofix_host.positions.readers import records
from geofix_host.positions.readers.model import Cell, Options, Positions
from geofix_host.positions.writers.grids import Grids
from geofix_host.positions.writers.table import Table

if TYPE_CHECKING:
    from geofix_host.geodesy.crs import CoordinateSystem
from geofix_host.protocols.timeline import Epoch, calendar_day

FOLDER = DEFAULTS["LOG_FOLDER"]
EVENTS = "events.gfx"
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
_EVENT_DETAILS = [*_DETAILS, "antenna_height_mm"]
_OF_FENCES = ("enter", "leave", "lost", "found")
_IDENTITY = ("event", "name", "date", "time_ms", "lat_e9", "lon_e9")
_BLOCK_START = re.compile(rb"G[FEM]")  # of fixes, of an event, and of an old mark's details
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
        yield end, record | flags | ({"event": "mark"} if known & _MARK else {})


def _event(payload: bytes) -> LoggedFix:
    end, record = next(_records(payload))
    values = json.loads(payload[end:].decode(errors="replace"))
    kind, name, *numbers = values + [None] * (2 + len(_EVENT_DETAILS))
    record |= dict(zip(_EVENT_DETAILS, numbers, strict=False))
    return record | {"is_mark": kind == "mark", "event": kind, "name": name or None}


def _event_block(mark: LoggedFix) -> bytes:
    known = [name for name in _FIELDS if mark[name] is not None]
    payload = bytearray(struct.pack("<H", sum(1 << _FIELDS.index(name) for name in known)))
    for value in (mark[name] for name in known):
        zigzag = 2 * value if value >= 0 else ~(2 * value)
        while zigzag > 127:
            payload.append(zigzag & 127 | 128)
            zigzag >>= 7
        payload.append(zigzag)
    details = [mark.get(key) for key in ("event", "name", *_DETAILS)]
    payload += json.dumps(details, separators=(",", ":"), ensure_ascii=False).encode()
    block = struct.pack("<2sBH", b"GE", 1, len(payload)) + payload
    return block + struct.pack("<I", zlib.crc32(block))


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
            elif found[0] == b"GE":
                before, held = held, {0: _event(payload)}
                yield from before.values()
            elif start == whole_to:
                _describe(held, payload)
            else:  # its own block is lost, and it must not name a point of another
                continue
        except (RuntimeError, StopIteration, ValueError, TypeError, KeyError):  # a record cut short
            continue
        at = whole_to = end + _CRC
        log.damaged_bytes -= at - start
    yield from held.values()


def parse(contents: list[bytes]) -> Log:
    """Every whole block, however damaged its neighbours are."""
    log = Log()
    for data in contents:
        log.records += _walk(data, log)
    log.records = merged(log.records)
    return log


def _is_apart(record: LoggedFix) -> bool:
    """Whether it is from the events' file. Older trackers kept their marks in the track's ring."""
    return _EVENT_DETAILS[-1] in record


def _without_repeats(events: list[LoggedFix]) -> list[LoggedFix]:
    """A fence's event is stored again if the power went before the tracker had noted it as done."""
    firsts: dict[object, LoggedFix] = {}
    for index, event in enumerate(events):
        identity = tuple(event[key] for key in _IDENTITY)
        firsts.setdefault(identity if event["event"] in _OF_FENCES else index, event)
    return list(firsts.values())


def _moment(record: LoggedFix) -> tuple[int, int]:
    return record["date"] or 0, record["time_ms"] or 0


def _by_the_fix_before(
    events: list[LoggedFix], track: Iterable[LoggedFix]
) -> dict[int, list[LoggedFix]]:
    """Each under the index of the latest fix that is no later, or else under -1."""
    events = sorted(events, key=_moment)
    moments = [_moment(event) for event in events]
    latest = [((0, 0), -1)] * (len(events) + 1)  # of the fixes between one event and the next
    for index, fix in enumerate(track):
        gap = bisect_left(moments, _moment(fix))
        latest[gap] = max(latest[gap], (_moment(fix), index))
    after = defaultdict(list)
    for event, (_, index) in zip(events, accumulate(latest, max), strict=False):
        after[index].append(event)
    return after


def _merging(
    walk: Callable[[], Iterable[LoggedFix]], events: list[LoggedFix]
) -> Iterator[LoggedFix]:
    """The log is walked twice, so that only its events need be held."""
    copies = {_event_block(event) for event in events}

    def track() -> Iterator[LoggedFix]:
        """Without the marks that are left in the ring, and have a copy among the events."""
        in_the_ring = (record for record in walk() if not _is_apart(record))
        return (r for r in in_the_ring if not r["is_mark"] or _event_block(r) not in copies)

    after = _by_the_fix_before(_without_repeats(events), track()) if events else {}
    yield from after.get(-1, ())
    for index, fix in enumerate(track()):
        yield fix
        yield from after.get(index, ())


def merged(found: list[LoggedFix]) -> list[LoggedFix]:
    """Each event once, after the latest fix that is no later. The track keeps its own order."""
    return list(_merging(lambda: found, list(filter(_is_apart, found))))


def rescued(contents: list[bytes]) -> bytes:
    """What to append to the events' file, so that an older tracker's marks outlast the ring."""
    marks = (record for record in parse(contents).records if record["is_mark"])
    return b"".join(_event_block(mark) for mark in marks if not _is_apart(mark))


def is_events(path: str) -> bool:
    return path.lower().endswith("/" + EVENTS)


def files_among(paths: Iterable[str]) -> list[str]:
    """The track's, oldest first, and then the events'."""
    return sorted(p for p in paths if is_events(p) or re.search(r"/\d{8}\.gfx$", p, re.IGNORECASE))


def time_of(record: LoggedFix) -> str | None:
    packed = record["date"] or 0
    date = calendar_day(packed // 10000, packed // 100 % 100, packed % 100)
    return Epoch(0, 0, record["time_ms"], date).time


def is_log(head: bytes) -> bool:
    starts = (b"GF\x01", b"GE\x01")
    return any(head.startswith(s) or (s in head and parse([head]).records) for s in starts)


def _position(number: int, record: LoggedFix) -> records.Record:
    def scaled(name: str, per_unit: float) -> float | None:
        return None if record.get(name) is None else record[name] / per_unit

    cells: dict[str, Cell] = {
        "time": time_of(record),
        "speed_m_s": scaled("speed_mm_s", 1000),
        "course_deg": scaled("course_mdeg", 1000),
        "quality": record["quality"],
        "satellites": record["satellites"],
        "hdop": scaled("hdop_x100", 100),
        "marked": 1 if record["is_mark"] else None,
    }
    if "event" in record:
        cells |= {
            "event": record["event"],
            "name": record.get("name"),
            "accuracy_m": scaled("accuracy_mm", 1000),
            "vertical_accuracy_m": scaled("vertical_accuracy_mm", 1000),
            "correction_age_s": scaled("correction_age_ms", 1000),
            "count": record.get("count"),
            "spread_m": scaled("spread_mm", 1000),
            "antenna_height_m": scaled("antenna_height_mm", 1000),
        }
    point = (scaled("lat_e9", 1e9), scaled("lon_e9", 1e9), scaled("height_e4", 1e4))
    flags = (record["follows_loss"], "event" in record)
    return records.Record(number, point, cells, scaled("msl_mm", 1000), False, *flags)


def _added_columns(found: Iterable[LoggedFix], is_survey: bool = False) -> list[str]:
    """Only those that some event needs, since they are empty all along the track."""
    events = [record for record in found if "event" in record]
    is_survey = is_survey or any(event.get("name") or event.get("count") for event in events)
    has_other_kinds = not all(event["is_mark"] for event in events)
    columns = ["marked", *_POINT_COLUMNS * is_survey, *["event"] * has_other_kinds]
    return columns + ["antenna_height_m"] * any(event.get("antenna_height_mm") for event in events)


def _positions(
    name: str, found: Iterable[LoggedFix], options: Options, added: list[str]
) -> Positions:
    rows = (_position(number, record) for number, record in enumerate(found, 1))
    return replace(records.positions(name, rows, options, True, (_COLUMNS, added)), is_log=True)


def read(name: str, chunks: Iterable[bytes], options: Options) -> Positions:
    with tempfile.TemporaryFile() as file:  # it is read more than once, first to settle the columns
        file.writelines(chunks)
        file.flush()
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)

    log = Log()

    def walk() -> Iterator[LoggedFix]:
        log.damaged_bytes = 0
        return _walk(data, log)

    has_details = data.find(b"GE\x01") >= 0 or data.find(b"GM\x01") >= 0
    events = [record for record in walk() if "event" in record] if has_details else []

    def found() -> Iterator[LoggedFix]:
        yield from _merging(walk, list(filter(_is_apart, events)))
        if log.damaged_bytes:
            damage = number_of(
                log.damaged_bytes, "byte is damaged, and was", "bytes are damaged, and were"
            )
            note(f"{name}: {damage} passed over")

    return _positions(name, found(), options, _added_columns(events))


def as_table(found: list[LoggedFix], crs: "CoordinateSystem | None" = None) -> Table:
    options = Options(needs_height=False)
    positions = _positions("the log", found, options, _added_columns(found))
    table = converted(positions, options, grids=Grids(national=crs))
    return replace(table, decimals=(9, 4))


def as_points(marks: list[LoggedFix], crs: "CoordinateSystem | None" = None) -> Table:
    """Marked points without a track, and with UTM or else a national grid."""
    options = Options(needs_height=False)
    positions = _positions("the log", marks, options, _added_columns(marks, is_survey=True))
    table = converted(positions, options, grids=Grids(has_utm=not crs, national=crs))
    return replace(table, decimals=(9, 4), is_track=False)
