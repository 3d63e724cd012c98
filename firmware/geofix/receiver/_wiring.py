"""The receiver's UART, as the board file names it. So one program suits every board."""

import sys

from machine import I2C, UART, Pin

from geofix.receiver import BAUD_RATES
from geofix.receiver._reader import buffer_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class _Pico:
    UART, TX, RX = 0, 0, 1


def _installed_board() -> "Any":
    try:
        import geofix_board
    except ImportError:
        if sys.platform == "rp2":
            return _Pico
        raise ImportError("no board file: run `geofix deploy --board NAME --no-tracker`")
    return geofix_board


def uart_of(board: "Any", baud: int) -> UART:
    return UART(board.UART, baud, tx=Pin(board.TX), rx=Pin(board.RX), rxbuf=buffer_bytes(baud))


def i2c_of(board: "Any") -> "I2C | None":
    if getattr(board, "SDA", None) is None:
        return None
    return I2C(getattr(board, "I2C", 0), sda=Pin(board.SDA), scl=Pin(board.SCL))


def open_uart(baud: "int | None" = None, board: "Any" = None) -> UART:
    """Power the receiver and open its UART: at `baud`, the board file's rate, or one heard."""
    board = board or _installed_board()
    if hasattr(board, "power_up"):
        board.power_up(i2c_of(board))
    baud = baud or getattr(board, "BAUD", None)
    if not baud:
        from geofix.receiver.setup import find_baud_rate

        protocols = getattr(board, "PROTOCOLS", ("nmea", "ubx"))
        baud = find_baud_rate(lambda rate: uart_of(board, rate), protocols=protocols)
    return uart_of(board, baud or BAUD_RATES[0])
