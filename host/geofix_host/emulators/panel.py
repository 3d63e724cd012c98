"""A 128x64 OLED panel, drawn from the I2C bytes that its controller receives."""

import io
import time

import numpy as np
from PIL import Image

WIDTH, HEIGHT = 128, 64
USUAL_ADDRESS = 0x3C

# Commands that take arguments, and how many.
_ARGUMENTS = dict.fromkeys(b"\x20\x81\x8d\xa8\xad\xd3\xd5\xd9\xda\xdb", 1)
_ARGUMENTS |= {0x21: 2, 0x22: 2, 0xA3: 2, 0x26: 6, 0x27: 6, 0x29: 5, 0x2A: 5}
_SET_MODE, _SET_COLUMNS, _SET_PAGES = 0x20, 0x21, 0x22
_HORIZONTAL, _VERTICAL, _BY_PAGE = 0, 1, 2
_ONE_BYTE_ONLY, _DATA = 0x80, 0x40


class Panel:
    """An SSD1306 in any addressing mode, or an SH1106, which has only page addressing."""

    def __init__(self, controller: str = "ssd1306", address: int = USUAL_ADDRESS) -> None:
        self.address = address
        self.bytes_received = 0
        self.written_at = 0.0
        self._margin = 2 if controller == "sh1106" else 0  # its 132 columns overhang the glass
        self.power_on()

    def power_on(self) -> None:
        self._ram = [bytearray(WIDTH + 2 * self._margin) for _ in range(HEIGHT // 8)]
        self._page = self._column = 0
        self._mode, self._columns, self._pages = _BY_PAGE, (0, WIDTH - 1), (0, HEIGHT // 8 - 1)
        self._command_so_far: list[int] = []
        self._on = self._inverted = self._columns_flipped = self._rows_flipped = False

    def write(self, transfer: bytes) -> None:
        self.bytes_received += len(transfer)
        self.written_at = time.monotonic()
        while len(transfer) > 1:
            control = transfer[0]
            end = 2 if control & _ONE_BYTE_ONLY else len(transfer)
            if control & _DATA:
                self._data(transfer[1:end])
            else:
                for byte in transfer[1:end]:
                    self._command(byte)
            transfer = transfer[end:]

    def _data(self, data: bytes) -> None:
        """In runs, each of which lies along one page."""
        while data:
            page = self._ram[self._page]
            start = self._column % len(page)
            room = {_HORIZONTAL: self._columns[1] + 1 - self._column, _VERTICAL: 1}
            run = data[: max(room.get(self._mode, len(page) - start), 1)]
            page[start : start + len(run)] = run
            self._column += len(run) - 1
            self._advance()
            data = data[len(run) :]

    def _advance(self) -> None:
        if self._mode == _HORIZONTAL:
            self._column, wrapped = _next(self._column, self._columns)
            self._page = _next(self._page, self._pages)[0] if wrapped else self._page
        elif self._mode == _VERTICAL:
            self._page, wrapped = _next(self._page, self._pages)
            self._column = _next(self._column, self._columns)[0] if wrapped else self._column
        else:
            self._column += 1

    def _set(self, command: int, *arguments: int) -> None:
        if self._margin:
            return
        if command == _SET_MODE:
            self._mode = arguments[0] & 3
        elif command == _SET_COLUMNS:
            self._columns = (arguments[0] & 127, arguments[1] & 127)
            self._column = self._columns[0]
        elif command == _SET_PAGES:
            self._pages = (arguments[0] & 7, arguments[1] & 7)
            self._page = self._pages[0]

    def _command(self, byte: int) -> None:
        if self._command_so_far or byte in _ARGUMENTS:
            self._command_so_far.append(byte)
            if len(self._command_so_far) > _ARGUMENTS[self._command_so_far[0]]:
                self._set(*self._command_so_far)
                self._command_so_far = []
        elif byte < 0x10:
            self._column = self._column & 0xF0 | byte
        elif byte < 0x20:
            self._column = self._column & 0x0F | (byte & 0x0F) << 4
        elif byte & 0xF8 == 0xB0:
            self._page = byte & 7
        elif byte in (0xAE, 0xAF):
            self._on = byte == 0xAF
        elif byte in (0xA6, 0xA7):
            self._inverted = byte == 0xA7
        elif byte in (0xA0, 0xA1):
            self._columns_flipped = byte == 0xA1
        elif byte in (0xC0, 0xC8):
            self._rows_flipped = byte == 0xC8

    def pixels(self) -> list[list[bool]]:
        """Rows from the top. Modules mount the glass so that both flips give an upright picture."""
        rows = [
            [
                self._on and (page[self._margin + x] >> bit & 1) != self._inverted
                for x in range(WIDTH)
            ]
            for page in self._ram
            for bit in range(8)
        ]
        rows = rows if self._rows_flipped else rows[::-1]
        return rows if self._columns_flipped else [row[::-1] for row in rows]

    def braille(self) -> str:
        """The picture in a frame, 66 characters wide."""
        pixels = self.pixels()
        dots = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1), (3, 0), (3, 1)]
        lines = [
            "".join(
                chr(0x2800 + sum(pixels[y + dy][x + dx] << n for n, (dy, dx) in enumerate(dots)))
                for x in range(0, WIDTH, 2)
            )
            for y in range(0, HEIGHT, 4)
        ]
        edge = "─" * (WIDTH // 2)
        return "\n".join([f"┌{edge}┐", *(f"│{line}│" for line in lines), f"└{edge}┘"])

    def ascii_art(self) -> str:
        """The picture for a terminal without Unicode, two rows of pixels to a line."""
        pixels = self.pixels()
        return "\n".join(
            "".join(
                " '.#"[upper + 2 * lower] for upper, lower in zip(*pixels[y : y + 2], strict=True)
            )
            for y in range(0, HEIGHT, 2)
        )

    def png(self, scale: int = 3, border: int = 4) -> bytes:
        lit = np.pad(self.pixels(), border).repeat(scale, axis=0).repeat(scale, axis=1)
        file = io.BytesIO()
        Image.fromarray(np.where(lit, 0xF0, 0x10).astype(np.uint8)).save(file, "PNG")
        return file.getvalue()


def _next(at: int, window: tuple[int, int]) -> tuple[int, bool]:
    return (window[0], True) if at >= window[1] else (at + 1, False)
