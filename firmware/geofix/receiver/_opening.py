"""Opens the receiver's UART for a program that is not the tracker."""

import sys

from machine import UART

from geofix._settings import Settings
from geofix.receiver._reader import BAUD_RATES
from geofix.receiver.wiring import i2c_of, uart_of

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


def open_uart(baud: "int | None" = None, board: "Any" = None) -> UART:
    """Power the receiver and open its UART: at `baud`, the board file's rate, or one heard."""
    board = board or _installed_board()
    settings = Settings(board)
    if settings["power_up"]:
        board.power_up(i2c_of(board))
    baud = baud or settings["BAUD"]
    if not baud:
        from geofix.receiver.setup import find_baud_rate

        baud = find_baud_rate(lambda rate: uart_of(board, rate), protocols=settings["PROTOCOLS"])
    return uart_of(board, baud or BAUD_RATES[0])
