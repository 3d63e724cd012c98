"""JSON lines, and GeoJSON as points or as lines."""

import itertools
import json
import tempfile
from collections.abc import Iterator

from geofix_host.positions.readers.model import TRACK
from geofix_host.positions.rides import in_tracks
from geofix_host.positions.writers.table import COORDINATES, Row, Table, spilled

_OPENING, ENDING = '{"type": "FeatureCollection", "features": [', "\n]}\n"


def _object(table: Table, row: Row) -> str:
    cells = list(row.cells.items())
    count = len(table.carried_names)
    before, after = (json.dumps(dict(part))[1:-1] for part in (cells[:count], cells[count:]))
    pairs = [
        f'"{name}": {text or "null"}' for name, text in zip(COORDINATES, row.numbers, strict=True)
    ]
    return "{" + ", ".join(filter(None, [before, *pairs, after])) + "}"


def as_json_lines(table: Table) -> Iterator[str]:
    return (_object(table, row) + "\n" for row in table.rows())


def _vertex(row: Row) -> str:
    return "[" + ", ".join(filter(None, [row.numbers[1], row.numbers[0], row.numbers[2]])) + "]"


def _point(table: Table, row: Row) -> str:
    geometry = f'{{"type": "Point", "coordinates": {_vertex(row)}}}'
    return f'{{"type": "Feature", "geometry": {geometry}, "properties": {_object(table, row)}}}'


def _commas() -> Iterator[str]:
    return itertools.chain(["\n"], itertools.repeat(",\n"))


def as_geojson(table: Table) -> Iterator[str]:
    yield _OPENING
    commas = _commas()
    yield from (next(commas) + _point(table, row) for row in table.rows())
    yield ENDING


def _line(table: Table, rows: Iterator[Row]) -> Iterator[str]:
    first, second = next(rows), next(rows, None)
    track = {TRACK: first.track_name} if first.track_name else {}
    if second is None:
        first.cells |= track
        yield _point(table, first)
        return
    yield '{"type": "Feature", "geometry": {"type": "LineString", "coordinates": ['
    with tempfile.SpooledTemporaryFile(1 << 20, "w+") as times:
        for comma, row in zip(_commas(), itertools.chain([first, second], rows), strict=False):
            times.write(comma.strip() + json.dumps(row.time))
            yield comma + _vertex(row)
        yield ']}, "properties": {"coordTimes": ['
        yield from spilled(times)
    yield "]" + "".join(f', "{key}": {json.dumps(name)}' for key, name in track.items()) + "}}"


def as_geojson_lines(table: Table) -> Iterator[str]:
    """A LineString for each segment, with its times as web maps expect them."""
    yield _OPENING
    commas = _commas()
    marks: list[Row] = []
    for segment in table.segments(in_tracks(table), marks):
        yield from table.pieces(itertools.chain([next(commas)], _line(table, segment)))
    yield from (next(commas) + _point(table, row) for row in marks)
    yield ENDING
