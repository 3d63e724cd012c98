"""A board file: deploy it with `geofix deploy --board bike_computer.py`."""

from geofix.receiver import Fix
from geofix.tracker import Canvas, Tracker

UART, TX, RX = 0, 0, 1
I2C, SDA, SCL = 0, 4, 5
BUTTON = 15
PAGE_SECONDS = 0
LOG_EVERY_M = 10
WATCHDOG_S = 5
REMEMBER = True  # hold the button on the speed page to start a new trip
_NOISE_MM = 3000  # a smaller rise may be the receiver's own wander


class _Climb:
    """An output that adds up the ascent, and a page that shows it."""

    def __init__(self) -> None:
        self.total_mm = 0
        self._level_mm: int | None = None

    def on_fix(self, fix: Fix) -> None:
        if fix.msl_mm is None:
            return
        rise_mm = 0 if self._level_mm is None else fix.msl_mm - self._level_mm
        if self._level_mm is None or abs(rise_mm) >= _NOISE_MM:
            self.total_mm += max(rise_mm, 0)
            self._level_mm = fix.msl_mm

    def draw(self, canvas: Canvas, tracker: Tracker) -> None:
        canvas.big(1, str(self.total_mm // 1000), "m", rows=4)
        canvas.row(6, "Climbed", self.total_mm // 1000, "m")


_climb = _Climb()
OUTPUTS = [lambda tracker: _climb]
PAGES = ["speed", _climb, "map"]
