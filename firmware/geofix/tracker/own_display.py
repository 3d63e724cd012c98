"""A user's display driver in place of the OLED's."""

import framebuf

from geofix.tracker._canvas import PICTURE_HEIGHT, PICTURE_WIDTH, Canvas, Picture
from geofix.tracker.display import Display

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.tracker import Tracker


class OwnDisplay(Display):
    """A FrameBuffer gets pictures. Any other object with fill, text and show gets text."""

    def __init__(self, tracker: "Tracker") -> None:
        self._picture = Picture()
        # All bits set is white in every format.
        self._colours = framebuf.FrameBuffer(bytearray(b"\0\0\xff\xff"), 2, 1, framebuf.RGB565)
        self._make = tracker.settings["make_display"]
        self._display: Any = None
        super().__init__(tracker, Canvas())

    def forget(self) -> None:
        self._shown: Any = None

    def off(self) -> None:
        if hasattr(self._display, "poweroff"):
            self._display.poweroff()

    def send(self) -> bool:
        is_a_picture = self.canvas is self._picture
        drawn = self._picture.pixels if is_a_picture else self.canvas.rows
        if drawn == self._shown:
            return True
        # Kept only if it works, so that one plugged in again is made afresh.
        display, self._display = self._display, None
        display = self._make() if display is None else display
        display.fill(0)
        if is_a_picture:
            left = max(getattr(display, "width", 0) - PICTURE_WIDTH, 0) // 2
            top = max(getattr(display, "height", 0) - PICTURE_HEIGHT, 0) // 2
            display.blit(self._picture.graphics, left, top, -1, self._colours)
        elif hasattr(type(display), "blit"):
            self.canvas = self._picture  # from the next drawing on
        else:
            for number, row in enumerate(self.canvas.rows):
                display.text(row, 0, number * 9, 1)
        display.show()
        self._display, self._shown = display, drawn[:]
        return True
