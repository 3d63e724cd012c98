"""A JSON object for each position: one on each line, as gpsd and geofix write them, or a list."""

import json
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from functools import lru_cache, partial
from itertools import accumulate, chain, islice
from typing import Any

from geofix_host.messages import note, number_of
from geofix_host.positions.readers import records
from geofix_host.positions.readers.capture import COLUMNS
from geofix_host.positions.readers.heights import by_datum, tell_of_an_altitude
from geofix_host.positions.readers.json_items import items
from geofix_host.positions.readers.limits import DEEPEST
from geofix_host.positions.readers.model import Cell, Options, Positions
from geofix_host.positions.readers.records import Record, finite
from geofix_host.positions.tables import qualifiers, table, times
from geofix_host.positions.tables.headers import LENGTHS, interpret

REPORTS = re.compile(rb'\{"class": ?"(TPV|SKY)"')
_LATITUDE = rb'"[^"\n]{0,20}lat(itude)?([ _(][^"\n]{0,20})?"\s*:\s*[-"\dn]'
ROWS = re.compile(rb"(?i)\s*\{[^\n]*?" + _LATITUDE + rb"[^\n]*\}\s*(\n|$)")
# Or objects that each span several lines. Other kinds of JSON nest their positions in more lists.
LIST = re.compile(rb"(?i)[\s[]*\{[^[]*?" + _LATITUDE)
COORDINATES = ("lat_deg", "lon_deg", "height_m", "x_m", "y_m", "z_m")
_HEMISPHERE = re.compile(r"(?i)hemi|(lat|lon|lng).*(ref|dir)|^(n.?s|e.?w)$")
_DECODER = json.JSONDecoder(parse_constant=lambda name: None)
_SAMPLE_ROWS = 200
_QUALITIES = {2: 2, 3: 4, 4: 5, 5: 6, 7: 7, 8: 8, 9: 3}  # by gpsd's status


def as_cells(fields: Mapping[str, Any], taken: Container[str] = COORDINATES) -> dict[str, Cell]:
    """Without the coordinates. A value that is no number or text is kept as its JSON."""
    return {
        key: value if value is None or type(value) in (str, int, float) else json.dumps(value)
        for key, value in fields.items()
        if key not in taken
    }


def _parsed(text: str) -> Any:
    if text.count("[") + text.count("{") > DEEPEST:
        brackets = re.findall(r"[][{}]", re.sub(r'"(\\.|[^"\\])*+"?', "", text))
        if max(accumulate(1 if each in "[{" else -1 for each in brackets), default=0) > DEEPEST:
            raise ValueError(f"it is nested more than {DEEPEST} deep")
    return _DECODER.decode(text)


def read_rows(name: str, lines: Iterable[str], options: Options) -> Positions:
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    return _positions(name, numbered, options, "line")


def read_list(name: str, chunks: Iterator[bytes], options: Options) -> Positions:
    """A record's line is its number in the list."""
    return _positions(name, enumerate(items(name, chunks, options.encoding), 1), options, "object")


def _positions(
    name: str, numbered: Iterable[tuple[int, Any]], options: Options, counted: str
) -> Positions:
    def rows() -> Iterator[Record]:
        checker = records.RowChecker(name, options, counted)
        meaning_of = lru_cache(partial(_Keys, options))
        without_a_fix, doubtful = 0, None
        for number, item in numbered:
            with checker.at(number):
                if not isinstance(fields := _parsed(item) if type(item) is str else item, dict):
                    raise ValueError("it is not a JSON object")
                keys = meaning_of(*fields)
                doubtful = doubtful or keys.doubtful
                if record := keys.record(number, fields):
                    yield record
                without_a_fix += not record
        if without_a_fix:
            lacking = number_of(
                without_a_fix, "row has no fix, and is", "rows have no fix, and are"
            )
            note(f"{name}: {lacking} left out")
        if doubtful:
            tell_of_an_altitude(name, doubtful)

    sample = list(islice(rest := rows(), _SAMPLE_ROWS))
    names = list(dict.fromkeys(key for record in sample for key in record.cells))
    texts = [[str(record.cells.get(key) or "") for key in names] for record in sample]
    clock = times.clock_of(name, names, texts, options.with_times)
    is_track = bool(clock) and not table.are_named_points(names, texts)

    def timed(record: Record) -> Record:
        assert clock
        cells = dict(record.cells)
        time = clock.text(*(str(cells.pop(names[index], "")) for index in clock.indices))
        is_mark = is_track and records.is_event(cells)
        return record._replace(cells=cells | {"time": time}, is_mark=is_mark)

    found = chain(sample, rest)
    ready = map(timed, found) if clock and options.with_times else found
    return records.positions(name, ready, options, is_track, counted=counted)


