"""u-blox generations 6 to 10. The newest take keys, and the older ones a message for each job."""

import struct

# Now, so that a command never has to load the protocol of its answer.
import geofix.receiver.protocols.nmea
import geofix.receiver.protocols.ubx  # noqa: F401
from geofix._viper import const
from geofix.receiver.setup._exchange import (
    ask_ubx,
    hears_a_message,
    reader_of,
    send,
    send_ubx,
    setting_of,
    ubx_frame,
)
from geofix.receiver.setup._steps import (
    check_baud,
    check_standby,
    checked_period_ms,
    find_again,
    follow_to,
    switches,
    wake,
)
from geofix.receiver.setup.standby import UBLOX_LONGEST_S, silences, ublox_commands

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_PROTOCOLS = "nmea ubx"  # in which it may answer
_NAV = const(0x01)
_NMEA = const(0xF0)
_CFG = const(0x06)
_CFG_PRT = const(0x00)
_CFG_MSG = const(0x01)
_CFG_RATE = const(0x08)
_CFG_VALSET = const(0x8A)
_IN_RAM = b"\x00\x01\x00\x00"
_UART1 = const(1)
_KEY_PERIOD = const(0x30210001)
_KEY_UART1_BAUD = 0x40520001
_PORT_BYTES = const(20)  # in CFG-PRT
_BAUD_AT = const(8)


# NAV messages by id, with the key of their rate on UART1.
_EOE = (0x61, 0x20910160)  # the end of an epoch, so that a fix need not wait for a quiet line
# The first two are needed: an ECEF position, and the flag that it lacks.
_ECEF_MESSAGES = (
    (0x01, 0x20910025),  # POSECEF
    (0x03, 0x2091001B),  # STATUS
    (0x13, 0x2091002F),  # HPPOSECEF
    _EOE,
)
_VELOCITY_MESSAGES = ((0x07, 0x20910007), _EOE)  # PVT
_VELOCITY_IDS_6 = b"\x06\x12\x20"  # SOL, VELNED and TIMEGPS, for generation 6, which has no PVT
_SENTENCES = ("GGA", "GLL", "GSA", "GSV", "RMC", "VTG", "GST", "ZDA")
_SENTENCE_IDS = b"\x00\x01\x02\x03\x04\x05\x07\x08"
_SENTENCE_KEYS = b"\xbb\xca\xc0\xc5\xac\xb1\xd4\xd9"  # the low bytes
_SENTENCE_KEY = const(0x20910000)


def _set_key(reader: "Any", key: int, value: bytes, timeout_ms: int) -> "bool | None":
    return send_ubx(reader, _CFG, _CFG_VALSET, _IN_RAM + struct.pack("<I", key) + value, timeout_ms)


def _set_by_id(
    reader: "Any", message_class: int, message_id: int, rate: int, timeout_ms: int
) -> bool:
    payload = bytes([message_class, message_id, rate])
    return bool(send_ubx(reader, _CFG, _CFG_MSG, payload, timeout_ms))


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
            done = _set_by_id(reader, message_class, message_id, rate, timeout_ms)
        if not done and index < needed:
            return False
    return True


def ublox_enable_ecef(uart: "Any", timeout_ms: int = 1200) -> bool:
    """Turn on the finest ECEF output that it has. False if it would not."""
    settings = [(_NAV, message_id, key, 1) for message_id, key in _ECEF_MESSAGES]
    return _set_messages(uart, settings, 2, timeout_ms)


def ublox_enable_velocity(uart: "Any", timeout_ms: int = 1200) -> bool:
    """Turn on a position, a velocity in three dimensions and the time. False if it would not."""
    reader = reader_of(uart, _PROTOCOLS)
    settings = [(_NAV, message_id, key, 1) for message_id, key in _VELOCITY_MESSAGES]
    return _set_messages(reader, settings, 1, timeout_ms) or all(
        _set_by_id(reader, _NAV, message_id, 1, timeout_ms) for message_id in _VELOCITY_IDS_6
    )


def ublox_set_sentences(uart: "Any", names: "Sequence[str] | str", timeout_ms: int = 1200) -> bool:
    """Turn these NMEA sentences on, and the others off."""
    settings = [
        (_NMEA, _SENTENCE_IDS[index], _SENTENCE_KEY + _SENTENCE_KEYS[index], rate)
        for index, rate in enumerate(switches(names, _SENTENCES))
    ]
    return _set_messages(uart, settings, len(settings), timeout_ms)


def ublox_set_rate(uart: "Any", rate_hz: int, timeout_ms: int = 1200) -> bool:
    """Set the fixes a second. False if it would not."""
    reader = reader_of(uart, _PROTOCOLS)
    period_ms = checked_period_ms(reader, rate_hz, 40, timeout_ms)
    return bool(
        _set_key(reader, _KEY_PERIOD, struct.pack("<H", period_ms), timeout_ms)
        or send_ubx(reader, _CFG, _CFG_RATE, struct.pack("<HHH", period_ms, 1, 1), timeout_ms)
    )


def ublox_set_baud(uart: "Any", baud: int) -> bool:
    """Move the receiver and the UART to this rate. Its answer is lost in the change."""
    reader = reader_of(uart, _PROTOCOLS)
    check_baud(reader, baud)
    command = ubx_frame(_CFG, _CFG_VALSET, _IN_RAM + struct.pack("<II", _KEY_UART1_BAUD, baud))
    # The older command sets the whole port, so it must repeat the rest, such as a base's RTCM.
    port = ask_ubx(reader, _CFG, _CFG_PRT, bytes([_UART1]))
    if port and len(port) == _PORT_BYTES:
        changed = bytearray(port)
        struct.pack_into("<I", changed, _BAUD_AT, baud)
        command += ubx_frame(_CFG, _CFG_PRT, bytes(changed))
    send(reader, command)
    return follow_to(reader, baud)


def _is_on_a_uart(reader: "Any") -> bool:
    return not hasattr(reader.uart, "ublox_port")


def ublox_standby(uart: "Any", timeout_ms: int = 2000, seconds: "int | None" = None) -> bool:
    """Stop it for so many seconds, or until it is woken, which I2C cannot do.

    It keeps its orbits, and forgets what these functions set.
    """
    reader = reader_of(uart, _PROTOCOLS)
    check_standby(seconds, UBLOX_LONGEST_S, _is_on_a_uart(reader))
    return any(silences(reader, command, timeout_ms) for command in ublox_commands(seconds or 0))


def ublox_wake(uart: "Any", timeout_ms: int = 3000) -> bool:
    """On I2C it can only wait for the standby to end."""
    reader = reader_of(uart, _PROTOCOLS)
    if not _is_on_a_uart(reader):
        return hears_a_message(reader, timeout_ms)
    before, baud = reader.bytes_read, setting_of(reader.uart, "baudrate")
    if wake(reader, timeout_ms):
        return True
    # Noise means that it is awake, and back at the baud rate that it starts with.
    return bool(baud and reader.bytes_read != before and find_again(reader, baud))
