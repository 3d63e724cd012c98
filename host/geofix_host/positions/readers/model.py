"""What every reader takes and gives."""

import datetime
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from geofix_host.errors import GeofixError
from geofix_host.geodesy.reference import Points
from geofix_host.messages import note

if TYPE_CHECKING:
    from geofix_host.geodesy.crs import CoordinateSystem

LONGEST_LINE = 65_536  # characters
MOST_COLUMNS = 1024
Cell = str | int | float | None
# The column that `Options.with_shapes` adds, and its values: what each position is a part of.
SHAPE = "geofix:shape"
TRACK = "geofix:track"  # in geofix's own KML and GeoJSON, the name of a line's track
POINT, LINE, ROUTE, OUTLINE, HOLE = "point", "line", "route", "outline", "hole"
PATH = "path"  # KML's line, whose edges are the shortest, and not straight in degrees


@dataclass(frozen=True)
class Options:
    """The flags that settle what a file leaves open."""

    columns: str | None = None
    units: str | None = None
    given: str | None = None  # "ecef", "llh" or "utm", for a table that has several
    geoid_separation: float | None = None
    height: float | None = None
    skip_bad_rows: bool = False
    baud: int | None = None
    count: int | None = None
    seconds: float | None = None
    geoid: str | None = None  # "egm96", or a .gtx file
    altitude: str | None = None  # "sea-level" or "ellipsoid", for one that could be either
    earliest_date: datetime.date | None = None
    zone: str | None = None
    from_crs: "CoordinateSystem | None" = None
    encoding: str | None = None
    needs_height: bool = True  # False if the output can do without
    with_times: bool = False  # a table's, as a column "time" in ISO 8601
    with_shapes: bool = False  # for GPX, KML and GeoJSON


@dataclass
class NamedPath:
    """A track or a route."""

    after_point: int = 0  # in the file, which tells it from others of the same name
    is_route: bool = False
    texts: dict[str, str] = field(default_factory=dict, compare=False)  # its name and desc


@dataclass
class Block:
    """Some positions, each ECEF or else latitude, longitude and height. A height may be NaN."""

    points: Points
    is_ecef: Points
    lines: Sequence[int]
    carried: list[Sequence[Cell]] = field(default_factory=list)  # a sequence for each column
    added: list[Sequence[Cell]] = field(default_factory=list)  # columns after the coordinates
    msl: Points | None = None  # heights above sea level
    starts: Points | None = None  # whether each begins a new segment of a track
    marks: Points | None = None  # whether each is a marked point, and no part of the track
    paths: Points | None = None  # the track or route that each is part of, as a NamedPath or None
    ecef: Points | None = None  # once converted, when no point is ECEF any longer

    def where(self, kept: Points) -> "Block":
        def some(cells: Sequence[Any]) -> Sequence[Any]:
            return list(itertools.compress(cells, kept))

        arrays = (self.msl, self.starts, self.marks, self.paths, self.ecef)
        rest = (None if each is None else each[kept] for each in arrays)
        carried, added = ([some(cells) for cells in each] for each in (self.carried, self.added))
        return Block(self.points[kept], self.is_ecef[kept], some(self.lines), carried, added, *rest)

    def head(self, count: int) -> "Block":
        return self.where(np.arange(len(self.points)) < count)


@dataclass
class Positions:
    name: str
    carried_names: list[str]
    blocks: Iterator[Block]
    is_track: bool = False
    added_names: list[str] = field(default_factory=list)
    is_log: bool = False  # a tracker's
    is_table: bool = False
    decimal_comma: bool | None = None  # in a table's coordinates, if they show it
    counted: str = "line"  # what a block's `lines` number: in XML and JSON, such as "feature"


def bad_row(
    name: str,
    line: int,
    reason: str,
    options: Options,
    any_good: bool = True,
    counted: str = "line",
) -> None:
    """Stop at a bad row, or with --skip-bad-rows report it. That is no advice unless `any_good`."""
    message = f"{name}, {counted} {line}: {reason}"
    if not options.skip_bad_rows:
        raise GeofixError(f"{message}. Mend it{', or pass --skip-bad-rows' * any_good}")
    note(f"{message}; skipped")
