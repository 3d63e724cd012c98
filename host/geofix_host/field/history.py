"""Living a life, and what was seen of it. Times are seconds from its start."""

import datetime
import json
import re
from bisect import insort
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter
from typing import NamedTuple

from geofix_host.errors import BoardError
from geofix_host.field.field import Field
from geofix_host.field.life import BUTTON, Happening, Life, Plan
from geofix_host.field.reception import Reception, Sent
from geofix_host.field.server import Mood, Report
from geofix_host.field.wakes import FALLING_ASLEEP_S, Wake, Watch
from geofix_host.field.world import PowerLost
from geofix_host.positions import rides, tracklog
from geofix_host.positions.tracklog import LoggedFix
from geofix_host.simulator.playback import Playback
from geofix_host.simulator.route import Route
from geofix_host.simulator.scenario import Instant
from geofix_host.testing import crash

LONGEST_NAP_S = 1
OTHER_FILE = "/photos.bin"
_FIXES_A_DOWNLOAD = 500  # which no log that works has had to drop meanwhile
_WAKES_A_DOWNLOAD = 100
_HOLD_S = 1.2
_ROUSE_S = 0.5
_LONGEST_LAST_WAKE_S = 600
_FENCE_LINE = re.compile(r'^\{"class":"FENCE.*\n', re.MULTILINE)
_LOOK = "(tracker.trip.distance_mm, list(tracker.trip.start or ()), tracker.trip.moving_s)"
_WHEN = attrgetter("seconds")
_HEAP = "(__import__('gc').collect(), __import__('gc').mem_alloc())[1]"
_FILL = """\
with open({path!r}, "wb") as _file:
    for _ in range({kb}):
        _file.write(bytes(1024))
"""


class Point(NamedTuple):
    """In the log, or at the server. `event` is "mark", "enter", "leave" or None."""

    seconds: float
    place: complex
    event: str | None
    name: str | None
    msl_m: float | None
    height_m: float | None  # above the ellipsoid, which a report does not give


class Mark(NamedTuple):
    asked_s: float
    name: str | None
    is_acknowledged: bool


class Told(NamedTuple):
    """A line of the console about a fence."""

    seconds: float
    name: str
    is_inside: bool
    is_crossing: bool


class Look(NamedTuple):
    seconds: float
    trip_m: float
    trip_start: list[int]
    moving_s: int


class Download(NamedTuple):
    seconds: float
    points: list[Point]
    damaged_bytes: int
    has_lost_the_other_file: bool


class Sorted(NamedTuple):
    """A fix of the last download, and the name of the ride that the host puts it in, if any."""

    seconds: float
    ride: str | None


@dataclass
class History:
    plan: Plan
    sent: list[Sent] = field(default_factory=list)
    cuts_s: list[float] = field(default_factory=list)
    stops_s: list[float] = field(default_factory=list)  # the cuts, and the end of each sleep
    wakes: list[Wake] = field(default_factory=list)
    presses_s: list[float] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    told: list[Told] = field(default_factory=list)
    looks: list[Look] = field(default_factory=list)
    heap_bytes: list[tuple[float, int]] = field(default_factory=list)
    faults: list[tuple[float, str]] = field(default_factory=list)
    downloads: list[Download] = field(default_factory=list)
    reports: list[Point] = field(default_factory=list)
    rides: list[Sorted] = field(default_factory=list)
    erases: int = 0
    msl_m: float = 0  # of every fix that was sent
    height_m: float = 0


def live(life: Life, on_output: Callable[[str], object] = len, more_code: str = "") -> History:
    """`more_code` is added to the life's board file."""
    plan = Plan(life)
    with Field(
        flash_kb=life.flash_kb,
        first_ticks_ms=plan.first_ticks_ms,
        longest_nap_ms=1000 * LONGEST_NAP_S,
    ) as place:
        return _Living(plan, place, on_output).to_the_end(plan.board_file + more_code)


