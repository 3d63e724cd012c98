"""A button that pulls its pin low."""

import time

from machine import Pin

from geofix._viper import const

PRESSED = const(1)
HELD = const(2)
_BOUNCE_MS = const(20)
_LONG_MS = const(1000)


class Button:
    def __init__(self, pin: int) -> None:
        self._pin = Pin(pin, Pin.IN, Pin.PULL_UP)
        self._down_at = self._last_down_at = 0
        self._is_down = self._was_held = False

    def poll(self) -> int:
        """PRESSED when it is let go, or HELD once it has been down for a second; otherwise 0."""
        now = time.ticks_ms()
        if not self._pin.value():
            if not self._is_down:
                self._is_down, self._was_held, self._down_at = True, False, now
            self._last_down_at = now
            if not self._was_held and time.ticks_diff(now, self._down_at) >= _LONG_MS:
                self._was_held = True
                return HELD
        elif self._is_down and time.ticks_diff(now, self._last_down_at) >= _BOUNCE_MS:
            self._is_down = False
            return 0 if self._was_held else PRESSED
        return 0
