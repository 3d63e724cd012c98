"""u-blox generations 6 to 10. The newest take keys, and the older ones a message for each job."""

import struct

# Now, so that a command never has to load the protocol of its answer.
import geofix.receiver.protocols.nmea
import geofix.receiver.protocols.ubx  # noqa: F401
from geofix._viper import const
from geofix.receiver.setup._exchange import (
    check_baud,
    checked_period_ms,
    falls_silent,
    follow_to,
    reader_of,
    send_ubx,
    switches,
    ubx_frame,
    wake,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_PROTOCOLS = "nmea ubx"  # in which it may answer
_NAV = const(0x01)
_NMEA = const(0xF0)
_RXM = const(0x02)
_RXM_PMREQ = const(0x41)
_CFG = const(0x06)
_CFG_PRT = const(0x00)
_CFG_MSG = const(0x01)
_CFG_RATE = const(0x08)
_CFG_VALSET = const(0x8A)
_IN_RAM = b"\x00\x01\x00\x00"
_UART1 = const(1)
_KEY_PERIOD = const(0x30210001)
_KEY_UART1_BAUD = 0x40520001
_8N1 = const(0x08D0)
_UBX_NMEA_RTCM_IN = const(0x27)
_UBX_NMEA_OUT = const(0x03)
_BACKUP = const(0x02)
_FORCE = const(0x04)
_WAKE_ON_UART = const(0x08)

# NAV messages by id, with the key of their rate on UART1. The first two are needed: an ECEF
# position, and the flag that it lacks. Not every model has the others.
_ECEF_MESSAGES = (
    (0x01, 0x20910025),  # POSECEF
    (0x03, 0x2091001B),  # STATUS
    (0x13, 0x2091002F),  # HPPOSECEF
    (0x61, 0x20910160),  # EOE
)
_SENTENCES = ("GGA", "GLL", "GSA", "GSV", "RMC", "VTG", "GST", "ZDA")
_SENTENCE_IDS = b"\x00\x01\x02\x03\x04\x05\x07\x08"
_SENTENCE_KEYS = b"\xbb\xca\xc0\xc5\xac\xb1\xd4\xd9"  # the low bytes
_SENTENCE_KEY = const(0x20910000)


def _set_key(reader: "Any", key: int, value: bytes, timeout_ms: int) -> "bool | None":
    return send_ubx(reader, _CFG, _CFG_VALSET, _IN_RAM + struct.pack("<I", key) + value, timeout_ms)


def _set_messages(uart: "Any", settings: "Any", needed: int, timeout_ms: int) -> bool:
    """Each setting is a class, an id, a key and a rate. The first `needed` must be accepted."""
    reader = reader_of(uart, _PROTOCOLS)
    port = getattr(reader.uart, "ublox_port", _UART1)
    by_keys = True  # until the first is refused or ignored
    for index, (message_class, message_id, key, rate) in enumerate(settings):
        done = by_keys and _set_key(reader, key + port - _UART1, bytes([rate]), timeout_ms)
        if index == 0:
            by_keys = bool(done)
        if not by_keys:
            payload = bytes([message_class, message_id, rate])
            done = send_ubx(reader, _CFG, _CFG_MSG, payload, timeout_ms)
        if not done and index < needed:
            return False
    return True


def ublox_enable_ecef(uart: "Any", timeout_ms: int = 1200) -> bool:
    """Turn on the finest ECEF output that it has. False if it would not."""
    settings = [(_NAV, message_id, key, 1) for message_id, key in _ECEF_MESSAGES]
    return _set_messages(uart, settings, 2, timeout_ms)


def ublox_set_sentences(uart: "Any", names: "Sequence[str] | str", timeout_ms: int = 1200) -> bool:
    """Turn these NMEA sentences on, and the others off."""
    settings = [
        (_NMEA, _SENTENCE_IDS[index], _SENTENCE_KEY + _SENTENCE_KEYS[index], rate)
        for index, rate in enumerate(switches(names, _SENTENCES))
    ]
    return _set_messages(uart, settings, len(settings), timeout_ms)


def ublox_set_rate(uart: "Any", rate_hz: int, timeout_ms: int = 1200) -> bool:
    """Set the fixes a second. False if it would not."""
    reader, period_ms = reader_of(uart, _PROTOCOLS), checked_period_ms(rate_hz, 40)
    return bool(
        _set_key(reader, _KEY_PERIOD, struct.pack("<H", period_ms), timeout_ms)
        or send_ubx(reader, _CFG, _CFG_RATE, struct.pack("<HHH", period_ms, 1, 1), timeout_ms)
    )


def ublox_set_baud(uart: "Any", baud: int) -> bool:
    """Move the receiver and the UART to this rate. Its answer is lost in the change."""
    reader = reader_of(uart, _PROTOCOLS)
    check_baud(reader, baud)
    by_key = _IN_RAM + struct.pack("<II", _KEY_UART1_BAUD, baud)
    by_port = struct.pack(
        "<BBHIIHHI", _UART1, 0, 0, _8N1, baud, _UBX_NMEA_RTCM_IN, _UBX_NMEA_OUT, 0
    )
    reader.uart.write(ubx_frame(_CFG, _CFG_VALSET, by_key) + ubx_frame(_CFG, _CFG_PRT, by_port))
    return follow_to(reader, baud)


def ublox_standby(uart: "Any", timeout_ms: int = 2000) -> bool:
    """Stop it until it is woken. It keeps its orbits, and forgets what these functions set."""
    reader = reader_of(uart, _PROTOCOLS)
    newer = struct.pack("<4I", 0, 0, _BACKUP | _FORCE, _WAKE_ON_UART)
    for request in (newer, struct.pack("<2I", 0, _BACKUP)):
        reader.uart.write(ubx_frame(_RXM, _RXM_PMREQ, request))
        if falls_silent(reader, timeout_ms):
            return True
    return False


def ublox_wake(uart: "Any", timeout_ms: int = 3000) -> bool:
    return wake(reader_of(uart, _PROTOCOLS), timeout_ms)
