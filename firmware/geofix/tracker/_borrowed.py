"""A user's display driver in place of the OLED's."""

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COLUMNS = const(16)


class Borrowed:
    """Any object with fill, text and show."""

    def __init__(self, make: "Any") -> None:
        self._make = make
        self._display: Any = None
        self._shown = b""

    def forget(self) -> None:
        self._shown = b""

    def draw(self, cells: bytes) -> None:
        if cells == self._shown:
            return
        # Kept only if it works, so that one plugged in again is made afresh.
        display, self._display = self._display, None
        display = self._make() if display is None else display
        display.fill(0)
        for row in range(8):
            display.text(cells[row * _COLUMNS : (row + 1) * _COLUMNS].decode(), 0, row * 8, 1)
        display.show()
        self._display, self._shown = display, cells