class _SleepyReception(Reception):
    """`sent` leaves out the fixes that a receiver does not make, in or just after a standby."""

    has_fix: Callable[[Instant], bool]
    latest: Instant

    def instant(self, route: Route, seconds: float) -> Instant:
        self.latest = super().instant(route, seconds)
        return self.latest

    def on_the_wire(self, seconds: float, data: bytes) -> bytes:
        is_noted = self.sent and self.sent[-1].seconds == round(seconds)
        if is_noted and not (data and self.has_fix(self.latest)):
            self.sent.pop()
        return data


class _Living:
    def __init__(self, plan: Plan, place: Field, on_output: Callable[[str], object]) -> None:
        self._plan, self._field, self._on_output = plan, place, on_output
        self._history = History(plan)
        self._other_file_bytes: int | None = None
        self._points: dict[int, tuple[LoggedFix, Point]] = {}  # by the `id` of their records
        self._day_s = cache(self._start_of)
        self._start_s = plan.start.replace(tzinfo=datetime.UTC).timestamp()
        self._coming: list[Happening] = []
        self._watch = Watch(place) if plan.life.sleep_s else None

    def to_the_end(self, board_file: str) -> History:
        plan, place, history = self._plan, self._field, self._history
        place.allow("")  # an invariant judges the faults
        playback = Playback(rate_hz=1 / plan.life.fix_every_s, messages=plan.messages.split())
        playback.scenario = reception = _SleepyReception(
            plan.route,
            plan.start,
            plan.outages,
            plan.wild,
            lambda: place.is_running,
            plan.random("wander"),
        )
        reception.has_fix = playback.device.has_fix
        place.receiver.start(playback)
        place.start(board_file)
        every_s = _WAKES_A_DOWNLOAD * plan.life.sleep_s or _FIXES_A_DOWNLOAD * plan.life.fix_every_s
        downloads = [
            Happening(at + 0.7, "download") for at in range(every_s, plan.seconds, every_s)
        ]
        in_time = (each for each in plan.happenings + downloads if each.seconds < plan.seconds)
        self._coming = sorted(in_time, key=_WHEN)
        self._coming.append(Happening(plan.seconds + 0.7, "pass", (0,)))
        self._live()
        if watch := self._watch:
            while not watch.is_asleep and place.seconds < plan.seconds + _LONGEST_LAST_WAKE_S:
                self._pass(1)
            self._pass(FALLING_ASLEEP_S)
            history.wakes = watch.wakes
        self._download()
        history.sent, history.erases = reception.sent, place.flash.erases.total()
        history.height_m = float(reception.latest.llh[2])
        history.msl_m = history.height_m - reception.latest.separation_m
        history.stops_s = [seconds for seconds, _ in place.stops]
        history.cuts_s = [seconds for seconds, cause in place.stops if cause != "deep sleep"]
        history.reports = [point for r in place.server.reports if (point := self._reported(r))]
        history.rides = self._rides()
        return history

    def _live(self) -> None:
        """Up to the last happening. A wake may add some of its own."""
        while self._coming:
            wait_s = max(self._coming[0].seconds - self._field.seconds, 0)
            if self._watch and wait_s > self._watch.patience_s:
                self._pass(self._watch.patience_s)
                continue
            _, what, how = self._coming.pop(0)
            self._pass(wait_s)
            with suppress(PowerLost):
                getattr(self, "_" + what)(*how)
            if self._watch:  # which must see at once if that has stopped the board
                self._pass(0)

    def _pass(self, seconds: float) -> None:
        self._field.sleep(seconds)
        output = self._field.take_output()
        self._on_output(output)
        if self._watch and (wake := self._watch.look(output)):
            for happening in self._plan.draw_a_wake(wake.start_s):
                insort(self._coming, happening, key=_WHEN)
        for line in map(json.loads, _FENCE_LINE.findall(output)):
            when = datetime.datetime.fromisoformat(line["time"]).replace(tzinfo=None)
            seconds = (when - self._plan.start).total_seconds()
            told = Told(seconds, line["name"], line["inside"], line["class"] == "FENCE")
            self._history.told.append(told)
        for fault in crash.faults(output, 0):
            self._history.faults.append((self._field.seconds, crash.in_words(fault)))

    def _link(self, state: Mood) -> None:
        if state == "down":
            self._field.network.down()
        else:
            self._field.network.up()
            self._field.server.mood = state

    def _cut(self, off_s: float, in_write: int) -> None:
        if in_write:
            self._field.power_cut_in_write(in_write, off_s)
        else:
            self._field.power_cut(off_s)

    def _mark(self, number: int) -> None:
        asked_s, is_acknowledged = self._field.seconds, False
        if self._watch and self._watch.is_asleep:
            return  # no code runs on a real board then
        with suppress(PowerLost, BoardError):
            # As a literal, each name would stay in the board's heap.
            is_acknowledged = self._field.run(f"tracker.mark('point %d' % {number})")
        self._history.marks.append(Mark(asked_s, f"point {number}", is_acknowledged))

    def _rouse(self, seconds: float = _ROUSE_S) -> None:
        self._history.presses_s.append(self._field.seconds)
        self._field.press(BUTTON, seconds)

    def _press(self, number: int) -> None:
        stops = len(self._field.stops)
        self._rouse(_HOLD_S)
        asked_s, is_acknowledged = self._field.seconds, False
        with suppress(PowerLost):
            if self._plan.has_display:
                is_acknowledged = self._field.screen().startswith("Marked")
            elif len(self._field.stops) == stops:  # only the flash can tell
                marks = (record for record in self._field.flash.log().records if record["is_mark"])
                is_acknowledged = any(asked_s - self._point(m).seconds < 2 * _HOLD_S for m in marks)
        self._history.marks.append(Mark(asked_s, None, is_acknowledged))

    def _look(self) -> None:
        trip_mm, start, moving_s = self._field.run(_LOOK)
        self._history.looks.append(Look(self._field.seconds, trip_mm / 1000, start, moving_s))
        self._history.heap_bytes.append((self._field.seconds, self._field.run(_HEAP)))

    def _fill(self, kb: int) -> None:
        kb = min(kb, self._field.flash.free_bytes() // 1024 - 4)
        with suppress(BoardError):  # the flash was full sooner
            self._field.run(_FILL.format(path=OTHER_FILE, kb=kb))
            self._other_file_bytes = 1024 * max(kb, 0)

    def _free(self) -> None:
        self._other_file_bytes = None
        with suppress(BoardError):  # it was never written
            self._field.run(f"__import__('os').remove({OTHER_FILE!r})")

    def _download(self) -> None:
        """Without stopping the tracker or erasing anything."""
        log, size = self._field.flash.log(), self._other_file_bytes
        has_lost = size is not None and self._field.files().get(OTHER_FILE) != bytes(size)
        known, self._points = self._points, {}
        for record in log.records:  # most are those of the last download
            self._points[id(record)] = known.get(id(record)) or (record, self._point(record))
        points = [self._points[id(record)][1] for record in log.records]
        download = Download(self._field.seconds, points, log.damaged_bytes, has_lost)
        self._history.downloads.append(download)

    def _start_of(self, date: int) -> float:
        return (datetime.datetime.strptime(str(date), "%Y%m%d") - self._plan.start).total_seconds()

    def _point(self, record: LoggedFix) -> Point:
        seconds = self._day_s(record["date"]) + record["time_ms"] / 1000
        place = self._plan.route.place_at(record["lat_e9"] / 1e9, record["lon_e9"] / 1e9)
        event = "mark" if record["is_mark"] else record.get("event")
        heights_m = record["msl_mm"] / 1e3, record["height_e4"] / 1e4
        return Point(seconds, place, event, record.get("name"), *heights_m)

    def _reported(self, report: Report) -> Point | None:
        if report.unix_s is None or report.lat is None or report.lon is None:
            return None
        place, msl_m = self._plan.route.place_at(report.lat, report.lon), report.fields["altitude"]
        seconds = report.unix_s - self._start_s
        return Point(seconds, place, report.event, report.name, float(msl_m), None)

    def _rides(self) -> list[Sorted]:
        rows = rides.in_tracks(tracklog.as_table(self._field.flash.log().records))
        return [
            Sorted(
                row.seconds - self._start_s,
                row.path.texts["name"] if isinstance(row.path, rides.Ride) else None,
            )
            for row in rows
            if not row.is_mark
        ]
