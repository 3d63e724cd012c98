"""Parts a track into its rides, and the fixes that lie between them.

A move takes the tracker well away from each of the last few places that it was at. A ride is a
few moves or more, with no long rest between any two. So a receiver's wander is no ride, nor are
its jumps away and back, nor the lone fixes of a tracker that wakes every few hours.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from geofix_host.positions.readers.model import NamedPath
from geofix_host.positions.writers.table import METRES_A_DEGREE, Row, Table

_MOVE_M = 50
_FEWEST_MOVES = 4
_PLACES_REMEMBERED = 3  # besides the present one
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


@dataclass
class _Place:
    lat: float
    lon: float
    arrived_s: float  # for the first time: to come back is no move
    moves: int  # that led here from the last rest
    is_settled: bool = False

    def is_near(self, lat: float, lon: float) -> bool:
        east = math.remainder(lon - self.lon, 360) * math.cos(math.radians(lat))
        return METRES_A_DEGREE * math.hypot(lat - self.lat, east) <= _MOVE_M


class _Trail:
    """The last few places that the tracker was at."""

    def __init__(self) -> None:
        self.here = _Place(math.nan, math.nan, arrived_s=0, moves=0)  # until the first fix
        self._before: list[_Place] = []  # the latest first

    @property
    def oldest_s(self) -> float:
        return min(place.arrived_s for place in (self.here, *self._before))

    def follow(self, row: Row, now_s: float) -> None:
        here, lat, lon = self.here, float(row.numbers[0]), float(row.numbers[1])
        if math.isnan(here.lat):
            here.lat, here.lon = lat, lon
        elif not here.is_near(lat, lon):
            known = (place for place in self._before if place.is_near(lat, lon))
            self.here = next(known, _Place(lat, lon, now_s, here.moves + 1))
            others = [place for place in self._before if place is not self.here]
            self._before = [here, *others][:_PLACES_REMEMBERED]
        elif not here.is_settled and now_s >= here.arrived_s + _MARGIN_S:
            # Or a stop just short of a move would wander into one.
            here.lat, here.lon, here.is_settled = lat, lon, True

    def rest_here(self) -> None:
        self.here.moves, self._before = 0, []


class _Sorter:
    """Each fix waits until it is known whether it is part of a ride."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[float, Row]] = deque()
        self._trail = _Trail()
        self._path: NamedPath | None = None
        self._count = 0
        self._is_riding = False
        self._rested_to_s = -math.inf  # the end of the rest from which the present moves began

    def _release(self, until_s: float, kind: type[NamedPath], keep: int = 0) -> Iterator[Row]:
        while len(self._waiting) > keep and self._waiting[0][0] <= until_s:
            _, row = self._waiting.popleft()
            if type(self._path) is not kind:
                # What comes before the first ride may be all of a sleeping tracker's travels.
                word = "Ride" if kind is Ride else "Stop" if self._count else ""
                name = f"{word} {_name(row)}".strip()
                self._path = kind(self._count, texts={"name": name} if name else {})
                row.starts_segment = self._count > 0
            row.path = self._path
            self._count += 1
            yield row

    def _end_moves(self) -> Iterator[Row]:
        if self._is_riding:
            arrived_s = self._trail.here.arrived_s
            is_short = self._waiting[-1][0] - arrived_s <= _SHORT_WAIT_S
            yield from self._release(math.inf if is_short else arrived_s + _MARGIN_S, Ride)
            self._path = None  # the next ride is another, even if no fix lies between them
        self._is_riding = False
        self._trail.rest_here()

    def _end_of_the_rest_s(self, first_move_s: float) -> float:
        """The fixes up to this time are no part of a ride that begins with that move."""
        if not self._waiting or first_move_s - self._waiting[0][0] <= _SHORT_WAIT_S:
            return -math.inf
        margin_s, last_fix_s = first_move_s - _MARGIN_S, self._waiting[-1][0]
        # A tracker that sleeps has no fix within the margin to show where it set off.
        return min(margin_s, last_fix_s - 1) if first_move_s - last_fix_s < _REST_S else margin_s

    def add(self, row: Row, now_s: float) -> Iterator[Row]:
        trail = self._trail
        if now_s - trail.here.arrived_s >= _REST_S:
            yield from self._end_moves()
        was_resting = trail.here.moves == 0
        if row.moment:
            trail.follow(row, now_s)
        if was_resting and trail.here.moves:
            self._rested_to_s = self._end_of_the_rest_s(now_s)
        self._waiting.append((now_s, row))
        if self._is_riding:  # the later moves may yet prove to be jumps
            yield from self._release(trail.oldest_s, Ride, keep=1)
        elif trail.here.moves >= _FEWEST_MOVES:
            self._is_riding = True
            yield from self._release(self._rested_to_s, NoRide)
        elif not trail.here.moves or now_s - trail.here.arrived_s > _SHORT_WAIT_S:
            trail.rest_here()
            yield from self._release(now_s - 2 * _SHORT_WAIT_S, NoRide)
        yield from self._release(now_s, Ride if self._is_riding else NoRide, keep=_MOST_WAITING)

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
    sorter = _Sorter()
    clock_s, last = 0.0, None  # which only goes forward, though a log's times may not
    for row in table.rows():
        if row.is_mark or row.path:
            yield row
            continue
        if row.moment:
            clock_s += abs(row.seconds - (last or row).seconds)
            last = row
        yield from sorter.add(row, clock_s)
        if not last:  # no ride begins before the first time, so nothing need wait
            yield from sorter.finish()
    yield from sorter.finish()
