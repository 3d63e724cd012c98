"""Positions from a table, a block of rows at a time."""

import csv
import itertools
import operator
import re
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geofix_host.errors import GeofixError
from geofix_host.geodesy.reference import Points
from geofix_host.messages import note, number_of
from geofix_host.positions.readers.heights import Heights
from geofix_host.positions.readers.model import MOST_COLUMNS, Block, Options, Positions, bad_row
from geofix_host.positions.readers.records import is_event
from geofix_host.positions.tables import cells as special
from geofix_host.positions.tables import dialect, qualifiers, times
from geofix_host.positions.tables.grid import Columns
from geofix_host.positions.tables.headers import interpret
from geofix_host.positions.tables.layout import Column, Layout, decide, is_units_row

_SAMPLE_ROWS = 200
_MOST_HEAD_LINES, _MOST_HEAD_CHARACTERS = 100_000, 16_000_000
_BLOCK_CHARACTERS = 250_000
_FARTHEST_M = 1e12
_NO_FIX = "it has no fix"
_UNKNOWN = {"", "nan", "na", "n/a", "null", "none", "-"}
_NAMES = ("name", "station", "site", "point", "label", "satellite")
_SUMMARIES = {
    spell(word + colon)
    for word in ("total", "totals", "grand total", "sum", "average", "mean")
    for spell in (str.lower, str.upper, str.title, str.capitalize)
    for colon in ("", ":")
}


def read(name: str, lines: Iterator[str], options: Options) -> Positions:
    head: list[str] = []
    rows_seen = characters = 0
    for line in lines:
        head.append(line)
        rows_seen, characters = rows_seen + (not dialect.is_remark(line)), characters + len(line)
        if (
            rows_seen == _SAMPLE_ROWS
            or len(head) > _MOST_HEAD_LINES
            or characters > _MOST_HEAD_CHARACTERS
        ):
            break
    if any(
        max(map(line.count, ",;\t|")) > MOST_COLUMNS or len(line.split()) > 4 * MOST_COLUMNS
        for line in head
    ):
        raise GeofixError(f"{name} has more than {MOST_COLUMNS} columns: delete those not in use")
    if not options.columns and (mend := dialect.for_names_with_spaces(head)):
        head, lines = list(map(mend, head)), map(mend, lines)
    form = dialect.detect(head)
    if not options.columns and dialect.has_only_wkt_shapes(form, head):
        raise GeofixError(
            f"{name} has lines or polygons in WKT, of which geofix reads only points: "
            "export it as GeoJSON or KML"
        )
    if form is None:
        raise GeofixError(f"{name} holds no table of positions, nor any format that geofix reads")
    if form.titles:
        note(f"{name}: the data begins after line {form.first_row}")
    body = head[form.first_row :]
    if wkt := dialect.for_wkt(form, body, bool(options.from_crs and options.from_crs.is_grid)):
        form, body, lines = wkt[0], list(map(wkt[1], body)), map(wkt[1], lines)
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
    # If every line is marked as a comment, the marks may begin names such as #12.
    sample = [line for line in body if not dialect.is_remark(line)] or filter(str.strip, body)
    rows = [dialect.split(line, form.separator) for line in itertools.islice(sample, _SAMPLE_ROWS)]
    if not rows:
        return Positions(name, [], iter(()), is_table=True)
    headings, widest = len(list(filter(None, form.header or []))), max(map(len, rows))
    if headings > widest and len(rows) > 1:
        raise GeofixError(
            f"{name} has {headings} headings, and only {widest} cells in a row: "
            "mend the header, so that each heading is above its column"
        )
    layout = decide(name, form.header or [], head[: form.first_row], rows, options)
    table = _Table(name, layout, options, form.header, rows)
    blocks = table.blocks(itertools.chain(body, lines), form)
    return Positions(
        name,
        table.carried_names,
        blocks,
        table.is_track,
        is_table=True,
        decimal_comma=layout.decimal_comma,
    )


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


def are_named_points(names: list[str], rows: list[list[str]]) -> bool:
    """Survey points have times too. A track has one name, or none but at its marks."""
    columns = (i for i, title in enumerate(names) if title.lower() in _NAMES)
    samples = ([row[i].strip() for row in rows if len(row) > i] for i in columns)
    return any(
        all(cells) and 2 * sum(map(operator.ne, cells, cells[1:])) >= len(cells)
        for cells in samples
    )


