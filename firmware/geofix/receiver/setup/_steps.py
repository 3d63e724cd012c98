"""The steps that all makers' commands share."""

from geofix._viper import const
from geofix.receiver._reader import BAUD_RATES, TX_BUFFER_BYTES, Reader, buffer_bytes
from geofix.receiver.epoch import COUNTER_MASK
from geofix.receiver.setup._exchange import LISTEN_MS, hears_a_message, listen, send, setting_of
from geofix.receiver.setup.standby import WAKING_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_SWITCH_MS = const(150)  # for a command to go out at 4800 baud, and the receiver to act on it
_SHORTEST_STANDBY_S = const(2)  # a shorter one would pass for the gap between two epochs
_BAUD_FOR_A_BYTE = const(11)  # ten bits, and a tenth to spare, since epochs vary in length
_EPOCHS_IN_A_CYCLE = const(5)  # a MediaTek lists its satellites in every fifth


def _hears_a_fix(reader: Reader, timeout_ms: int) -> bool:
    before = reader.fixes_read
    return bool(listen(reader, timeout_ms, lambda: reader.fixes_read != before or None))


def _baud_needed(reader: Reader, rate_hz: int, baud: int, timeout_ms: int) -> int:
    """For the messages that it sends now. It listens only until `baud` proves to be enough."""
    listen(reader, timeout_ms, lambda: not reader.uart.any() or None)  # a backlog may have gaps
    needed = 0
    if _hears_a_fix(reader, timeout_ms):
        first_byte = reader.bytes_read
        for epochs in range(1, _EPOCHS_IN_A_CYCLE + 1):
            if not _hears_a_fix(reader, timeout_ms):
                break
            count = reader.bytes_read - first_byte & COUNTER_MASK
            needed = count * rate_hz * _BAUD_FOR_A_BYTE // epochs
            if needed <= baud:
                break
    return needed


def checked_period_ms(reader: Reader, rate_hz: int, most_hz: int, timeout_ms: int) -> int:
    """A receiver agrees to a rate that its line cannot carry, and falls ever further behind."""
    if not 1 <= rate_hz <= most_hz:
        raise ValueError(f"the rate must be from 1 to {most_hz} fixes a second")
    baud = setting_of(reader.uart, "baudrate")
    needed = _baud_needed(reader, rate_hz, baud, timeout_ms) if baud and rate_hz > 1 else 0
    if needed > baud:
        enough = min([rate for rate in BAUD_RATES if rate >= needed] or [needed])
        raise ValueError(
            f"{rate_hz} fixes a second need {enough} baud, and the UART has {baud}: "
            "first set the baud rate, or turn some sentences off"
        )
    return round(1000 / rate_hz)


def switches(wanted: "Sequence[str] | str", known: "Sequence[str]") -> "list[int]":
    """1 or 0 for each known sentence."""
    wanted = wanted.split() if isinstance(wanted, str) else wanted
    for name in wanted:
        if name not in known:
            raise ValueError(f"this receiver has no {name}: choose from {' '.join(known)}")
    return [int(name in wanted) for name in known]


def check_baud(reader: Reader, baud: int, known: "Sequence[int]" = BAUD_RATES) -> None:
    if not hasattr(reader.uart, "init"):
        raise ValueError("only a UART has a baud rate, and this receiver is not on one")
    if baud not in known:
        raise ValueError(f"the baud rate must be one of {sorted(known)}")


def find_again(reader: Reader, likeliest: int) -> "int | None":
    """Move the UART to the rate at which the receiver is heard, or else to the likeliest."""
    for rate in (likeliest,) + BAUD_RATES:
        reader.uart.init(rate, rxbuf=buffer_bytes(rate), txbuf=TX_BUFFER_BYTES)
        if hears_a_message(reader, LISTEN_MS):
            return rate
    reader.uart.init(likeliest, rxbuf=buffer_bytes(likeliest), txbuf=TX_BUFFER_BYTES)
    return None


def follow_to(reader: Reader, baud: int) -> bool:
    """Move the UART to the rate just commanded. If the receiver is not there, find it again."""
    listen(reader, _SWITCH_MS, lambda: None)
    return find_again(reader, baud) == baud


def check_standby(seconds: "int | None", longest_s: int, can_be_woken: bool) -> None:
    if seconds is None:
        if not can_be_woken:
            raise ValueError("only its own timer wakes this receiver: give the standby's seconds")
    elif not (isinstance(seconds, int) and _SHORTEST_STANDBY_S <= seconds <= longest_s):
        raise ValueError(f"a standby lasts from {_SHORTEST_STANDBY_S} to {longest_s} whole seconds")


def wake(reader: Reader, timeout_ms: int) -> bool:
    """For a receiver that any bytes wake."""
    send(reader, WAKING_BYTES)
    return hears_a_message(reader, timeout_ms)
