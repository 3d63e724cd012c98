"""MediaTek's PMTK sentences, as in Quectel's L70 to L86 and Adafruit's Ultimate GPS."""

# Now, so that a command never has to load the protocol of its answer.
import geofix.receiver.protocols.nmea  # noqa: F401
from geofix.receiver.setup._exchange import (
    ask_sentence,
    check_baud,
    checked_period_ms,
    follow_to,
    nmea_sentence,
    reader_of,
    switches,
    wake,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_PROTOCOLS = "nmea"  # in which it may answer
_SUCCEEDED = "3"
_BAUD_RATES = (4800, 9600, 19200, 38400, 57600, 115200)
_SENTENCES = ("GLL", "RMC", "VTG", "GGA", "GSA", "GSV", "ZDA")  # in PMTK314's order
_UNUSED_BEFORE_ZDA = 11


def _command(uart: "Any", number: int, values: "Sequence[int]", timeout_ms: int) -> bool:
    body = f"PMTK{number}," + ",".join(map(str, values))
    answer = ask_sentence(uart, body, f"PMTK001,{number}", timeout_ms)
    return answer is not None and answer[2:3] == [_SUCCEEDED]


def mediatek_set_rate(uart: "Any", rate_hz: int, timeout_ms: int = 1200) -> bool:
    """Set the fixes a second. False if it would not."""
    return _command(uart, 220, [checked_period_ms(rate_hz, 10)], timeout_ms)


def mediatek_set_sentences(
    uart: "Any", names: "Sequence[str] | str", timeout_ms: int = 1200
) -> bool:
    """Turn these sentences on, and the others off."""
    on = switches(names, _SENTENCES)
    return _command(uart, 314, on[:-1] + [0] * _UNUSED_BEFORE_ZDA + [on[-1], 0], timeout_ms)


def mediatek_set_baud(uart: "Any", baud: int) -> bool:
    """Move the receiver and the UART to this rate."""
    reader = reader_of(uart, _PROTOCOLS)
    check_baud(reader, baud, _BAUD_RATES)
    reader.uart.write(nmea_sentence(f"PMTK251,{baud}"))
    return follow_to(reader, baud)


def mediatek_standby(uart: "Any", timeout_ms: int = 1200) -> bool:
    return _command(uart, 161, [0], timeout_ms)


def mediatek_wake(uart: "Any", timeout_ms: int = 3000) -> bool:
    return wake(reader_of(uart, _PROTOCOLS), timeout_ms)
