"""LilyGO T-Beam 1.0 and 1.1, with the AXP192. Its LDO1, the backup supply, is always on."""

from machine import I2C as Bus

MICROPYTHON = "ESP32_GENERIC-SPIRAM"  # it also boots on a board without PSRAM
UART, TX, RX = 1, 12, 34
I2C, SDA, SCL = 0, 21, 22
BUTTON = 38  # it has a pull-up on the board, which pins 34 to 39 lack in the chip

_AXP192 = 0x34
# A register, the bits to change, and their new value.
_STEPS = (
    (0x28, 0x0F, (3300 - 1800) // 100),  # LDO3, the receiver's supply, at 3.3 V
    (0x26, 0x7F, (3300 - 700) // 25),  # DCDC1, the display's supply, at 3.3 V
    (0x12, 0x09, 0x09),  # both on
)


def power_up(i2c: Bus) -> None:
    for register, bits, value in _STEPS:
        others = i2c.readfrom_mem(_AXP192, register, 1)[0] & ~bits
        i2c.writeto_mem(_AXP192, register, bytes([others | value]))
