"""The tracker's loop. Nothing but Ctrl-C ends it."""

import time

from machine import I2C, Pin

from geofix import precise
from geofix._nap import nap
from geofix._viper import const
from geofix.tracker._console import Console, complaint, report
from geofix.tracker._journey import Journey
from geofix.tracker._line import Line
from geofix.tracker._log import Log
from geofix.tracker._oled import Oled
from geofix.tracker._pages import PAGES, cells, trouble

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix

_BEAT_MS = const(500)  # how often the display and the clocks are seen to
_NAP_MS = const(10)
_STALE_S = const(3)
_REFRESH_S = const(30)
# An RP2040 is deaf while it writes to its flash, so a save waits for the end of an epoch, but
# never so long that a power cut could take ten seconds of track.
_SAVE_FROM_MS = const(6000)
_SAVE_BY_MS = const(8000)


class Tracker:
    """`board` is a board file's module. Call `run`, or `step` from a loop of your own."""

    def __init__(self, board: "Any") -> None:
        def setting(name: str, default: object = None) -> "Any":
            return getattr(board, name, default)

        self.fixes = self.errors = 0
        self.seconds = 0  # since the start; the ticks wrap round
        self._console = Console()
        self._complained_s: int | None = None
        self._i2c = None
        if setting("SDA") is not None:
            self._i2c = self._guard(
                "I2C", lambda: I2C(setting("I2C", 0), sda=Pin(board.SDA), scl=Pin(board.SCL))
            )
        if setting("power_up"):
            self._guard("power_up", lambda: board.power_up(self._i2c))
        self._set_up = setting("set_up_receiver")
        self._display: Any = None
        controller = setting("DISPLAY", "ssd1306")
        if setting("make_display"):
            from geofix.tracker._borrowed import Borrowed

            self._display = Borrowed(board.make_display)
        elif self._i2c and controller:
            self._display = Oled(self._i2c, controller, setting("DISPLAY_ADDRESS", 0x3C))
        waypoint, log_kb, button = setting("WAYPOINT"), setting("LOG_KB", 512), setting("BUTTON")
        self._journey = Journey(waypoint and precise.llh_from_text(*waypoint))
        self._log = log_kb and Log(log_kb * 1024, setting("LOG_WHEN_FULL") != "stop")
        self._button = button is not None and Pin(button, Pin.IN, Pin.PULL_UP)
        self._page_seconds = setting("PAGE_SECONDS", 5)
        self._line = Line(board, setting("BAUD"), setting("EARLIEST_DATE", 20190407))
        self._page = self._page_s = self._spare_ms = self._unsaved_ms = self._released = 0
        self._fix_s: int | None = None
        self._in_view: int | None = None
        self._has_fix = self._save_failed = False
        self._beat_at = time.ticks_ms()

    def run(self) -> None:
        try:
            while True:
                if not self.step():
                    nap(_NAP_MS)
        finally:
            if self._log:
                self._guard("log", self._log.save)

    def step(self) -> "Fix | None":
        """Do what is due, without waiting. Returns a new fix, valid or not, if there is one."""
        fix = None
        try:
            fix = self._line.reader.poll()
            if fix:
                self._take(fix)
            self._console.pump()
            if self._button:
                self._watch_button()
            passed_ms = time.ticks_diff(time.ticks_ms(), self._beat_at)
            if not 0 <= passed_ms < _BEAT_MS:
                self._beat_at = time.ticks_ms()
                self._beat(max(passed_ms, _BEAT_MS))
        except Exception as error:
            self._complain("tracker", error)
        return fix

    def _guard(self, part: str, action: "Any") -> "Any":
        try:
            return action()
        except Exception as error:
            self._complain(part, error)
            return None

    def _complain(self, part: str, error: Exception) -> None:
        self.errors += 1
        if self._complained_s is None or self.seconds - self._complained_s >= 60:
            self._complained_s = self.seconds
            try:
                self._console.send(complaint(f"{part}: {error!r}"))
            except Exception:  # the console itself, or no memory
                pass

    def _take(self, fix: "Fix") -> None:
        self.fixes += 1
        self._has_fix = fix.valid
        if fix.valid:
            self._fix_s = self.seconds
            if self._log:
                self._log.add(fix)
                due = self._unsaved_ms >= _SAVE_FROM_MS and not self._line.reader.uart.any()
                if due or (self._log.is_nearly_full() and not self._save_failed):
                    self._save()
            self._journey.take(fix)
        elif fix.in_view() is not None:
            self._in_view = fix.in_view()
        self._console.send(report(fix))

    def _save(self) -> None:
        self._unsaved_ms = 0
        self._guard("log", self._log.save)
        self._save_failed = not self._log.is_empty()

    def _watch_button(self) -> None:
        if self._button.value():  # type: ignore[union-attr]
            self._released = min(self._released + 1, 3)
            return
        if self._released == 3:  # a bounce is not released for so long
            self._page_seconds = 0
            self._page += 1
            self._show()
        self._released = 0

    def _beat(self, passed_ms: int) -> None:
        before = self.seconds
        self.seconds += (self._spare_ms + passed_ms) // 1000
        self._spare_ms = (self._spare_ms + passed_ms) % 1000
        if self._log and not self._log.is_empty():
            self._unsaved_ms += passed_ms
            if self._unsaved_ms >= _SAVE_BY_MS:
                self._save()
        self._line.watch(passed_ms)
        if self._set_up and self._line.heard:
            set_up, self._set_up = self._set_up, None
            self._guard("set_up_receiver", lambda: set_up(self._line.reader.uart))
        if self._fix_s is not None and self.seconds - self._fix_s > _STALE_S:
            self._has_fix = False
        if self._has_fix and self.seconds != before:
            self._journey.advance()
            self._page_s += 1
            if 0 < self._page_seconds <= self._page_s:
                self._page += 1
                self._page_s = 0
        if self._display and self.seconds // _REFRESH_S != before // _REFRESH_S:
            self._display.forget()
        self._show()

    def _show(self) -> None:
        if not self._display:
            return
        self._page %= len(PAGES)
        if self._has_fix:
            rows = PAGES[self._page](self._journey)
        else:
            lost_s = None if self._fix_s is None else self.seconds - self._fix_s
            rows = trouble(self._line, self._journey, lost_s, self._in_view)
        try:
            self._display.draw(cells(rows))
        except OSError:  # not there, which is no fault: a display is optional
            self._display.forget()