class _Keys:
    """What an object's keys mean, which is worked out once for all that have the same ones."""

    def __init__(self, options: Options, *keys: str) -> None:
        self._scaled: dict[str, tuple[str, float]] = {}  # the key and the scale of each role
        for key in keys:
            if (heading := interpret(key)) and heading.role in ("lat", "lon", "h", "alt", "msl"):
                if heading.unknown:
                    raise ValueError(
                        f"geofix does not know what {heading.unknown!r} means in {key!r}"
                    )
                usual = 1 if heading.role in ("lat", "lon") else LENGTHS[options.units or "m"]
                self._scaled.setdefault(heading.role, (key, heading.scale or usual))
        height, msl, altitude = (
            [self._scaled.pop(role)] if role in self._scaled else [] for role in ("h", "msl", "alt")
        )
        if not height:
            height, msl = by_datum(msl, altitude, options)
        self.doubtful = altitude[0][0] if altitude and not (height or msl) else None
        self._scaled |= {role: found[0] for role, found in (("h", height), ("msl", msl)) if found}
        taken = {key for role, (key, _) in self._scaled.items() if role != "msl"}
        self._taken = taken - {"msl_m"} | {*COORDINATES}
        self._no_fix = {keys[i]: marks for i, marks in qualifiers.no_fix_marks(keys).items()}
        self._is_a_log = any("time" in key.lower() for key in keys)  # with 0, 0 until its fix
        self._sides = list(filter(_HEMISPHERE.search, keys))
        is_settled = options.units or "lat_deg" in keys  # as in geofix's own output
        self._terms = [] if is_settled else [key for key in keys if key not in self._sides]

    def record(self, line: int, fields: dict[str, Any]) -> Record | None:
        """None if there was no fix."""
        for key, marks in self._no_fix.items():
            if fields[key] is not None and str(fields[key]).strip().lower() in marks:
                return None
        found = {
            role: (n := finite(fields[key])) and n * scale
            for role, (key, scale) in self._scaled.items()
        }
        angles = (found.get("lat"), found.get("lon"))
        if "lat" in found and (angles == (None, None) or (self._is_a_log and angles == (0, 0))):
            return None
        lat, lon = records.place(*angles)
        for key in self._terms:
            if type(value := fields[key]) is str and qualifiers.is_an_unusual_term(
                key, value.strip()
            ):
                raise ValueError(
                    f"{value[:40]!r} under {key!r} may change what a position means. Give the unit "
                    "of its height with --units, and what that is above with --altitude. "
                    "Another horizontal datum needs a table and --from-crs"
                )
        for key in self._sides:
            side = str(fields[key]).lower()
            if (side in ("s", "south") and lat > 0) or (side in ("w", "west") and lon > 0):
                raise ValueError(f"{key!r} says {fields[key]}, but in JSON an angle needs its sign")
        return Record(
            line, (lat, lon, found.get("h")), as_cells(fields, self._taken), found.get("msl")
        )


def read_reports(name: str, lines: Iterable[str], options: Options) -> Positions:
    return records.positions(name, _reports(name, lines, options), options, True, COLUMNS)


def _reports(name: str, lines: Iterable[str], options: Options) -> Iterator[Record]:
    """A console also has start-up messages, and lines that a reset or an unplugging cut short."""
    was_lost, damaged = False, 0
    for number, line in enumerate(lines, 1):
        if (start := line.rfind('{"class":')) < 0:
            continue
        try:
            report = _parsed(line[start:])
            if report["class"] == "TPV":
                if "lat" in report:
                    yield _fix(number, report, was_lost, options)
                was_lost = "lat" not in report
        except ValueError:
            damaged += 1
    if damaged:
        reports = number_of(damaged, "damaged report was", "damaged reports were")
        note(f"{name}: {reports} left out")


def _fix(line: int, report: dict[str, Any], starts_segment: bool, options: Options) -> Record:
    status, satellites = finite(report.get("status")), finite(report.get("uSat"))
    cells: dict[str, Cell] = {
        "time": str(report["time"]) if report.get("time") else None,
        "satellites": satellites and int(satellites),
        "quality": _QUALITIES.get(int(status or 1), 1),
        "speed_m_s": finite(report.get("speed")),
        "course_deg": finite(report.get("track")),
        "accuracy_m": finite(report.get("eph")),
    }
    height, msl = finite(report.get("altHAE")), finite(report.get("altMSL"))
    if height is None and msl is None:  # older gpsd has only alt, which is above sea level
        altitude = finite(report.get("alt"))
        height, msl = (altitude, None) if options.altitude == "ellipsoid" else (None, altitude)
    point = (*records.place(report["lat"], report.get("lon")), height)
    return Record(line, point, cells, msl, starts_segment=starts_segment)
