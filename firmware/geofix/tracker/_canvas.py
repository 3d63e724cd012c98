"""What a page draws on: a status bar, and six rows of 16 characters below it."""

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from framebuf import FrameBuffer

_COLUMNS = const(16)
_ROWS = const(7)
PICTURE_WIDTH = const(128)
PICTURE_HEIGHT = const(64)
_CELL = const(8)
_PITCH = const(9)
_FIRST_ROW_Y = const(11)
# A bit for each bar: top, middle, bottom, upper left, upper right, lower left, lower right.
_DIGIT_BARS = const(b"\x7d\x50\x37\x57\x5a\x4f\x6f\x51\x7f\x5f")
_MINUS_BARS = const(0x02)
_MINUS = const(45)
_POINT = const(46)
_ZERO = const(48)
_COLON = const(58)


class Canvas:
    """This one holds only text. On one that can draw, `graphics` is a FrameBuffer."""

    graphics: "FrameBuffer | Any" = None

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.rows = [""] * _ROWS

    def _put(self, row: int, left: str, right: str) -> None:
        self.rows[row] = left + " " * (_COLUMNS - len(left) - len(right)) + right

    def row(self, row: int, label: str, value: object = "", unit: str = "") -> None:
        """The label on the left and the value on the right. The label gives way, then the unit."""
        text = "unknown" if value is None else f"{value} {unit}" if unit else str(value)
        if len(text) > _COLUMNS:
            text = str(value)[:_COLUMNS]
        room = _COLUMNS - len(text) - bool(text)
        if len(label) > room:  # only then, because each new string is slow
            label = label[: max(room, 0)]
        self._put(row, label, text)

    def big(
        self, row: int, digits: "str | None", unit: str = "", rows: int = 2, left: int = 0
    ) -> None:
        """A number, so many rows high, between the pixel `left` and its unit."""
        self.row(row, "", digits, unit)


def _top(row: int) -> int:
    return row and _FIRST_ROW_Y + _PITCH * (row - 1)


class Picture(Canvas):
    """A canvas of pixels, with large digits made of seven bars."""

    def __init__(self) -> None:
        import framebuf  # here, so that a Canvas can be made on a computer

        self.pixels = bytearray(PICTURE_WIDTH * PICTURE_HEIGHT // 8)
        self.graphics = framebuf.FrameBuffer(
            self.pixels, PICTURE_WIDTH, PICTURE_HEIGHT, framebuf.MONO_VLSB
        )

    def clear(self) -> None:
        self.graphics.fill(0)
        self.graphics.hline(0, _PITCH, PICTURE_WIDTH, 1)

    def _put(self, row: int, left: str, right: str) -> None:
        column = max(_COLUMNS - len(right.encode()), 0)  # the font gives each byte a cell
        self.graphics.text(left.encode()[:column], 0, _top(row))  # type: ignore[arg-type]
        self.graphics.text(right, _CELL * column, _top(row))

    def big(
        self, row: int, digits: "str | None", unit: str = "", rows: int = 2, left: int = 0
    ) -> None:
        digits = "--" if digits is None else str(digits)
        y, height = _top(row) + 1, _PITCH * rows - 3
        right = PICTURE_WIDTH - _CELL * len(unit) - 1
        self.graphics.text(unit, right + 1, y + height - _CELL + 1)
        narrow = digits.count(".") + digits.count(":")
        stroke = rows if rows > 2 and len(digits) < 7 else 2
        pitch = (right - left - (stroke + 2) * narrow) // max(len(digits) - narrow, 1)
        pitch = min(pitch, height * 3 // 4 + 1)
        x = right - pitch * (len(digits) - narrow) - (stroke + 2) * narrow + 1
        for code in digits.encode():  # a character would be a new string, which is slow
            if code in (_POINT, _COLON):
                self.graphics.fill_rect(x, y + height - stroke, stroke, stroke, 1)
                if code == _COLON:
                    self.graphics.fill_rect(x, y + height // 3, stroke, stroke, 1)
                x += stroke + 2
                continue
            if _ZERO <= code < _ZERO + 10 or code == _MINUS:
                bars = _MINUS_BARS if code == _MINUS else _DIGIT_BARS[code - _ZERO]
                self._digit(bars, x, y, pitch - max(stroke - 1, 2), height, stroke)
            x += pitch

    def _digit(self, bars: int, x: int, y: int, width: int, height: int, stroke: int) -> None:
        """Each bar stops a pixel short of its ends, which rounds the corners."""
        fill, drop = self.graphics.fill_rect, height - stroke
        if bars == _DIGIT_BARS[1]:
            fill(x + width // 2, y, stroke, height, 1)
            fill(x + width // 2 - stroke, y + 1, stroke, stroke, 1)
            return
        for level in range(3):
            if bars >> level & 1:
                fill(x + 1, y + drop * level // 2, width - 2, stroke, 1)
        for side in range(4):
            if bars >> 3 + side & 1:
                top = y + 1 + (side >> 1) * (drop // 2)
                fill(
                    x + (side & 1) * (width - stroke), top, stroke, (drop + 1) // 2 + stroke - 2, 1
                )
