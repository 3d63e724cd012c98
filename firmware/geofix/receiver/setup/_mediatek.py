"""MediaTek's PMTK sentences, as in Quectel's L70 to L86 and Adafruit's Ultimate GPS."""

# Now, so that a command never has to load the protocol of its answer.
import geofix.receiver.protocols.nmea  # noqa: F401
from geofix._viper import const
from geofix.receiver.setup._exchange import ask_sentence, nmea_sentence, reader_of, send
from geofix.receiver.setup._steps import check_baud, checked_period_ms, follow_to, switches, wake
from geofix.receiver.setup.standby import MEDIATEK_STANDBY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_PROTOCOLS = "nmea"  # in which it may answer
_FAILED, _SUCCEEDED = "2", "3"
_OLD_CHIPS_FIX_MS = const(200)  # the shortest time between two positions
_BAUD_RATES = (4800, 9600, 19200, 38400, 57600, 115200)
_SENTENCES = ("GLL", "RMC", "VTG", "GGA", "GSA", "GSV", "ZDA")  # in PMTK314's order
_UNUSED_BEFORE_ZDA = 11


def _outcome(uart: "Any", number: int, values: "Sequence[int]", timeout_ms: int) -> "str | None":
    body = f"PMTK{number}," + ",".join(map(str, values))
    answer = ask_sentence(uart, body, f"PMTK001,{number}", timeout_ms)
    return answer[2] if answer and answer[2:] else None


def _command(uart: "Any", number: int, values: "Sequence[int]", timeout_ms: int) -> bool:
    return _outcome(uart, number, values, timeout_ms) == _SUCCEEDED


def mediatek_set_rate(uart: "Any", rate_hz: int, timeout_ms: int = 1200) -> bool:
    """Set the fixes a second. False if it would not."""
    reader = reader_of(uart, _PROTOCOLS)
    period_ms = checked_period_ms(reader, rate_hz, 10, timeout_ms)
    # PMTK220 says how often it reports, and PMTK300 how often it works out a position.
    # A chip that does not know the second does both for the first.
    return _command(reader, 220, [period_ms], timeout_ms) and any(
        _outcome(reader, 300, [fix_ms, 0, 0, 0, 0], timeout_ms) != _FAILED
        for fix_ms in (period_ms, max(period_ms, _OLD_CHIPS_FIX_MS))
    )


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
    send(reader, nmea_sentence(f"PMTK251,{baud}"))
    return follow_to(reader, baud)


def mediatek_standby(uart: "Any", timeout_ms: int = 1200) -> bool:
    """Stop it until it is woken. It has no timer."""
    return bool(ask_sentence(uart, MEDIATEK_STANDBY, "PMTK001,161," + _SUCCEEDED, timeout_ms))


def mediatek_wake(uart: "Any", timeout_ms: int = 3000) -> bool:
    return wake(reader_of(uart, _PROTOCOLS), timeout_ms)
