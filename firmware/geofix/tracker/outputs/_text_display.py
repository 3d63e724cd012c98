"""A user's display driver in place of the OLED's."""

from geofix.tracker._canvas import Canvas

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class TextDisplay:
    """Any object with fill, text and show. It gets the pages as text."""

    def __init__(self, make: "Any") -> None:
        self.canvas = Canvas()
        self._make = make
        self._display: Any = None
        self.forget()

    def forget(self) -> None:
        self._shown: list[str] = []

    def send(self) -> bool:
        rows = self.canvas.rows
        if rows != self._shown:
            # Kept only if it works, so that one plugged in again is made afresh.
            display, self._display = self._display, None
            display = self._make() if display is None else display
            display.fill(0)
            for number, row in enumerate(rows):
                display.text(row, 0, number * 9, 1)
            display.show()
            self._display, self._shown = display, rows[:]
        return True
