"""CASIC receivers: the ATGM336H and Quectel's L76K. Only their binary commands are answered."""

import struct

# Now, so that a command never has to load the protocol of its answer.
import geofix.receiver.protocols.casic
import geofix.receiver.protocols.nmea  # noqa: F401
from geofix._viper import const
from geofix.receiver.setup._exchange import (
    check_baud,
    checked_period_ms,
    falls_silent,
    follow_to,
    listen,
    nmea_sentence,
    reader_of,
    switches,
    wake,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_PROTOCOLS = "nmea casic"  # in which it may answer
_CFG = const(0x06)
_CFG_MSG = const(0x01)
_CFG_RATE = const(0x04)
_NAV = const(0x01)
_NAV_IDS = b"\x02\x03\x10"  # SOL, PV and TIMEUTC
_NMEA = const(0x4E)
_SENTENCES = ("GGA", "GLL", "GSA", "GSV", "RMC", "VTG", "ZDA")
_SENTENCE_IDS = b"\x00\x01\x02\x03\x04\x05\x08"
_BAUD_RATES = (4800, 9600, 19200, 38400, 57600, 115200)  # in PCAS01's order
_LONGEST_STANDBY_S = const(65535)


def casic_frame(message_class: int, message_id: int, payload: bytes) -> bytes:
    if len(payload) % 4:
        raise ValueError("a CASIC payload is whole 32-bit words")
    body = struct.pack("<HBB", len(payload), message_class, message_id) + payload
    total = sum(struct.unpack(f"<{len(body) // 4}I", body))
    return b"\xba\xce" + body + struct.pack("<I", total & 0xFFFFFFFF)


def casic_send(
    uart: "Any", message_class: int, message_id: int, payload: bytes, timeout_ms: int = 1200
) -> "bool | None":
    """Send a frame. True for an ACK, False for a NAK, None for silence."""
    reader = reader_of(uart, _PROTOCOLS)
    casic = reader.protocol("casic")
    casic.answer = None
    reader.uart.write(casic_frame(message_class, message_id, payload))

    def answer() -> "bool | None":
        if casic.answer is None or casic.answer & 0xFFFF != message_class << 8 | message_id:
            return None
        return casic.answer >> 16 == 1

    return listen(reader, timeout_ms, answer)


def _set_messages(uart: "Any", message_class: int, rates: "Any", timeout_ms: int) -> bool:
    reader = reader_of(uart, _PROTOCOLS)
    return all(
        casic_send(reader, _CFG, _CFG_MSG, struct.pack("<BBH", message_class, *each), timeout_ms)
        for each in rates
    )


def casic_enable_binary(uart: "Any", timeout_ms: int = 1200) -> bool:
    """Turn on NAV-SOL, NAV-PV and NAV-TIMEUTC, whose positions have every digit."""
    return _set_messages(uart, _NAV, [(each, 1) for each in _NAV_IDS], timeout_ms)


def casic_set_sentences(uart: "Any", names: "Sequence[str] | str", timeout_ms: int = 1200) -> bool:
    """Turn these sentences on, and the others off."""
    rates = zip(_SENTENCE_IDS, switches(names, _SENTENCES))
    return _set_messages(uart, _NMEA, rates, timeout_ms)


def casic_set_rate(uart: "Any", rate_hz: int, timeout_ms: int = 1200) -> bool:
    """Set the fixes a second. False if it would not."""
    payload = struct.pack("<HH", checked_period_ms(rate_hz, 10), 0)
    return bool(casic_send(uart, _CFG, _CFG_RATE, payload, timeout_ms))


def casic_set_baud(uart: "Any", baud: int) -> bool:
    """Move the receiver and the UART to this rate."""
    reader = reader_of(uart, _PROTOCOLS)
    check_baud(reader, baud, _BAUD_RATES)
    reader.uart.write(nmea_sentence(f"PCAS01,{_BAUD_RATES.index(baud)}"))
    return follow_to(reader, baud)


def casic_standby(uart: "Any", seconds: int = _LONGEST_STANDBY_S, timeout_ms: int = 2000) -> bool:
    """Stop it for so long, or until it is woken. False for a model that has no standby."""
    if not 1 <= seconds <= _LONGEST_STANDBY_S:
        raise ValueError("a standby lasts from 1 to 65535 seconds")
    reader = reader_of(uart, _PROTOCOLS)
    reader.uart.write(nmea_sentence(f"PCAS12,{seconds}"))
    return falls_silent(reader, timeout_ms)


def casic_wake(uart: "Any", timeout_ms: int = 3000) -> bool:
    return wake(reader_of(uart, _PROTOCOLS), timeout_ms)
