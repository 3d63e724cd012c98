"""Firmware that shows its position, and says when the fix is found and lost."""

import framebuf
from machine import I2C, Pin

from geofix.receiver import Reader, open_uart, setup

OLED = 0x3C
i2c = I2C(0, sda=Pin(4), scl=Pin(5))
i2c.writeto(OLED, b"\x00\x20\x00\x8d\x14\xa1\xc8\xaf")  # row by row, powered, upright, on
picture = bytearray(1024)
screen = framebuf.FrameBuffer(picture, 128, 64, framebuf.MONO_VLSB)


def show(*rows: str) -> None:
    screen.fill(0)
    for number, row in enumerate(rows):
        screen.text(row, 0, 12 * number)
    i2c.writeto(OLED, b"\x40" + picture)


reader = Reader(open_uart(9600))
reader.uart.write(setup.nmea_sentence("PMTK605"))  # asks a MediaTek for its version
has_fix = False
while True:
    fix = reader.wait(2500)
    show(*fix.degrees() if fix else ["No fix"])
    if bool(fix) != has_fix:
        has_fix = bool(fix)
        print("found" if has_fix else "lost")
