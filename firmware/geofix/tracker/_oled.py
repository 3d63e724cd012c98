"""An OLED of 16 by 8 characters. `draw` takes the 128 of them, and sends what has changed."""

import framebuf

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COLUMNS = const(16)
_CELLS = const(128)

# After the control byte: clock, 64 rows, no offset, start line 0, both flips, pin layout,
# contrast, precharge, deselect level, show the RAM, not inverted.
_COMMON = b"\x00\xd5\x80\xa8\x3f\xd3\x00\x40\xa1\xc8\xda\x12\x81\xcf\xd9\xf1\xdb\x30\xa4\xa6"


class Oled:
    """A 128x64 panel on I2C. It draws a row at a time, so it needs no picture in RAM."""

    def __init__(self, i2c: "Any", controller: str, address: int) -> None:
        self._i2c, self._address = i2c, address
        self._margin = {"ssd1306": 0, "sh1106": 2}[controller]
        self._shown = bytearray(_CELLS)
        self._strip = bytearray(8 * _COLUMNS)
        self._canvas = framebuf.FrameBuffer(self._strip, 8 * _COLUMNS, 8, framebuf.MONO_VLSB)

    def forget(self) -> None:
        """Start the panel again at the next draw: it may have been without power."""
        self._shown[:] = bytes(_CELLS)

    def draw(self, cells: bytes) -> None:
        i2c, shown = self._i2c, self._shown
        fresh = not shown[0]
        if fresh:
            # The SH1106's charge pump; or the SSD1306's page addressing and charge pump.
            own = b"\xad\x8b" if self._margin else b"\x20\x02\x8d\x14"
            i2c.writeto(self._address, _COMMON + own)
        for row in range(8):
            first = row * _COLUMNS
            end = first + _COLUMNS
            if cells[first:end] == shown[first:end]:
                continue
            while cells[first] == shown[first]:
                first += 1
            while cells[end - 1] == shown[end - 1]:
                end -= 1
            self._canvas.fill(0)
            self._canvas.text(cells[first:end].decode(), 0, 0)
            x = first % _COLUMNS * 8 + self._margin
            i2c.writeto(self._address, bytes((0, 0xB0 | row, x & 15, 0x10 | x >> 4)))
            i2c.writeto(self._address, b"\x40" + self._strip[: 8 * (end - first)])
            shown[first:end] = cells[first:end]
        if fresh:
            i2c.writeto(self._address, b"\x00\xaf")  # on, now that its RAM holds no noise
