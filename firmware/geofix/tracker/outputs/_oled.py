"""A 128x64 OLED on I2C. Only the strips of the picture that have changed are sent."""

from geofix._viper import const
from geofix.tracker.pages._picture import Picture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WIDTH = const(128)
_STRIPS = const(8)
_STRIPS_AT_A_TIME = const(3)  # each takes 3 ms

# After the control byte: clock, 64 rows, no offset, start line 0, both flips, pin layout,
# contrast, precharge, deselect level, show the RAM, not inverted.
_COMMON = b"\x00\xd5\x80\xa8\x3f\xd3\x00\x40\xa1\xc8\xda\x12\x81\xcf\xd9\xf1\xdb\x30\xa4\xa6"


def _strips(picture: bytearray) -> "list[memoryview]":
    return [memoryview(picture)[at : at + _WIDTH] for at in range(0, len(picture), _WIDTH)]


class Oled:
    def __init__(self, i2c: "Any", controller: str, address: int) -> None:
        self._i2c, self._address = i2c, address
        self._margin = {"ssd1306": 0, "sh1106": 2}[controller]
        self.canvas = Picture()
        self._drawn = _strips(self.canvas.pixels)
        self._shown = _strips(bytearray(self.canvas.pixels))
        self.forget()

    def forget(self) -> None:
        """Start the panel again with the next picture: it may have been without power."""
        self._is_fresh, self._next = True, 0

    def send(self) -> bool:
        """A part of the picture. True once all of it has gone."""
        i2c, address, room = self._i2c, self._address, _STRIPS_AT_A_TIME
        if self._is_fresh and not self._next:
            # The SH1106's charge pump; or the SSD1306's page addressing and charge pump.
            i2c.writeto(address, _COMMON + (b"\xad\x8b" if self._margin else b"\x20\x02\x8d\x14"))
        while room and self._next < _STRIPS:
            strip = self._next
            if self._is_fresh or self._drawn[strip] != self._shown[strip]:
                i2c.writeto(address, bytes((0, 0xB0 | strip, self._margin, 0x10)))
                i2c.writevto(address, (b"\x40", self._drawn[strip]))
                self._shown[strip][:] = self._drawn[strip]
                room -= 1
            self._next += 1
        if self._next < _STRIPS:
            return False
        if self._is_fresh:
            i2c.writeto(address, b"\x00\xaf")  # on, now that its RAM holds no noise
        self._is_fresh, self._next = False, 0
        return True
