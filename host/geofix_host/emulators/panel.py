"""A 128x64 OLED panel, drawn from the I2C bytes that its controller receives."""

import struct
import time
import zlib

WIDTH, HEIGHT = 128, 64

# Commands that take arguments, and how many.
_ARGUMENTS = dict.fromkeys(b"\x20\x81\x8d\xa8\xad\xd3\xd5\xd9\xda\xdb", 1) | {0x21: 2, 0x22: 2}
_ONE_BYTE_ONLY, _DATA = 0x80, 0x40


class Panel:
    """An SSD1306 or an SH1106 in page addressing mode, the one that both have."""

    def __init__(self, controller: str = "ssd1306") -> None:
        self.bytes_received = 0
        self.written_at = 0.0
        self._margin = 2 if controller == "sh1106" else 0  # its 132 columns overhang the glass
        self._ram = [bytearray(WIDTH + 2 * self._margin) for _ in range(HEIGHT // 8)]
        self._page = self._column = self._arguments_due = 0
        self._on = self._columns_flipped = self._rows_flipped = False

    def write(self, transfer: bytes) -> None:
        self.bytes_received += len(transfer)
        self.written_at = time.monotonic()
        while len(transfer) > 1:
            control = transfer[0]
            end = 2 if control & _ONE_BYTE_ONLY else len(transfer)
            for byte in transfer[1:end]:
                (self._data if control & _DATA else self._command)(byte)
            transfer = transfer[end:]

    def _data(self, byte: int) -> None:
        page = self._ram[self._page]
        page[self._column % len(page)] = byte
        self._column += 1

    def _command(self, byte: int) -> None:
        if self._arguments_due:
            self._arguments_due -= 1
        elif byte in _ARGUMENTS:
            self._arguments_due = _ARGUMENTS[byte]
        elif byte < 0x10:
            self._column = self._column & 0xF0 | byte
        elif byte < 0x20:
            self._column = self._column & 0x0F | (byte & 0x0F) << 4
        elif byte & 0xF8 == 0xB0:
            self._page = byte & 7
        elif byte in (0xAE, 0xAF):
            self._on = byte == 0xAF
        elif byte in (0xA0, 0xA1):
            self._columns_flipped = byte == 0xA1
        elif byte in (0xC0, 0xC8):
            self._rows_flipped = byte == 0xC8

    def pixels(self) -> list[list[bool]]:
        """Rows from the top. Modules mount the glass so that both flips give an upright picture."""
        rows = [
            [self._on and bool(page[self._margin + x] >> bit & 1) for x in range(WIDTH)]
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
        dark = [False] * border
        blank = [[False] * (WIDTH + 2 * border)] * border
        rows = blank + [dark + row + dark for row in self.pixels()] + blank
        lines = (b"\0" + b"".join((b"\xf0" if on else b"\x10") * scale for on in r) for r in rows)
        size = struct.pack(">IIB4x", len(rows[0]) * scale, len(rows) * scale, 8)
        image = zlib.compress(b"".join(line * scale for line in lines))
        return b"\x89PNG\r\n\x1a\n" + b"".join(
            struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
            for chunk in (b"IHDR" + size, b"IDAT" + image, b"IEND")
        )
