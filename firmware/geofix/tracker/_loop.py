"""The tracker's loop. Nothing but Ctrl-C ends it, and a fault in one part stops no other."""

import json
import time

from geofix._heap import FrequentCollection
from geofix._nap import nap
from geofix._settings import Settings
from geofix._viper import const
from geofix.receiver import Fix
from geofix.tracker import Event, Part
from geofix.tracker._loader import load
from geofix.tracker._serial_line import SerialLine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias, TypeVar

    from machine import I2C, UART

    from geofix.local import Mean
    from geofix.report import Ntrip, Reporter
    from geofix.tracker import console, display, fences, log, network, nmea, search, sky, survey
    from geofix.tracker.plausibility import Plausibility
    from geofix.tracker.trip import Trip
    from geofix.tracker.units import Units
    from geofix.tracker.watchdog import Watchdog
    from geofix.tracker.waypoints import Waypoints

    Absent: TypeAlias = Any  # None, which code that has asked for the part need not test for
    Made = TypeVar("Made")

_BEAT_MS = const(500)  # how often the line and the clocks are seen to
_NAP_MS = const(20)
_STALE_S = const(3)  # or more, for a slow receiver
_COMPLAIN_EVERY_S = const(60)
_LONGEST_COMPLAINT = const(80)


class Tracker:
    """`board` is a board file's module. Call `run`, or `step` from a loop of your own.

    `is_alone` says that no program but the board file will look at it.
    docs/tracker.md lists what is public.
    """

    # A part that has something for others to read puts it here when it loads.
    i2c: "I2C | Absent" = None
    uart: "UART | Absent" = None
    console: "console.Console | nmea.Console | None" = None
    watchdog: "Watchdog | None" = None
    log: "log.Log | None" = None
    units: "Units | Absent" = None
    display: "display.Display | None" = None
    search: "search.Search | None" = None
    network: "network.Network | Absent" = None
    reporter: "Reporter | Absent" = None
    ntrip: "Ntrip | Absent" = None
    plausibility: "Plausibility | Absent" = None
    fences: "fences.Fences | Absent" = None
    trip: "Trip | Absent" = None
    mean: "survey.Survey | Absent" = None
    waypoints: "Waypoints | Absent" = None
    sky: "sky.Satellites | Absent" = None

    def __init__(self, board: object, is_alone: bool = False) -> None:
        self.board, self.settings = board, Settings(board)
        self.fixes = self.errors = 0
        self.seconds = self.fix_seconds = self._heard_s = 0  # since the start; the ticks wrap round
        self.gap_s = self.usual_gap_s = 0  # between epochs
        self.fix, self.has_fix = Fix(), False  # the last valid one, and whether it still holds
        self.time_ms: int | None = None
        self.parts: dict[str, Part] = {}
        self.left_out: dict[str, Exception] = {}  # the parts that would not load, and why
        self._complained_s: dict[str, int] = {}
        self._early: Any = []  # complaints, until the console has loaded
        self._calls: dict[str, list[tuple[str, Callable[..., object]]]] = {
            method: []
            for method in "on_fix store_event on_event on_second tick close make_room".split()
        }
        with FrequentCollection():
            self.line = SerialLine(self)
            self.reader = self.line.reader
            self.line.power_up()
        load(self, is_alone)
        early, self._early = self._early, None
        for complaint in early:
            self.tell(complaint)
        for make in self.settings["OUTPUTS"]:
            self.add_output(self.guard("OUTPUTS", make, self))
        for hook in ("on_fix", "on_event"):
            if self.settings[hook]:
                self._calls[hook].append((hook, self.settings[hook]))
        if self.left_out:
            self._calls["on_second"].append(("left out", self._name_what_is_left_out))
        self._spare_ms, self._beat_at = 0, time.ticks_ms()

    def run(self) -> None:
        try:
            while True:
                if not self.step():
                    nap(_NAP_MS)
        finally:
            self.close()

    def step(self) -> "Fix | None":
        """Do what is due, without waiting. Returns a new fix, valid or not, if there is one."""
        try:
            fix = self.reader.poll()
        except Exception as error:
            fix = None
            self.complain("receiver", error)
        if fix:
            self.fixes += 1
            gap_s = self.seconds - self._heard_s  # one long gap may have been a silence
            self.gap_s, self.usual_gap_s = gap_s, min(gap_s, self.gap_s)
            self.has_fix, self.time_ms, self._heard_s = fix.valid, fix.time_ms, self.seconds
            if fix.valid:
                self.fix_seconds = self.seconds
                fix.copy(self.fix)
            self._call("on_fix", fix)
        passed_ms = time.ticks_diff(time.ticks_ms(), self._beat_at)
        if not 0 <= passed_ms < _BEAT_MS:
            self._beat(max(passed_ms, _BEAT_MS))
        for name, tick in self._calls["tick"]:  # not by _call, whose frame is slow to make
            try:
                tick()
            except Exception as error:
                self.complain(name, error)
        return fix

    def _beat(self, passed_ms: int) -> None:
        self._beat_at, ms = time.ticks_ms(), self._spare_ms + passed_ms
        self.seconds, self._spare_ms = self.seconds + ms // 1000, ms % 1000
        overdue_s = max(_STALE_S, self.usual_gap_s * 3 // 2 + 2)
        if self.seconds - self._heard_s > overdue_s:
            self.has_fix, self.time_ms = False, None
        try:
            self.line.watch(passed_ms, 1000 * overdue_s)
        except Exception as error:
            self.complain("receiver", error)
        if ms >= 1000:
            self._call("on_second")

    def emit(self, event: Event, skipped: str = "") -> None:
        """It is stored first, so that a power cut cannot lose what the user has been told.

        `skipped` names a part that has stored it already.
        """
        if not event.fix.valid:
            raise ValueError("an event needs a valid fix: wait for has_fix")
        for name, store in self._calls["store_event"]:
            if name != skipped:
                self.guard(name, store, event)
        self._call("on_event", event)

    def close(self) -> None:
        """Call off the watchdog, and save the log."""
        for name, close in reversed(self._calls["close"]):
            self.guard(name, close)

    def _call(self, method: str, argument: object = None) -> None:
        for name, call in self._calls[method]:
            try:
                call(argument) if argument else call()
            except Exception as error:
                self.complain(name, error)

    def add_output(self, output: "Made", name: str = "") -> "Made":
        """A Part, or any object with some of the methods that the loop calls."""
        for method, calls in self._calls.items():
            is_inherited = getattr(type(output), method, None) is getattr(Part, method)
            if hasattr(output, method) and not is_inherited:
                calls.append((name or type(output).__name__, getattr(output, method)))
        return output

    def mark(self, name: "str | None" = None, mean: "Mean | None" = None) -> bool:
        """Make the present position, or a Mean, a marked point. True if it was stored."""
        if not self.has_fix or "antenna" in self.left_out:  # its height would not be the ground's
            return False
        event = Event("mark", name, mean.as_fix(self.fix) if mean else self.fix, mean)
        self.emit(event)
        return event.is_stored

    def make_room(self) -> bool:
        """Tell the parts in turn that the flash is full. True once one has given some up."""
        return any(make_room() for _, make_room in self._calls["make_room"])

    def setting(self, name: str, default: object = None) -> "Any":
        return getattr(self.board, name, default)

    def guard(self, name: str, action: "Callable[..., Made]", *arguments: object) -> "Made | None":
        try:
            return action(*arguments)
        except Exception as error:
            self.complain(name, error)
            return None

    def complain(self, name: str, error: Exception) -> None:
        """Count a fault, and tell the console, though not too often."""
        self.errors += 1
        try:
            if self._may_complain_of(name):
                self._tell_fault(name, error)
                self._complained_s[name] = self.seconds
        except Exception:  # there is no memory for that either, so the next fault will tell
            pass

    def _may_complain_of(self, name: str) -> bool:
        return self.seconds - self._complained_s.get(name, -_COMPLAIN_EVERY_S) >= _COMPLAIN_EVERY_S

    def _tell_fault(self, name: str, error: Exception) -> None:
        self.tell(f"{name}: {error!r}"[:_LONGEST_COMPLAINT])

    def tell(self, complaint: str) -> None:
        if self._early is not None:
            self._early.append(complaint)
        elif self.console:
            self.console.complain(complaint)
        elif self.left_out:
            print('{"class":"ERROR","message":' + json.dumps(complaint) + "}")

    def _name_what_is_left_out(self) -> None:
        """Again and again, because nobody may be listening at power-up."""
        if self._may_complain_of("left out"):
            self._complained_s["left out"], too_large = self.seconds, []
            for name, error in self.left_out.items():
                if isinstance(error, MemoryError):
                    too_large.append(name)
                else:
                    self._tell_fault(name, error)
            if too_large:
                self.tell("no memory for: " + ", ".join(sorted(too_large)))


def main() -> None:
    """Run with the board file that `geofix deploy --board` installed."""
    with FrequentCollection():
        import geofix_board
    Tracker(geofix_board, is_alone=True).run()
