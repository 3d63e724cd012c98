"""Reads the list of satellites once a second at most, and only while something shows it."""

from geofix.receiver import Sky

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix


class SkyWatch:
    def __init__(self, tracker: "Any") -> None:
        self._tracker = tracker
        self._lists = self._seconds = 0
        self._is_printed = tracker.settings["CONSOLE_SKY"] and hasattr(tracker.console, "on_sky")
        if tracker.display:
            from geofix.tracker.pages.sky import draw

            tracker.display.draw_sky = draw
        self.sky = Sky(tracker.reader)

    def on_fix(self, fix: "Fix") -> None:
        sky = self.sky
        if sky.lists != self._lists:
            self._lists, sky.is_paused = sky.lists, True
            if self._is_printed:
                self._tracker.console.on_sky(sky)

    def tick(self) -> None:
        tracker = self._tracker
        if tracker.seconds != self._seconds:
            self._seconds = tracker.seconds
            is_shown = tracker.display and tracker.display.wants_the_sky()
            self.sky.is_paused = not (is_shown or tracker.settings["CONSOLE_SKY"])
