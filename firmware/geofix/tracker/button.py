"""The button, which pulls its pin low. A press turns the page, and holding it marks the point."""

import sys
import time

from machine import Pin

from geofix._viper import const
from geofix.tracker import Page, Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker import Tracker

_BOUNCE_MS = const(20)
_LONG_MS = const(1000)
_ESP32_INPUTS = const((34, 35, 36, 37, 38, 39))


class Button(Part):
    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        number = tracker.settings["BUTTON"]
        # The original ESP32's inputs have no pull-up, and ESP-IDF complains if asked for one.
        chip = sys.implementation._machine.rpartition(" ")[2]
        is_bare = number in _ESP32_INPUTS and chip in ("ESP32", "ESP32-D2WD", "ESP32-UNICORE")
        self.pin = Pin(number, Pin.IN) if is_bare else Pin(number, Pin.IN, Pin.PULL_UP)
        self._down_at = self._last_down_at = 0
        self._is_down = self._was_held = False

    def tick(self) -> None:
        if not self.pin.value():
            now = time.ticks_ms()
            if not self._is_down:
                self._is_down, self._was_held, self._down_at = True, False, now
                if self._tracker.display:  # so that a hold acts on the page that shows now
                    self._tracker.display.page_seconds = 0
            self._last_down_at = now
            if not self._was_held and time.ticks_diff(now, self._down_at) >= _LONG_MS:
                self._was_held = True
                self._hold()
        elif self._is_down and time.ticks_diff(time.ticks_ms(), self._last_down_at) >= _BOUNCE_MS:
            self._is_down = False
            if self._tracker.display and not self._was_held:
                self._tracker.display.turn()

    def _hold(self) -> None:
        tracker, display = self._tracker, self._tracker.display
        page = display.page() if display else Page()
        notice = (Page() if page.needs_a_fix and not tracker.has_fix else page).hold(tracker)
        if display and notice:
            display.notify(notice)
