"""A 128x64 OLED on I2C. Only the part of each strip of the picture that has changed is sent."""

from array import array
from binascii import crc32

from geofix._viper import const
from geofix.tracker._canvas import PICTURE_WIDTH, Picture
from geofix.tracker.display import Display

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker import Tracker

_STRIPS = const(8)
_STRIPS_AT_A_TIME = const(3)  # whole ones, which take 9 ms
_STRETCH = const(16)  # columns, in looking for changes

# After the control byte: clock, 64 rows, no offset, start line 0, both flips, pin layout,
# contrast, precharge, deselect level, show the RAM, not inverted.
_COMMON = const(b"\x00\xd5\x80\xa8\x3f\xd3\x00\x40\xa1\xc8\xda\x12\x81\xcf\xd9\xf1\xdb\x30\xa4\xa6")


class Oled(Display):
    def __init__(self, tracker: "Tracker") -> None:
        if not tracker.i2c:
            raise OSError("there is no I2C bus")
        self._i2c, self._address = tracker.i2c, tracker.settings["DISPLAY_ADDRESS"]
        self._margin = {"ssd1306": 0, "sh1106": 2}[tracker.settings["DISPLAY"]]
        picture = Picture()
        self._drawn = memoryview(picture.pixels)
        # CRCs of what the panel shows, which take far less RAM than a copy would.
        self._strips = array("I", [0] * _STRIPS)
        self._stretches = array("I", [0] * (len(picture.pixels) // _STRETCH))
        super().__init__(tracker, picture)

    def forget(self) -> None:
        self._is_fresh, self._next = True, 0

    def off(self) -> None:
        self._i2c.writeto(self._address, b"\x00\xae")

    def send(self) -> bool:
        i2c, address, room = self._i2c, self._address, _STRIPS_AT_A_TIME * PICTURE_WIDTH
        if self._is_fresh and not self._next:
            # The SH1106's charge pump; or the SSD1306's page addressing and charge pump.
            i2c.writeto(address, _COMMON + (b"\xad\x8b" if self._margin else b"\x20\x02\x8d\x14"))
        while room >= PICTURE_WIDTH and self._next < _STRIPS:
            room -= self._send_strip(self._next)
            self._next += 1
        if self._next < _STRIPS:
            return False
        if self._is_fresh:
            i2c.writeto(address, b"\x00\xaf")  # on, now that its RAM holds no noise
        self._is_fresh, self._next = False, 0
        return True

    def _send_strip(self, strip: int) -> int:
        """Returns how many columns that took."""
        drawn = self._drawn[strip * PICTURE_WIDTH : (strip + 1) * PICTURE_WIDTH]
        crc, is_fresh = crc32(drawn), self._is_fresh
        if crc == self._strips[strip] and not is_fresh:
            return 0
        self._strips[strip], shown, first, end = crc, self._stretches, 0, 0
        index = strip * PICTURE_WIDTH // _STRETCH
        for at in range(0, PICTURE_WIDTH, _STRETCH):
            crc = crc32(drawn[at : at + _STRETCH])
            if crc != shown[index] or is_fresh:
                shown[index], first, end = crc, first if end else at, at + _STRETCH
            index += 1
        column = first + self._margin
        self._i2c.writeto(self._address, bytes((0, 0xB0 | strip, column & 15, 0x10 | column >> 4)))
        self._i2c.writevto(self._address, (b"\x40", drawn[first:end]))
        return end - first
