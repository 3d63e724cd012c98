"""What every reader takes and gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from geofix_host.errors import GeofixError
from geofix_host.geodesy.reference import Points
from geofix_host.messages import note

LONGEST_LINE = 65_536  # characters
Cell = str | int | float | None


@dataclass(frozen=True)
class Options:
    """The flags that settle what a file leaves open."""

    columns: str | None = None
    units: str | None = None
    given: str | None = None  # "ecef" or "llh", for a table that has both
    geoid_separation: float | None = None
    height: float | None = None
    skip_bad_rows: bool = False
    baud: int | None = None
    count: int | None = None
    seconds: float | None = None


@dataclass
class Block:
    """Some positions, each ECEF or else latitude, longitude and height."""

    points: Points
    is_ecef: Points
    lines: Sequence[int]
    carried: list[Sequence[Cell]] = field(default_factory=list)  # a sequence for each column

    def head(self, count: int) -> "Block":
        carried = [column[:count] for column in self.carried]
        return Block(self.points[:count], self.is_ecef[:count], self.lines[:count], carried)


@dataclass
class Positions:
    name: str
    carried_names: list[str]
    blocks: Iterator[Block]
    is_track: bool = False


def bad_row(name: str, line: int, reason: str, options: Options) -> None:
    """Stop at a bad row, or with --skip-bad-rows report it."""
    message = f"{name}, line {line}: {reason}"
    if not options.skip_bad_rows:
        raise GeofixError(f"{message}. Mend it, or pass --skip-bad-rows")
    note(f"{message}; skipped")
