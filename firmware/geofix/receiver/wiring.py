"""The receiver's UART, as the board file names it. So one program suits every board."""

from machine import I2C, UART, Pin

from geofix._settings import Settings
from geofix.receiver._reader import TX_BUFFER_BYTES, buffer_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def uart_of(board: "Any", baud: int) -> UART:
    tx, rx = Pin(board.TX), Pin(board.RX)
    return UART(board.UART, baud, tx=tx, rx=rx, rxbuf=buffer_bytes(baud), txbuf=TX_BUFFER_BYTES)


def i2c_of(board: "Any") -> "I2C | None":
    settings = Settings(board)
    if settings["SDA"] is None:
        return None
    return I2C(settings["I2C"], sda=Pin(board.SDA), scl=Pin(board.SCL))
