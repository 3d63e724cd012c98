"""What every writer is given."""

import datetime
import itertools
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from html import escape
from typing import IO

import numpy as np

from geofix_host.positions.readers.heights import separations_m
from geofix_host.positions.readers.model import Block, Cell, NamedPath, Options

COORDINATES = ["lat_deg", "lon_deg", "height_m", "x_m", "y_m", "z_m"]
METRES_A_DEGREE = 111_195
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:[0-5]\d(\.\d+)?(Z|[-+]\d\d:\d\d)?")
_TITLES = ("name", "station", "site", "id", "satellite")
# A gap is a pause of this long, and this many times the usual one.
_SHORTEST_GAP_S, _GAP_RATIO = 10, 5
_SHORTEST_GAP_IN_A_LOG_S = 150  # a tracker at rest logs once a minute, and flags its own losses
_FIRST_GAP_S = 300  # while the usual pause is not yet known
_LIVE_LINE_STEPS = 60  # a line is written only once it ends, so a live one is kept short


@dataclass(slots=True)
class Row:
    numbers: list[str]  # the six coordinates
    cells: dict[str, Cell]
    msl_m: float | None
    time: str | None  # if it has one in ISO 8601
    starts_segment: bool  # never the first row
    is_mark: bool
    path: NamedPath | None
    moment: datetime.datetime | None = None  # of a fix of the track
    seconds: float = 0  # the same as a Unix time

    def read_time(self) -> None:
        try:
            self.moment = moment = datetime.datetime.fromisoformat(self.time or "")
        except ValueError:
            return
        self.seconds = (
            moment if moment.tzinfo else moment.replace(tzinfo=datetime.UTC)
        ).timestamp()

    @property
    def track_name(self) -> str | None:
        return self.path.texts.get("name") if self.path else None

    def title(self, any_will_do: bool) -> Cell:
        known = {name.lower(): cell for name, cell in self.cells.items() if cell not in (None, "")}
        if self.is_mark and known.get("event", "mark") != "mark":  # such as "leave yard"
            return " ".join(str(known[key]) for key in ("event", "name") if key in known)
        spare = next(iter(known.values()), None) if any_will_do else None
        return next((known[key] for key in _TITLES if key in known), spare)


class _Gaps:
    def __init__(self, shortest_s: float) -> None:
        self._shortest_s = shortest_s
        self._last: float | None = None
        self._usual_s: float | None = None

    def is_after_one(self, now: float) -> bool:
        pause_s, self._last = abs(now - (self._last or now)), now
        longest_s = (
            max(self._shortest_s, _GAP_RATIO * self._usual_s) if self._usual_s else _FIRST_GAP_S
        )
        if pause_s:  # a gap counts only a little, so a slower pace is learnt but one gap is not
            self._usual_s = min(pause_s, 2 * self._usual_s if self._usual_s else pause_s)
        return pause_s > longest_s


@dataclass(frozen=True)
class Table:
    carried_names: list[str]
    blocks: Iterable[Block]
    is_track: bool
    decimals: tuple[int, int] = (11, 6)  # of a degree and of a metre: a micrometre
    added_names: list[str] = field(default_factory=list)
    is_live: bool = False
    is_log: bool = False  # a tracker's, which flags its own losses

    def names(self) -> list[str]:
        """The carried columns' names, changed where they would clash, and then the added ones."""
        taken, names = {*COORDINATES, *self.added_names}, []
        for name in self.carried_names:
            while name in taken:
                name = f"input_{name}"
            taken.add(name)
            names.append(name)
        return names + self.added_names

    def numbers(self, block: Block) -> list[list[str]]:
        """A column of text for each of the COORDINATES. What is unknown is empty."""
        assert block.ecef is not None
        forms = [f"z.{self.decimals[0]}f"] * 2 + [f"z.{self.decimals[1]}f"] * 4
        columns = np.column_stack([block.points, block.ecef]).T.tolist()
        return [
            ["" if math.isnan(value) else format(value, form) for value in column]
            for column, form in zip(columns, forms, strict=True)
        ]

    def with_sea_level(self) -> "Table":
        """For GPX and KML, which know no other height. EGM96 gives it where nothing else has."""

        def completed(block: Block) -> Block:
            lat, lon, height = block.points.T
            msl = np.full(len(lat), np.nan) if block.msl is None else block.msl.copy()
            if (lacking := np.isnan(msl) & ~np.isnan(height)).any():
                separations = separations_m("", lat[lacking], lon[lacking], Options())
                msl[lacking] = height[lacking] - separations
            return replace(block, msl=msl)

        return replace(self, blocks=map(completed, self.blocks))

    def rows(self) -> Iterator[Row]:
        names, has_begun, was_first = self.names(), False, False
        gaps = _Gaps(_SHORTEST_GAP_IN_A_LOG_S if self.is_log else _SHORTEST_GAP_S)
        time_name = next((name for name in names if name.lower() == "time"), "")
        for block in self.blocks:
            unknown = np.full(len(block.points), None)
            arrays = (block.msl, block.starts, block.marks, block.paths)
            notes = ((unknown if each is None else each).tolist() for each in arrays)
            columns = (zip(*self.numbers(block), strict=True), *notes, *block.carried, *block.added)
            for numbers, msl, starts, is_mark, path, *values in zip(*columns, strict=True):
                cells = dict(zip(names, values, strict=True))
                time = cells.get(time_name)
                time = time if _ISO_TIME.fullmatch(str(time)) else None
                msl = None if msl is None or math.isnan(msl) else round(msl, 4)
                row = Row(list(numbers), cells, msl, time, False, bool(is_mark), path)
                if not is_mark:
                    row.read_time()
                    is_first = bool((row.moment and gaps.is_after_one(row.seconds)) or starts)
                    # A tracker that sleeps starts afresh for each fix, and they make one line.
                    row.starts_segment = is_first and has_begun and not (self.is_log and was_first)
                    has_begun, was_first = True, is_first
                yield row

    def segments(self, rows: Iterable[Row], marks: list[Row]) -> Iterator[Iterator[Row]]:
        """Each unbroken run of the track. Marked points are put aside in `marks`."""

        def numbered() -> Iterator[tuple[int, Row]]:
            count, length, last = 0, 0, None
            for row in rows:
                if row.is_mark:
                    marks.append(row)
                    continue
                if row.starts_segment:
                    count, length = count + 1, 0
                elif self.is_live and last and length > _LIVE_LINE_STEPS:
                    count, length = count + 1, 1
                    yield count, last  # so that the two lines meet
                length, last = length + 1, row
                yield count, row

        for _, group in itertools.groupby(numbered(), lambda pair: pair[0]):
            yield (row for _, row in group)

    def pieces(self, line: Iterable[str]) -> Iterable[str]:
        """A live recording may be cut after any piece, so there a line is a single one."""
        return ["".join(line)] if self.is_live else line


def spilled(file: IO[str]) -> Iterator[str]:
    """What has been written to a temporary file."""
    file.seek(0)
    return iter(lambda: file.read(1 << 16), "")


def xml(cell: Cell) -> str:
    text = escape(_NOT_XML.sub("\ufffd", str(cell)))
    return text.replace("\r", "&#13;").replace("\n", "&#10;").replace("\t", "&#9;")
