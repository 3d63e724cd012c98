"""The display: which page it shows, and when it is drawn."""

import gc
import time

import geofix.tracker._status as _status
from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix

_REDRAW_MS = const(1200)  # unless the clock in the status bar moves on first
_REFRESH_S = const(30)
_NOTICE_S = const(2)
_PICTURES_A_COLLECTION = const(6)


def _driver(settings: "Any", i2c: "Any") -> "Any":
    if settings["make_display"]:
        from geofix.tracker.outputs._own_display import OwnDisplay

        return OwnDisplay(settings["make_display"])
    from geofix.tracker.outputs._oled import Oled

    return Oled(i2c, settings["DISPLAY"], settings["DISPLAY_ADDRESS"])


class Display:
    def __init__(self, tracker: "Any") -> None:
        self._tracker, self._driver = tracker, _driver(tracker.settings, tracker.i2c)
        self.pages: list[Any] = []  # the tracker adds those that fit
        self.draw_sky: Any = None  # shown while searching, if it has been loaded
        self.number = self.busy_steps = self._shown_s = self._uncollected = 0
        self._page_seconds = tracker.settings["PAGE_SECONDS"]
        self._turned_s = self._refreshed_s = self._notice_s = 0
        self._notice = ""
        self._drawn_at = time.ticks_ms()
        self._is_due, self._is_sending, self._is_busy = True, False, False

    def page(self) -> "Any":
        return self.pages[self.number] if self.pages else _status.without_a_page

    def wants_the_sky(self) -> bool:
        return not self._tracker.has_fix or getattr(self.page(), "NEEDS_SKY", False)

    def turn(self) -> None:
        """To the next page, where it stays from now on."""
        self._page_seconds, self._is_due = 0, True
        self.number = (self.number + 1) % (len(self.pages) or 1)

    def notify(self, text: str, seconds: int = _NOTICE_S) -> None:
        self._notice, self._notice_s, self._is_due = text, self._tracker.seconds + seconds, True

    def on_fix(self, fix: "Fix") -> None:
        self._is_busy = True  # so that no one step has both a fix and a picture to see to
        if fix.time_ms is not None and fix.time_ms // 1000 != self._shown_s:
            self._shown_s, self._is_due = fix.time_ms // 1000, True

    def tick(self) -> None:
        is_busy, self._is_busy = self._is_busy, False
        if is_busy:
            return
        if self._is_sending:
            self._is_sending = False
            self.busy_steps += 1
            try:
                self._is_sending = not self._driver.send()
            except OSError:  # not there, which is no fault: a display is optional
                self._driver.forget()
        elif self._uncollected >= _PICTURES_A_COLLECTION:
            self._uncollected = 0
            self.busy_steps += 1
            gc.collect()  # in a step of its own, and not in the middle of a picture
        elif self._is_due or not 0 <= time.ticks_diff(time.ticks_ms(), self._drawn_at) < _REDRAW_MS:
            self._drawn_at, self._is_due, self._is_sending = time.ticks_ms(), False, True
            self.busy_steps += 1
            self._uncollected += 1
            self._keep_time(self._tracker.seconds)
            self._draw(self._driver.canvas, self._tracker)

    def _keep_time(self, seconds: int) -> None:
        if not self._tracker.has_fix:
            self._turned_s = seconds
        elif 0 < self._page_seconds <= seconds - self._turned_s:
            self.number, self._turned_s = (self.number + 1) % (len(self.pages) or 1), seconds
        if seconds - self._refreshed_s >= _REFRESH_S:
            self._refreshed_s = seconds
            self._driver.forget()
        if seconds >= self._notice_s:
            self._notice = ""

    def _draw(self, canvas: "Any", tracker: "Any") -> None:
        canvas.clear()
        canvas.row(0, self._notice or _status.bar(tracker))
        page = self.page()
        is_chosen = not self._page_seconds and getattr(page, "ANY_TIME", False)
        page = page if tracker.has_fix or is_chosen else _status.without_a_fix
        try:
            getattr(page, "draw", page)(canvas, tracker)
        except Exception as error:
            canvas.clear()
            canvas.row(2, "This page failed")
            canvas.row(4, type(error).__name__)
            raise
