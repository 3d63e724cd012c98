"""What the makers' set-up functions have in common."""

import time

from geofix._viper import const
from geofix.receiver import BAUD_RATES
from geofix.receiver._reader import buffer_bytes
from geofix.receiver.setup import _hears_a_message, _listen

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from geofix.receiver import Reader

_SWITCH_MS = const(150)  # for a command to go out at 4800 baud, and the receiver to act on it
_LISTEN_MS = const(1500)
_SILENCE_MS = const(1300)


def checked_period_ms(rate_hz: int, most_hz: int) -> int:
    if not 1 <= rate_hz <= most_hz:
        raise ValueError(f"the rate must be from 1 to {most_hz} fixes a second")
    return round(1000 / rate_hz)


def switches(wanted: "Sequence[str] | str", known: "Sequence[str]") -> "list[int]":
    """1 or 0 for each known sentence."""
    wanted = wanted.split() if isinstance(wanted, str) else wanted
    for name in wanted:
        if name not in known:
            raise ValueError(f"this receiver has no {name}: choose from {' '.join(known)}")
    return [int(name in wanted) for name in known]


def check_baud(baud: int, known: "Sequence[int]" = BAUD_RATES) -> None:
    if baud not in known:
        raise ValueError(f"the baud rate must be one of {sorted(known)}")


def follow_to(reader: "Reader", baud: int) -> bool:
    """Move the UART to the rate just commanded. If the receiver is not there, find it again."""
    _listen(reader, _SWITCH_MS, lambda: None)
    for rate in (baud,) + BAUD_RATES:
        reader.uart.init(rate, rxbuf=buffer_bytes(rate))
        if _hears_a_message(reader, _LISTEN_MS):
            return rate == baud
    reader.uart.init(baud, rxbuf=buffer_bytes(baud))
    return False


def falls_silent(reader: "Reader", timeout_ms: int) -> bool:
    """For a standby that is not acknowledged."""
    started = time.ticks_ms()
    while _hears_a_message(reader, _SILENCE_MS):
        if time.ticks_diff(time.ticks_ms(), started) > timeout_ms:
            return False
    return True


def wake(reader: "Reader", timeout_ms: int) -> bool:
    """Any bytes wake a receiver, and these are no command in any protocol."""
    reader.uart.write(b"\xff" * 8 + b"\r\n")
    return _hears_a_message(reader, timeout_ms)
