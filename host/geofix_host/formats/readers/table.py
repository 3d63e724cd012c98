"""Positions from a table, a block of rows at a time."""

import csv
import itertools
import re
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geofix_host.errors import GeofixError
from geofix_host.formats.readers import cells as special
from geofix_host.formats.readers import dialect, grid
from geofix_host.formats.readers.headers import interpret
from geofix_host.formats.readers.heights import separations_m
from geofix_host.formats.readers.layout import Layout, decide, is_units_row
from geofix_host.formats.readers.model import MOST_COLUMNS, Block, Options, Positions, bad_row
from geofix_host.geodesy.reference import Points
from geofix_host.messages import note

_MOST_HEAD_LINES = 100_000
_BLOCK_CHARACTERS = 250_000
_FARTHEST_M = 1e12
_Columns = Sequence[Sequence[str]]


def read(name: str, lines: Iterator[str], options: Options) -> Positions:
    head: list[str] = []
    rows_seen = 0
    for line in lines:  # however long the comments go on
        head.append(line if len(head) < 200 or not dialect.is_remark(line) else "\n")
        rows_seen += not dialect.is_remark(line)
        if rows_seen == 200 or len(head) > _MOST_HEAD_LINES:
            break
    if any(
        max(map(line.count, ",;\t|")) > MOST_COLUMNS or len(line.split()) > 4 * MOST_COLUMNS
        for line in head
    ):
        raise GeofixError(f"{name} has more than {MOST_COLUMNS} columns: delete those not in use")
    if not options.columns and (mend := dialect.for_names_with_spaces(head)):
        head, lines = list(map(mend, head)), map(mend, lines)
    form = dialect.detect(head)
    if form is None:
        raise GeofixError(f"{name} holds no table of positions, nor any format that geofix reads")
    if form.titles:
        note(f"{name}: the data begins after line {form.first_row}")
    body = head[form.first_row :]
    if (
        form.header
        and body
        and is_units_row(form.header, units := dialect.split(body[0], form.separator))
    ):
        pairs = itertools.zip_longest(form.header, units[: len(form.header)], fillvalue="")
        header = [
            f"{a} ({b.strip(' ()[]')})" if interpret(a) and b.strip() else a for a, b in pairs
        ]
        form, body = replace(form, header=header, first_row=form.first_row + 1), body[1:]
    rows = [dialect.split(line, form.separator) for line in body if not dialect.is_remark(line)]
    if not rows:
        return Positions(name, [], iter(()))
    layout = decide(name, form.header, rows, options)
    carried = [text for index, text in enumerate(layout.names) if index not in layout.indices]
    table = _Table(name, layout, options, form.header)
    table.any_good = any(table.fault(row) is None for row in rows)
    return Positions(name, carried, table.blocks(itertools.chain(body, lines), form))


def _next_batch(lines: Iterator[str]) -> list[str]:
    batch: list[str] = []
    characters = 0
    while characters < _BLOCK_CHARACTERS and (more := list(itertools.islice(lines, 100))):
        batch += more
        characters += sum(map(len, more))
    return batch


def _is_plain(text: str) -> bool:
    """float() would also take nan, 1_000 and other scripts' digits."""
    return not text.encode().translate(None, b"0123456789+-.eE \n")


