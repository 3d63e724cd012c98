"""CASIC receivers: the ATGM336H and Quectel's L76K. Only their binary commands are answered."""

import struct

# Now, so that a command never has to load the protocol of its answer.
import geofix.receiver.protocols.casic
import geofix.receiver.protocols.nmea  # noqa: F401
from geofix._viper import const
from geofix.receiver.setup._exchange import (
    hears_a_message,
    listen,
    mode_index,
    nmea_sentence,
    reader_of,
    send,
)
from geofix.receiver.setup._steps import (
    check_baud,
    check_standby,
    checked_period_ms,
    follow_to,
    switches,
)
from geofix.receiver.setup.standby import CASIC_LONGEST_S, casic_command, silences

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_PROTOCOLS = "nmea casic"  # in which it may answer
_CFG = const(0x06)
_CFG_MSG = const(0x01)
_CFG_RATE = const(0x04)
_CFG_NAVBAND = const(0x0F)
_NAV = const(0x01)
_NAV_IDS = b"\x02\x03\x10"  # SOL, PV and TIMEUTC
_NAV2 = const(0x11)  # firmware 6 has this class instead
_NAV2_IDS = b"\x02\x03\x05"
_NMEA = const(0x4E)
_SENTENCES = ("GGA", "GLL", "GSA", "GSV", "RMC", "VTG", "ZDA")
_SENTENCE_IDS = b"\x00\x01\x02\x03\x04\x05\x08"
_SENTENCE_IDS_6 = b"\x00\x01\x02\x03\x04\x05\x06"  # in firmware 6
_BAUD_RATES = (4800, 9600, 19200, 38400, 57600, 115200)  # in PCAS01's order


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
    send(reader, casic_frame(message_class, message_id, payload))

    def answer() -> "bool | None":
        if casic.answer is None or casic.answer & 0xFFFF != message_class << 8 | message_id:
            return None
        return casic.answer >> 16 == 1

    return listen(reader, timeout_ms, answer)


def _has_firmware_6(reader: "Any", timeout_ms: int) -> bool:
    """Only that can be asked for its signal bands.

    A message cannot simply be tried, since one that it never sends may still be acknowledged.
    """
    return bool(casic_send(reader, _CFG, _CFG_NAVBAND, b"", timeout_ms))


def _set_messages(reader: "Any", message_class: int, rates: "Any", timeout_ms: int) -> bool:
    return all(
        casic_send(reader, _CFG, _CFG_MSG, struct.pack("<BBH", message_class, *each), timeout_ms)
        for each in rates
    )


def casic_enable_binary(uart: "Any", timeout_ms: int = 1200) -> bool:
    """Turn on NAV-SOL, NAV-PV and NAV-TIMEUTC, or firmware 6's forms of them."""
    reader = reader_of(uart, _PROTOCOLS)
    nav, ids = (_NAV2, _NAV2_IDS) if _has_firmware_6(reader, timeout_ms) else (_NAV, _NAV_IDS)
    return _set_messages(reader, nav, [(each, 1) for each in ids], timeout_ms)


def casic_set_sentences(uart: "Any", names: "Sequence[str] | str", timeout_ms: int = 1200) -> bool:
    """Turn these sentences on, and the others off."""
    reader, on = reader_of(uart, _PROTOCOLS), switches(names, _SENTENCES)
    ids = _SENTENCE_IDS_6 if _has_firmware_6(reader, timeout_ms) else _SENTENCE_IDS
    return _set_messages(reader, _NMEA, zip(ids, on), timeout_ms)


def casic_set_rate(uart: "Any", rate_hz: int, timeout_ms: int = 1200) -> bool:
    """Set the fixes a second. False if it would not."""
    reader = reader_of(uart, _PROTOCOLS)
    payload = struct.pack("<HH", checked_period_ms(reader, rate_hz, 10, timeout_ms), 0)
    return bool(casic_send(reader, _CFG, _CFG_RATE, payload, timeout_ms))


def casic_set_mode(uart: "Any", mode: str, timeout_ms: int = 1200) -> bool:
    """Set a mode, such as "airborne". The command has no answer, so True is that a CASIC hears."""
    reader = reader_of(uart, _PROTOCOLS)
    send(reader, nmea_sentence(f"PCAS11,{mode_index(mode)}"))
    return casic_send(reader, _CFG, _CFG_RATE, b"", timeout_ms) is not None  # asks for its rate


def casic_set_baud(uart: "Any", baud: int) -> bool:
    """Move the receiver and the UART to this rate."""
    reader = reader_of(uart, _PROTOCOLS)
    check_baud(reader, baud, _BAUD_RATES)
    send(reader, nmea_sentence(f"PCAS01,{_BAUD_RATES.index(baud)}"))
    return follow_to(reader, baud)


def casic_standby(uart: "Any", seconds: "int | None" = None, timeout_ms: int = 2000) -> bool:
    """Stop it for so long. No command ends that early. False for a model that has no standby."""
    check_standby(seconds, CASIC_LONGEST_S, can_be_woken=False)
    return silences(reader_of(uart, _PROTOCOLS), casic_command(seconds), timeout_ms)


def casic_wake(uart: "Any", timeout_ms: int = 3000) -> bool:
    """Wait for the end of its standby."""
    return hears_a_message(reader_of(uart, _PROTOCOLS), timeout_ms)
