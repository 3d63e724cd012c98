"""LilyGO T-Beam 1.2, whose receiver is off until the AXP2101 powers it."""

from machine import I2C as Bus

MICROPYTHON = "ESP32_GENERIC-SPIRAM"  # it also boots on a board without PSRAM
UART, TX, RX = 1, 12, 34
I2C, SDA, SCL = 0, 21, 22
BUTTON = 38  # it has a pull-up on the board, which pins 34 to 39 lack in the chip

_AXP2101 = 0x34
# A register, the bits to change, and their new value.
_STEPS = (
    (0x94, 0x1F, (3300 - 500) // 100),  # ALDO3, the receiver's supply, at 3.3 V
    (0x90, 0x04, 0x04),  # and on
    (0x6A, 0x07, (3300 - 2600) // 100),  # its backup supply, which allows a warm start, at 3.3 V
    (0x18, 0x04, 0x04),  # and on
    (0x50, 0x1F, 0x10),  # the battery has no temperature sensor, so the charger must ignore its pin
    (0x30, 0x02, 0x00),  # and that pin is not measured
)


def power_up(i2c: Bus) -> None:
    for register, bits, value in _STEPS:
        others = i2c.readfrom_mem(_AXP2101, register, 1)[0] & ~bits
        i2c.writeto_mem(_AXP2101, register, bytes([others | value]))