class _Table:
    def __init__(
        self, name: str, layout: Layout, options: Options, header: list[str] | None
    ) -> None:
        self.name, self.layout, self.options, self.header = name, layout, options, header
        self.width = len(layout.names)
        self.any_good = True  # or else skipping bad rows would be no advice
        self._without_a_fix = 0

    def _uncommented(self, lines: Iterator[str], separator: str) -> Iterator[str]:
        for line in lines:
            # Before the csv reader, which a quote in a comment would lead astray.
            if line[0] in "#%/" and dialect.is_remark(line) and not self._is_row(line, separator):
                line = "\n"
            yield line

    def _is_row(self, line: str, separator: str) -> bool:
        """A name such as #12 begins a row; "# " always begins a comment."""
        if (re.match(r"(#+|%+|//)\s", line) and separator != "\t") or line.startswith("# "):
            return False
        return self.fault(dialect.split(line, separator)) is None

    def blocks(self, lines: Iterator[str], form: dialect.Dialect) -> Iterator[Block]:
        done = form.first_row
        while batch := _next_batch(lines):
            columns = dialect.plain_columns(batch, form.separator, self.width)
            if columns and (points := self._points(columns)) is not None:
                yield self._assembled(points, columns, range(done + 1, done + 1 + len(batch)))
                done += len(batch)
            else:
                done += yield from self._row_by_row(batch, lines, form.separator, done)
        if self._without_a_fix:
            note(f"{self.name}: {self._without_a_fix} rows have no position, and are left out")

    def _row_by_row(
        self, batch: list[str], later: Iterator[str], separator: str, done: int
    ) -> Generator[Block, None, int]:
        """Returns the count of lines used, which a quoted cell can carry on into `later`."""
        lines = self._uncommented(itertools.chain(batch, later), separator)
        reader, used = dialect.reader(lines, separator), 0
        while used < len(batch):
            rows, numbers, fault = [], [], None
            try:
                while used < len(batch):
                    if row := next(reader):
                        rows.append(row)
                        numbers.append(done + used + 1)
                    used = reader.line_num
            except csv.Error as error:
                fault = f"a quote is out of place, or never closed ({error})"
            if block := self._block(rows, numbers):
                yield block
            if fault:
                reach = f", as far as line {done + reader.line_num}"
                fault += reach if reader.line_num > used + 1 else ""
                bad_row(self.name, done + used + 1, fault, self.options)
                used = reader.line_num
        return used

    def _block(self, rows: list[list[str]], numbers: list[int]) -> Block | None:
        columns = list(zip(*rows, strict=True)) if set(map(len, rows)) == {self.width} else None
        points = self._points(columns) if columns else None
        if points is None:  # something is amiss: go through them one by one
            good = [
                (row, line)
                for row, line in zip(rows, numbers, strict=True)
                if self._keeps(row, line)
            ]
            if not good:
                return None
            numbers = [line for _, line in good]
            columns = list(
                zip(*((row + [""] * self.width)[: self.width] for row, _ in good), strict=True)
            )
            points = self._points(columns)
        assert columns
        assert points is not None
        return self._assembled(points, columns, numbers)

    def _assembled(self, points: Points, columns: _Columns, numbers: Sequence[int]) -> Block:
        carried: Any = [cells for i, cells in enumerate(columns) if i not in self.layout.indices]
        for cells in carried:  # a spreadsheet's sums can look like one more position
            if cells[-1].strip(" :").lower() in ("total", "totals", "sum", "grand total"):
                note(f"{self.name}, line {numbers[-1]}: reading {cells[-1]!r} as a position too")
        msl = None
        if self.layout.is_sea_level:
            msl = points[:, 2].copy()
            points[:, 2] += separations_m(self.name, points[:, 0], points[:, 1], self.options)
        return Block(points, np.full(len(points), self.layout.is_ecef), numbers, carried, msl=msl)

    def _keeps(self, row: list[str], line: int) -> bool:
        if not (fault := self.fault(row)):
            return True
        repeated_header = [cell.strip() for cell in row] == self.header  # files joined by `cat`
        if dialect.is_remark(" ".join(row)) or repeated_header:
            return False
        if len(row) >= self.width and not any(row[i].strip() for i in self.layout.indices):
            self._without_a_fix += 1
        else:
            bad_row(self.name, line, fault, self.options, self.any_good)
        return False

    def fault(self, row: list[str]) -> str | None:
        layout = self.layout
        # With a cell too few or too many, there is no knowing which one it is.
        if len(row) < self.width or any(cell.strip() for cell in row[self.width :]):
            return f"{len(row)} cells where the table has {self.width}"
        for axis, index in enumerate(layout.indices):
            cell, title = row[index], layout.names[index]
            if not cell.strip():
                return f"{title!r} is empty"
            if self._numbers([cell], axis) is None:
                return (
                    f"{title!r} is {cell[:40]!r}, which is not a number as the other rows write it"
                )
        if self._points([(cell,) for cell in row]) is None:
            return (
                "too far away"
                if layout.is_ecef
                else "the latitude, longitude or height is out of range"
            )
        return None

    def _numbers(self, cells: Any, axis: int) -> Points | None:
        """Cells are searched for separators of thousands only if they fail as they are."""
        if unit := self.layout.cell_units[axis]:
            cells = [special.without_unit(cell, unit) for cell in cells]
        values = self._ungrouped_numbers(cells)
        if values is None:
            values = self._ungrouped_numbers(list(map(dialect.ungrouped, cells)))
        is_angle = axis < 2 and not self.layout.is_ecef and self.layout.zone_indices is None
        if values is None and is_angle and self.layout.scales[axis] == 1:
            angles = [self._angle(cell, axis) for cell in cells]
            values = None if None in angles else np.array(angles)
        return values

    def _angle(self, cell: str, axis: int) -> float | None:
        if dialect.is_number(cell):  # which must then be written as the other rows write it
            plain = self._ungrouped_numbers([cell])
            return None if plain is None else plain[0]
        return special.degrees(cell, ("lat", "lon")[axis])

    def _ungrouped_numbers(self, cells: Any) -> Points | None:
        text = "\n".join(cells)
        if not _is_plain(text) or self.layout.decimal_comma:
            if self.layout.decimal_comma is not None and ",."[self.layout.decimal_comma] in text:
                return None
            cells = [cell.replace(",", ".").replace("−", "-").strip() for cell in cells]
            if not _is_plain("\n".join(cells)):
                return None
        try:
            return np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            return None

    def _points(self, columns: _Columns) -> Points | None:
        layout = self.layout
        points = np.zeros((len(columns[0]), 3))
        for axis, (index, scale) in enumerate(zip(layout.indices, layout.scales, strict=True)):
            if (values := self._numbers(columns[index], axis)) is None or abs(values).max() > 1e300:
                return None
            points[:, axis] = values * scale
        if abs(points).max() > _FARTHEST_M:
            return None
        if len(layout.indices) == 2:
            points[:, 2] = layout.missing_height
        if layout.zone_indices is not None:
            parts = [columns[index] for index in layout.zone_indices]
            zones = list(map("".join, zip(*parts, strict=True))) or [self.options.zone or ""] * len(
                points
            )
            if not grid.to_angles(points, zones):
                return None
        if not layout.is_ecef:
            lat, lon = points[:, 0], points[:, 1]
            if abs(lat).max() > 90 + 1e-9 or lon.min() < -180 - 1e-9 or lon.max() > 360:
                return None
            lon[lon > 180 + 1e-9] -= 360
        return points
