"""Where the satellites are, and how strongly each is heard."""

from math import cos, radians, sin

from geofix._viper import const
from geofix.receiver import Sky
from geofix.tracker import Page, Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Fix
    from geofix.tracker import Canvas, Tracker

_X = const(26)
_Y = const(37)
_RADIUS = const(25)
_BARS_X = const(58)
_MOST_BARS = const(14)
_MOST_DOTS = const(32)  # more would hide each other
_TALLEST_BAR = const(32)
_STRONG_DBHZ = const(50)
_FLOOR = const(64)


class Satellites(Sky, Part):
    """Reads the list once a second at most, and only while something may look at it."""

    def __init__(self, tracker: "Tracker") -> None:
        Sky.__init__(self, tracker.reader)
        settings = tracker.settings
        self._tracker, self._seen_lists = tracker, 0
        self._is_always_read = settings["CONSOLE_SKY"] or "sky" in (settings["PARTS"] or ())
        tracker.sky = self

    def on_fix(self, fix: "Fix") -> None:
        if self.lists != self._seen_lists:
            self._seen_lists, self.is_paused = self.lists, True

    def on_second(self) -> None:
        display = self._tracker.display
        is_shown = display and (not self._tracker.has_fix or display.page().reads_the_sky)
        self.is_paused = not (is_shown or self._is_always_read)

    def draw(self, canvas: "Canvas", title: str, remark: str = "") -> None:
        """Those in use are solid."""
        rows = sorted(self, key=lambda row: -(row[4] or 0))
        canvas.row(1, "", title)
        canvas.row(2, "", remark or (f"{len(rows)} seen" if rows else ""))
        graphics = canvas.graphics
        if not graphics:
            for number, row in enumerate([row for row in rows[:4] if row[4]]):
                canvas.row(3 + number, f"{row[0]} {row[1]}", row[4], "dB")
            return
        for radius in (_RADIUS, _RADIUS // 2):
            graphics.ellipse(_X, _Y, radius, radius, 1, False)
        graphics.vline(_X, _Y - _RADIUS, 5, 1)  # north
        for index, (_, _, elevation, azimuth, signal, used) in enumerate(rows[:_MOST_DOTS]):
            box = graphics.fill_rect if used else graphics.rect
            if elevation is not None and azimuth is not None and elevation >= 0:
                reach, turn = (_RADIUS - 1) * (90 - elevation) // 90, radians(azimuth)
                box(_X - 2 + round(reach * sin(turn)), _Y - 2 - round(reach * cos(turn)), 4, 4, 1)
            if signal and index < _MOST_BARS:
                height = max(min(signal, _STRONG_DBHZ) * _TALLEST_BAR // _STRONG_DBHZ, 1)
                box(_BARS_X + 5 * index, _FLOOR - height, 4, height, 1)


class SkyPage(Page):
    reads_the_sky = True

    def draw(self, canvas: "Canvas", tracker: "Tracker") -> None:
        tracker.sky.draw(canvas, "Sky")
