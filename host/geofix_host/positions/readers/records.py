"""From one position at a time to blocks of them, with their heights settled."""

import itertools
import math
import pickle
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from geofix_host.errors import GeofixError
from geofix_host.geodesy.reference import Points
from geofix_host.positions.readers.heights import Heights
from geofix_host.positions.readers.model import (
    MOST_COLUMNS,
    Block,
    Cell,
    NamedPath,
    Options,
    Positions,
    bad_row,
)

BLOCK_ROWS = 4096


class Record(NamedTuple):
    """`point` is x, y, z; or latitude, longitude and the height above the ellipsoid or None."""

    line: int
    point: Sequence[float | None]
    cells: Mapping[str, Cell]
    msl_m: float | None = None
    is_ecef: bool = False
    starts_segment: bool = False
    is_mark: bool = False
    path: NamedPath | None = None


def finite(value: object) -> float | None:
    """A number from text or JSON. None if it is absent; ValueError if it is anything else."""
    if value is None or value == "":
        return None
    try:
        if not isinstance(value, bool) and abs(number := float(value)) < 1e12:  # type: ignore[arg-type]
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{str(value)[:40]!r} is not a number")


def place(lat: object, lon: object) -> tuple[float, float]:
    north, east = finite(lat), finite(lon)
    if north is None or east is None or abs(north) > 90 or not -180 <= east <= 360:
        raise ValueError("the latitude or longitude is missing or out of range")
    return north, east - 360 if east > 180 else east


def is_event(cells: Mapping[str, Cell]) -> bool:
    """Whether a lone point is one that geofix wrote for a mark, a crossing or the like."""
    return cells.get("marked") in (1, "1") or bool(cells.get("event") and cells.get("quality"))


class Tracks:
    """For KML and GeoJSON, where the lines of a track follow each other and share its name."""

    def __init__(self) -> None:
        self._last = NamedPath()

    def named(self, name: Cell) -> NamedPath:
        texts = {"name": str(name)} if name else {}
        if texts != self._last.texts:
            self._last = NamedPath(self._last.after_point + 1, texts=texts)
        return self._last


def positions(
    name: str,
    records: Iterable[Record],
    options: Options,
    is_track: bool = False,
    columns: tuple[list[str], list[str]] | None = None,
    block_rows: int = BLOCK_ROWS,
    last: Sequence[str] = (),
    counted: str = "line",
) -> Positions:
    """`columns` go before the coordinates and after. By default, all but `last` go before."""
    rest = iter(records)
    if columns is None:
        keys, rest = _spooled(name, itertools.islice(rest, options.count))
        columns = [key for key in keys if key not in last], [key for key in last if key in keys]
    blocks = _blocks(name, rest, options, columns, block_rows)
    return Positions(name, columns[0], blocks, is_track, columns[1], counted=counted)


def _spooled(name: str, records: Iterator[Record]) -> tuple[list[str], Iterator[Record]]:
    """The names of all cells, and the records, which wait in a file: the last may bring a name."""
    file = tempfile.SpooledTemporaryFile(1 << 20)  # noqa: SIM115  it lasts until it has been read
    names: dict[str, Cell] = {}
    batches = 0
    while batch := list(itertools.islice(records, BLOCK_ROWS)):
        for record in batch:
            names |= record.cells
        if len(names) > MOST_COLUMNS:
            raise GeofixError(f"{name} has more than {MOST_COLUMNS} different fields")
        pickle.dump(list(map(tuple, batch)), file)
        batches += 1
    file.seek(0)
    return list(names), (Record._make(each) for _ in range(batches) for each in pickle.load(file))


def _blocks(
    name: str,
    records: Iterator[Record],
    options: Options,
    columns: tuple[list[str], list[str]],
    size: int,
) -> Iterator[Block]:
    heights = Heights(name, options)
    while batch := list(itertools.islice(records, size)):
        lines, given, cells, levels, forms, *flags = zip(*batch, strict=True)
        points, msl = np.array(given, float), np.array(levels, float)
        block = Block(points, np.array(forms), lines, [], [], msl, *map(np.array, flags))
        heights.settle(block)
        block.carried, block.added = ([_column(k, cells, msl) for k in keys] for keys in columns)
        yield block
    heights.tell_of_the_unknown()


def _column(key: str, cells: Iterable[Mapping[str, Cell]], msl: Points) -> Sequence[Cell]:
    if key == "msl_m":
        return [None if math.isnan(value) else value for value in msl.round(4).tolist()]
    return [each.get(key) for each in cells]


class RowChecker:
    """Makes a bad row of any ValueError. It suggests skipping only once some row has been good."""

    def __init__(self, name: str, options: Options, counted: str = "line") -> None:
        self._name, self._options, self._counted = name, options, counted
        self._any_good = False

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            bad_row(self._name, line, str(error), self._options, self._any_good, self._counted)
        else:
            self._any_good = True
