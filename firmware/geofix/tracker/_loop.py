"""The tracker's loop. Nothing but Ctrl-C ends it."""

import time

from geofix._nap import nap
from geofix._viper import const
from geofix.receiver import Fix
from geofix.receiver._copying import copy
from geofix.receiver._wiring import i2c_of
from geofix.tracker._button import HELD, Button
from geofix.tracker._heap import Compactly
from geofix.tracker._line import Line
from geofix.tracker._parts import (
    make_console,
    make_display,
    make_fences,
    make_log,
    make_sky,
    make_watchdog,
)
from geofix.tracker._survey import Survey
from geofix.tracker._trip import Trip
from geofix.tracker._units import Units
from geofix.tracker._waypoints import Waypoints

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BEAT_MS = const(500)  # how often the line and the clocks are seen to
_NAP_MS = const(20)
_STALE_S = const(3)
_COMPLAIN_EVERY_S = const(60)


class Tracker:
    """`board` is a board file's module. Call `run`, or `step` from a loop of your own.

    docs/tracker.md lists what is public.
    """

    def __init__(self, board: "Any") -> None:
        self._board = board
        self.fixes = self.errors = 0
        self.seconds = self.fix_seconds = self._heard_s = 0  # since the start; the ticks wrap round
        self._complained_s: dict[str, int] = {}
        self._takers: list[Any] = []
        self._tickers: list[Any] = []
        self._closers: list[Any] = []
        self.fix, self.has_fix = Fix(), False  # the last valid one, and whether it still holds
        self.time_ms: int | None = None
        self.console = self.add_output(make_console(self), "console")
        self.i2c = self._guard("I2C", i2c_of, board)
        if self.setting("power_up"):
            self._guard("power_up", board.power_up, self.i2c)
        if self.setting("mount_log"):
            self._guard("mount_log", lambda _: board.mount_log(), None)
        self._set_up = self.setting("set_up_receiver")
        with Compactly():
            self._line = Line(board, self.setting)
            self.reader = self._line.reader
            self._make_parts()
        self._spare_ms = self._sky_lists = 0
        self._beat_at = time.ticks_ms()

    def _make_parts(self) -> None:
        setting = self.setting
        self.trip, self._survey = Trip(), Survey()
        self.mean, self.units = self._survey.mean, Units(setting("UNITS", "metric"))
        only = setting("WAYPOINT")
        self.waypoints = Waypoints(setting("WAYPOINTS", [only[:2]] if only else ()))
        self._button = None if setting("BUTTON") is None else Button(setting("BUTTON"))
        self.log = self.add_output(make_log(self), "log")
        self.fences = self.add_output(make_fences(self), "fences")
        self.display = self.add_output(make_display(self), "display")
        self.sky = make_sky(self)
        self._watchdog = self.add_output(make_watchdog(self), "watchdog")
        for make in setting("OUTPUTS", ()):
            self.add_output(self._guard("OUTPUTS", make, self))
        if setting("on_fix"):
            self._takers.append(("on_fix", setting("on_fix")))

    def setting(self, name: str, default: object = None) -> "Any":
        return getattr(self._board, name, default)

    @property
    def uart(self) -> "Any":
        return self.reader.uart

    def add_output(self, output: "Any", name: str = "") -> "Any":
        """Any object with some of `on_fix(fix)`, `tick()` and `close()`."""
        lists = (("on_fix", self._takers), ("tick", self._tickers), ("close", self._closers))
        for method, calls in lists:
            if hasattr(output, method):
                calls.append((name or type(output).__name__, getattr(output, method)))
        return output

    def run(self) -> None:
        try:
            while True:
                if not self.step():
                    nap(_NAP_MS)
        finally:
            self.close()

    def close(self) -> None:
        """Call off the watchdog, and save the log."""
        self._call(self._closers[::-1], None)

    def mark(self) -> bool:
        """Put the present position in the log as a marked point."""
        if self.has_fix and self.log:
            self.log.mark(self.fix)
        return bool(self.has_fix and self.log)

    def step(self) -> "Fix | None":
        """Do what is due, without waiting. Returns a new fix, valid or not, if there is one."""
        fix = None
        try:
            fix = self.reader.poll()
            if fix:
                self._take(fix)
            if self._button and (event := self._button.poll()):
                self._obey(event)
            passed_ms = time.ticks_diff(time.ticks_ms(), self._beat_at)
            if not 0 <= passed_ms < _BEAT_MS:
                self._beat_at = time.ticks_ms()
                self._beat(max(passed_ms, _BEAT_MS))
        except Exception as error:
            self._complain("tracker", error)
        self._call(self._tickers, None)
        return fix

    def _call(self, calls: "Any", fix: "Fix | None") -> None:
        for name, call in calls:
            try:
                call(fix) if fix else call()
            except Exception as error:
                self._complain(name, error)

    def _guard(self, part: str, action: "Any", argument: object) -> "Any":
        try:
            return action(argument)
        except Exception as error:
            self._complain(part, error)
            return None

    def _complain(self, part: str, error: Exception) -> None:
        self.errors += 1
        try:
            if self.seconds - self._complained_s.get(part, -_COMPLAIN_EVERY_S) >= _COMPLAIN_EVERY_S:
                self._complained_s[part] = self.seconds
                self.console.complain(f"{part}: {error!r}"[:80])
        except Exception:  # there is no console, or no memory
            pass

    def _take(self, fix: Fix) -> None:
        self.fixes += 1
        self.has_fix, self.time_ms, self._heard_s = fix.valid, fix.time_ms, self.seconds
        if fix.valid:
            self.fix_seconds = self.seconds
            copy(fix, self.fix)
            self._survey.take(fix)
        self._call(self._takers, fix)
        if self.sky is not None and self.sky.lists != self._sky_lists:  # one a second is enough
            self._sky_lists, self.sky.is_paused = self.sky.lists, True
            if self.setting("CONSOLE_SKY") and hasattr(self.console, "on_sky"):
                self.console.on_sky(self.sky)

    def _obey(self, event: int) -> None:
        display = self.display
        if event == HELD:
            hold = display and self.has_fix and getattr(display.pages[display.number], "hold", None)
            notice = hold(self) if hold else "Marked" if self.mark() else "Not marked"
            if display and notice:
                display.notify(notice)
        elif display:
            display.turn()

    def _beat(self, passed_ms: int) -> None:
        before = self.seconds
        self.seconds += (self._spare_ms + passed_ms) // 1000
        self._spare_ms = (self._spare_ms + passed_ms) % 1000
        self._line.watch(passed_ms)
        if self._set_up and self._line.heard:
            set_up, self._set_up = self._set_up, None
            if self._watchdog:  # a receiver may take longer to answer than it would allow
                self._watchdog.close()
            self._guard("set_up_receiver", set_up, self.uart)
        if self.seconds - self._heard_s > _STALE_S:
            self.has_fix, self.time_ms = False, None
        if self.seconds == before:
            return
        if self.sky is not None:
            is_shown = self.display and self.display.wants_the_sky()
            self.sky.is_paused = not (is_shown or self.setting("CONSOLE_SKY"))
        if self.has_fix:
            self.waypoints.watch(self.fix)
            if self.trip.advance(self.fix, self.seconds):
                self.mean.clear()
                self._survey.take(self.fix)
