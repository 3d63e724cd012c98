"""Parts a track into its rides, and the fixes that lie between them.

A move is a fix that is well away from where the last move ended. A ride is a few moves or more,
with no long rest between any two. So a receiver's wander is no ride, and neither are the lone
fixes of a tracker that wakes every few hours.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from geofix_host.positions.readers.model import NamedPath
from geofix_host.positions.writers.table import METRES_A_DEGREE, Row, Table

_MOVE_M = 50
_FEWEST_MOVES = 4
_REST_S = 3600
_MARGIN_S = 120  # a ride's part of the rests on each side, in which a walker makes one move
_SHORT_WAIT_S = 600  # a tracker that is on for no longer before or after a ride was not parked
_MOST_WAITING = 40_000  # over an hour at 10 Hz: it bounds the memory even if a clock stands still


@dataclass
class Ride(NamedPath):
    pass


@dataclass
class NoRide(NamedPath):
    """All the fixes from one ride to the next."""


def _name(row: Row) -> str:
    return f"{row.moment:%Y-%m-%d %H:%M %Z}".strip() if row.moment else ""


class _Moves:
    def __init__(self) -> None:
        self._place: tuple[float, float] | None = None
        self._settles_at_s = math.inf

    def is_one(self, row: Row, now_s: float) -> bool:
        place = lat, lon = float(row.numbers[0]), float(row.numbers[1])
        from_lat, from_lon = self._place or place
        east = math.remainder(lon - from_lon, 360) * math.cos(math.radians(lat))
        has_moved = METRES_A_DEGREE * math.hypot(lat - from_lat, east) > _MOVE_M
        if has_moved or not self._place:
            self._place, self._settles_at_s = place, now_s + _MARGIN_S
        elif now_s >= self._settles_at_s:  # or a stop just short of a move would wander into one
            self._place, self._settles_at_s = place, math.inf
        return has_moved


class _Sorter:
    """Each fix waits until it is known whether it is part of a ride."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[float, Row]] = deque()
        self._path: NamedPath | None = None
        self._count = self._moves = 0
        self._first_move_s = self._last_move_s = 0.0

    def _release(self, until_s: float, kind: type[NamedPath], keep: int = 0) -> Iterator[Row]:
        while len(self._waiting) > keep and self._waiting[0][0] <= until_s:
            _, row = self._waiting.popleft()
            if type(self._path) is not kind:
                name = ("Ride " if kind is Ride else "") + _name(row)
                self._path = kind(self._count, texts={"name": name.strip()} if name else {})
                row.starts_segment = self._count > 0
            row.path = self._path
            self._count += 1
            yield row

    def _end_moves(self) -> Iterator[Row]:
        if self._moves >= _FEWEST_MOVES and self._waiting:
            is_short = self._waiting[-1][0] - self._last_move_s <= _SHORT_WAIT_S
            yield from self._release(math.inf if is_short else self._last_move_s + _MARGIN_S, Ride)
        if self._moves >= _FEWEST_MOVES:
            self._path = None  # the next ride is another, even if no fix lies between them
        self._moves = 0

    def add(self, row: Row, now_s: float, is_a_move: bool) -> Iterator[Row]:
        if self._moves and now_s - self._last_move_s >= _REST_S:
            yield from self._end_moves()
        self._waiting.append((now_s, row))
        if not self._moves:
            yield from self._release(now_s - 2 * _SHORT_WAIT_S, NoRide)
            self._first_move_s = now_s
        if is_a_move:
            self._moves, self._last_move_s = self._moves + 1, now_s
            waited_s = self._first_move_s - self._waiting[0][0]
            if self._moves == _FEWEST_MOVES and waited_s > _SHORT_WAIT_S:
                yield from self._release(self._first_move_s - _MARGIN_S, NoRide)
        kind = Ride if self._moves >= _FEWEST_MOVES else NoRide
        if is_a_move and kind is Ride:
            yield from self._release(now_s, Ride)
        elif len(self._waiting) > _MOST_WAITING:
            yield from self._release(now_s, kind, keep=_MOST_WAITING)

    def finish(self) -> Iterator[Row]:
        yield from self._end_moves()
        yield from self._release(math.inf, NoRide)


def in_tracks(table: Table) -> Iterator[Row]:
    """The rows, each fix with its track as its `path`. An input's own tracks are kept.

    The fixes stay in order, but a marked point may come before fixes that are earlier.
    """
    if table.is_live or not table.is_track:
        yield from table.rows()
        return
    sorter, moves = _Sorter(), _Moves()
    clock_s, last = 0.0, None  # which only goes forward, though a log's times may not
    for row in table.rows():
        if row.is_mark or row.path:
            yield row
            continue
        if row.moment:
            clock_s += abs(row.seconds - (last or row).seconds)
            last = row
        yield from sorter.add(row, clock_s, bool(row.moment) and moves.is_one(row, clock_s))
        if not last:  # no ride begins before the first time, so nothing need wait
            yield from sorter.finish()
    yield from sorter.finish()
