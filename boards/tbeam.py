"""LilyGO T-Beam 1.2, whose receiver is off until the AXP2101 powers it."""

from machine import I2C as Bus

UART, TX, RX = 1, 12, 34
I2C, SDA, SCL = 0, 21, 22
BUTTON = 38

_AXP2101, _LDO_SWITCHES, _ALDO3_VOLTAGE = 0x34, 0x90, 0x94
_ALDO3 = 0x04


def power_up(i2c: Bus) -> None:
    i2c.writeto_mem(_AXP2101, _ALDO3_VOLTAGE, bytes([(3300 - 500) // 100]))
    switches = i2c.readfrom_mem(_AXP2101, _LDO_SWITCHES, 1)[0]
    i2c.writeto_mem(_AXP2101, _LDO_SWITCHES, bytes([switches | _ALDO3]))
