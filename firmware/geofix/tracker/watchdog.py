"""A watchdog that can be called off, so that Ctrl-C leaves the board to the host's tools."""

import sys

import machine

from geofix._viper import const
from geofix.tracker import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker import Tracker

_RP2040_CONTROL, _RP2350_CONTROL = 0x40058000, 0x400D8000
_CLEARING_ALIAS = const(0x3000)
_ENABLE = 1 << 30
_AN_HOUR_MS = const(3_600_000)


class Watchdog(Part):
    def __init__(self, tracker: "Tracker") -> None:
        self._timeout_ms = 1000 * tracker.settings["WATCHDOG_S"]
        self._timer: machine.WDT | None = None
        tracker.watchdog = self

    def tick(self) -> None:
        self._timer = self._timer or machine.WDT(timeout=self._timeout_ms)
        self._timer.feed()

    def on_fix(self, fix: object) -> None:
        self.tick()  # the very first fix may come before the first tick, and hang a hook

    def close(self) -> None:
        """Until the next tick. MicroPython has no call for this."""
        if self._timer and sys.platform == "rp2":
            is_rp2040 = "RP2040" in sys.implementation._machine  # type: ignore[attr-defined]
            control = _RP2040_CONTROL if is_rp2040 else _RP2350_CONTROL
            machine.mem32[control + _CLEARING_ALIAS] = _ENABLE
        elif self._timer:  # an ESP32's cannot be stopped, but takes a new time
            machine.WDT(timeout=_AN_HOUR_MS)
        self._timer = None
