"""A board file that reports by a LoRaWAN modem on UART 1, which has joined its network."""

from machine import ADC, Pin
from machine import UART as Uart

from geofix.receiver import Fix

UART, TX, RX = 0, 0, 1
I2C, SDA, SCL = 0, 4, 5
REPORT_FORMAT, REPORT_EVERY_S = "cayenne", 120

_modem = Uart(1, 115200, tx=Pin(8), rx=Pin(9), timeout=100)
_supply = ADC(29)  # a third of a Pico's VSYS


def report_fields(fix: Fix) -> dict[str, float]:
    return {"volts": _supply.read_u16() * 3 * 3.3 / 65535}


def _send(message: bytes) -> bool:
    _modem.read(_modem.any())  # what it has said since the last time
    _modem.write(f"AT+SEND=1:{message.hex()}\r\n")
    return (_modem.readline() or b"").strip() == b"OK"


REPORT_TO = _send
