"""A board file: deploy it with `geofix deploy --board balloon.py`.

It logs the flight, and gives a radio on UART 1 a line of telemetry every ten seconds.
"""

from machine import UART as Serial
from machine import Pin

from geofix.receiver import Fix

UART, TX, RX = 0, 0, 1
RECEIVER_MODE = "airborne"  # without it, the fixes stop at 10 to 12 km
LOG_EVERY_S = 5
LOG_WHEN_FULL = "stop"  # days in a field must not overwrite the flight
WATCHDOG_S = 8
_SEND_EVERY_MS = 10_000

_radio = Serial(1, 9600, tx=Pin(8), rx=Pin(9))


class _Telemetry:
    """It goes on sending the last position without a fix, since that is where to search."""

    def __init__(self) -> None:
        self._last = Fix()
        self._slot: int | None = None

    def on_fix(self, fix: Fix) -> None:
        if fix.valid:
            fix.copy(self._last)
        slot = None if fix.time_ms is None else fix.time_ms // _SEND_EVERY_MS
        if self._last.valid and slot != self._slot:
            self._slot, last = slot, self._last
            latitude, longitude = last.degrees()
            height_m = "" if last.msl_mm is None else (last.msl_mm + 500) // 1000
            _radio.write(f"{last.clock()},{latitude},{longitude},{height_m}\n")


on_fix = _Telemetry().on_fix