class _Table:
    def __init__(
        self,
        name: str,
        layout: Layout,
        options: Options,
        header: list[str] | None,
        rows: list[list[str]],
    ) -> None:
        self.name, self.layout, self.options, self.header = name, layout, options, header
        self.width, names = len(layout.names), layout.names
        self._heights = Heights(name, options)
        self._hemispheres = qualifiers.hemisphere_columns(name, layout, rows)
        if not (options.columns or options.units):
            qualifiers.refuse_other_terms(name, layout, rows, [*self._hemispheres.values()])
        self._no_fix_marks = qualifiers.no_fix_marks(names)
        self._clock = times.clock_of(name, names, rows, options.with_times)
        # A logger writes zeros until it has a fix. In a list of places, 0, 0 is one more place.
        self._is_a_log = bool(self._clock or re.search("(?i)time|sats|satellites", " ".join(names)))
        self._any_good = any(self.fault(row) is None for row in rows)
        self._without_a_fix = self._count = 0
        self._sum = 0.0  # of the first coordinate
        self._told_of_a_comment = False
        taken = [column.index for column in layout.position]
        self._written_clock = self._clock if options.with_times else None
        taken += self._written_clock.indices if self._written_clock else ()
        self._carried = [index for index in range(self.width) if index not in taken]
        self.carried_names = ["time"] * bool(self._written_clock) + [
            names[i] for i in self._carried
        ]
        self.is_track = bool(self._clock) and not are_named_points(names, rows)

    def _is_comment(self, line: str, separator: str, number: int) -> bool:
        """A line that fits the table is a row, though its name begins as a comment does."""
        if not line.lstrip(' \t"').startswith(dialect.COMMENT_MARKS):
            return False
        row = dialect.split(line, separator)
        if self.fault(row) is None and not (separator == " " and row[0] in dialect.COMMENT_MARKS):
            return False
        if sum(map(dialect.is_number, row)) >= 2 and not self._told_of_a_comment:
            self._told_of_a_comment = True
            note(f"{self.name}, line {number}: left out as a comment, as are others like it")
        return not line.startswith('"') or len(row) >= self.width  # or a quoted name goes on

    def blocks(self, lines: Iterator[str], form: dialect.Dialect) -> Iterator[Block]:
        done = form.first_row
        while batch := _next_batch(lines):
            done += yield from self._batch(batch, lines, form.separator, done)
        if self._without_a_fix:
            lacking = number_of(
                self._without_a_fix, "row has no fix, and is", "rows have no fix, and are"
            )
            note(f"{self.name}: {lacking} left out")
        self._heights.tell_of_the_unknown()

    def _batch(
        self, batch: list[str], later: Iterator[str], separator: str, done: int
    ) -> Generator[Block, None, int]:
        """Returns the count of lines used, which a quoted cell can carry on into `later`."""

        def uncommented() -> Iterator[str]:
            """Before the csv reader, which a quote in a comment would lead astray."""
            for count, line in enumerate(itertools.chain(batch, later)):
                begins_a_row = count == used  # and is not inside a quoted cell
                is_comment = begins_a_row and self._is_comment(line, separator, done + count + 1)
                yield "\n" if is_comment else line

        used: int = 0
        reader = dialect.reader(uncommented(), separator)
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

    def _assembled(self, points: Points, columns: Columns, numbers: Sequence[int]) -> Block:
        carried: Any = [columns[index] for index in self._carried]
        if clock := self._written_clock:
            spelt = zip(*(columns[index] for index in clock.indices), strict=True)
            carried.insert(0, [clock.text(*cells) or " ".join(cells).strip() for cells in spelt])
        block = Block(points[:, :3], np.full(len(points), self.layout.is_ecef), numbers, carried)
        block.msl = points[:, 3]
        if self.is_track and {"marked", "event"} & set(self.carried_names):
            rows = (zip(self.carried_names, row, strict=True) for row in zip(*carried, strict=True))
            block.marks = np.array([is_event(dict(row)) for row in rows])
        firsts = self._numbers(columns, self.layout.position[0]) if self.layout.to_angles else None
        firsts = points[:, 0] if firsts is None else firsts  # sums are lost in a projection
        if (summaries := self._summaries(firsts, carried, numbers)).any():
            block = block.where(~summaries)
        self._heights.settle(block)
        return block

    def _summaries(self, firsts: Points, carried: Columns, numbers: Sequence[int]) -> Points:
        """Rows of sums and means. A place may be called Total too, so they must add up."""
        found = np.zeros(len(firsts), bool)
        labelled = (cells for cells in carried if not _SUMMARIES.isdisjoint(cells))
        for row, label in enumerate(next(labelled, ())):
            if label in _SUMMARIES:
                above = firsts[:row][~found[:row]]
                total, count = self._sum + above.sum(), self._count + len(above)
                if np.isclose(firsts[row], [total, total / max(count, 1)], rtol=1e-4).any():
                    found[row] = True
                    self._tell_of_a_summary(label, numbers[row])
        self._sum, self._count = self._sum + firsts[~found].sum(), self._count + (~found).sum()
        return found

    def _tell_of_a_summary(self, label: str, line: int) -> None:
        note(f"{self.name}, line {line}: {label!r} is no position, and is left out")

    def _keeps(self, row: list[str], line: int) -> bool:
        if not (fault := self.fault(row)):
            return True
        repeated_header = [cell.strip() for cell in row] == self.header  # files joined by `cat`
        if dialect.is_remark(" ".join(row)) or repeated_header:
            return False
        is_whole = len(row) >= self.width
        place = (row[each.index].strip().lower() for each in self.layout.position)
        is_empty = is_whole and _UNKNOWN.issuperset(place)
        cells = zip(map(interpret, self.layout.names), row, strict=False)
        lats = (cell.strip().lower() for said, cell in cells if said and said.role == "lat")
        if is_empty and not _UNKNOWN.issuperset(lats):
            bad_row(
                self.name, line, "it has no ECEF: give --from llh", self.options, self._any_good
            )
        elif "range" in fault and (labels := _SUMMARIES.intersection(row)):
            self._tell_of_a_summary(labels.pop(), line)
        elif is_empty or fault == _NO_FIX:
            self._without_a_fix += 1
        else:
            bad_row(self.name, line, fault, self.options, self._any_good)
        return False

    def _lacks_a_fix(self, columns: Columns) -> bool:
        marks = self._no_fix_marks
        if any(cell.strip().lower() in marks[i] for i in marks for cell in set(columns[i])):
            return True
        place = (columns[each.index] for each in self.layout.position[: 2 + self.layout.is_ecef])
        texts = map("".join, zip(*place, strict=True)) if self._is_a_log else ()
        return any("0" in text and not text.strip("0.,+- ") for text in texts)

    def fault(self, row: list[str]) -> str | None:
        # With a cell too few or too many, there is no knowing which one it is.
        if len(row) < self.width or any(cell.strip() for cell in row[self.width :]):
            return f"{number_of(len(row), 'cell')} where the table has {self.width}"
        columns = [(cell,) for cell in row]
        if self._lacks_a_fix(columns):
            return _NO_FIX
        if self._points(columns) is not None:
            return None
        for column in filter(None, [*self.layout.position, self.layout.msl]):
            if self._numbers(columns, column) is None:
                cell = row[column.index]
                why = f"{cell[:40]!r}, which is not a number as the other rows write it"
                return f"{column.title!r} is {why if cell.strip() else 'empty'}"
        if system := self.options.from_crs:
            return f"the position is beyond the range in which PROJ can convert {system.name}"
        amiss = "hemisphere, " * bool(self._hemispheres) + "latitude, longitude or height"
        return f"the {'position' if self.layout.is_ecef else amiss} is out of range"

    def _numbers(self, columns: Columns, column: Column) -> Points | None:
        """In metres or degrees. A height may be empty, and is then NaN."""
        cells, layout = columns[column.index], self.layout
        is_known = np.ones(len(cells), bool)
        if column not in layout.position[: 2 + layout.is_ecef]:
            is_known = np.array([cell.strip().lower() not in _UNKNOWN for cell in cells])
            cells = list(itertools.compress(cells, is_known))
        if column.cell_unit:
            cells = [special.without_unit(cell, column.cell_unit) for cell in cells]
        values = self._ungrouped_numbers(cells)
        if values is None:  # only now, as it is slow
            values = self._ungrouped_numbers(list(map(dialect.ungrouped, cells)))
        if values is None and column.is_angle and column.scale == 1:
            angles = [self._angle(cell, column.heading.role) for cell in cells]
            values = None if None in angles else np.array(angles)
        if values is None or (abs(values) > _FARTHEST_M / abs(column.scale)).any():
            return None
        scaled = np.full(len(is_known), np.nan)
        scaled[is_known] = values * column.scale
        return scaled

    def _angle(self, cell: str, role: str) -> float | None:
        if dialect.is_number(cell):  # which must then be written as the other rows write it
            plain = self._ungrouped_numbers([cell])
            return None if plain is None else plain[0]
        return special.degrees(cell, role)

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

    def _points(self, columns: Columns) -> Points | None:
        """Three coordinates, and the height above sea level."""
        layout = self.layout
        if self._lacks_a_fix(columns):
            return None
        points = np.full((len(columns[0]), 4), np.nan)
        for axis, column in [*enumerate(layout.position), (3, layout.msl)]:
            values = self._numbers(columns, column) if column else np.nan
            is_spare = axis == len(layout.position) == 3  # sea level, beside another height
            if values is None and not is_spare:
                return None
            points[:, axis] = values
        for axis, index in self._hemispheres.items():
            letters = (cell.strip().lower() for cell in columns[index])
            signs = np.array([qualifiers.SIGNS[axis].get(letter, 0) for letter in letters])
            if not signs.all() or ((points[:, axis] < 0) & (signs > 0)).any():
                return None
            points[:, axis] = abs(points[:, axis]) * signs
        if layout.to_angles:
            if not (angles := layout.to_angles(points[:, 0], points[:, 1], columns)):
                return None
            points[:, 0], points[:, 1] = angles
        if not layout.is_ecef:
            lat, lon = points[:, 0], points[:, 1]
            if abs(lat).max() > 90 + 1e-9 or lon.min() < -180 - 1e-9 or lon.max() > 360:
                return None
            lon[lon > 180 + 1e-9] -= 360
        return points
