"""What a page draws on: a status bar, and six rows of 16 characters below it."""

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COLUMNS = const(16)
_ROWS = const(7)


class Canvas:
    """This one holds only text. On one that can draw, `graphics` is a FrameBuffer."""

    graphics: "Any" = None

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.rows = [""] * _ROWS

    def _put(self, row: int, left: str, right: str) -> None:
        self.rows[row] = left + " " * (_COLUMNS - len(left) - len(right)) + right

    def row(self, row: int, label: str, value: object = "", unit: str = "") -> None:
        """The label on the left and the value on the right. The unit gives way to digits."""
        text = "unknown" if value is None else f"{value} {unit}" if unit else str(value)
        if len(label) + len(text) > _COLUMNS:  # only then, because each new string is slow
            text = text if value is None else str(value)[:_COLUMNS]
            label = label[: _COLUMNS - len(text)]
        self._put(row, label, text)

    def big(
        self, row: int, digits: "str | None", unit: str = "", rows: int = 2, left: int = 0
    ) -> None:
        """A number, so many rows high, between the pixel `left` and its unit."""
        self.row(row, "", digits, unit)
