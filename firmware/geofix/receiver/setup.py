"""Setting a receiver up. Nothing is saved in it, and one that does not answer is left as it is.

Each function reads the UART while it waits, so call them before you start reading fixes.
"""

import struct
import time

from geofix._nap import nap
from geofix.receiver import BAUD_RATES, Decoder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

_CFG, _CFG_MSG, _CFG_RATE, _CFG_VALSET = 0x06, 0x01, 0x08, 0x8A
_RATE_MEAS = 0x30210001
# NAV messages by id, with the key of their rate on UART1. The first two are needed: an ECEF
# position, and the flag that it lacks. Not every model has the others.
_ECEF_MESSAGES = (
    (0x01, 0x20910025),  # POSECEF
    (0x03, 0x2091001B),  # STATUS
    (0x13, 0x2091002F),  # HPPOSECEF
    (0x61, 0x20910160),  # EOE
)


def ubx_frame(message_class: int, message_id: int, payload: bytes) -> bytes:
    body = struct.pack("<BBH", message_class, message_id, len(payload)) + payload
    sum_a = sum_b = 0
    for byte in body:
        sum_a = sum_a + byte & 255
        sum_b = sum_b + sum_a & 255
    return b"\xb5\x62" + body + bytes((sum_a, sum_b))


def nmea_sentence(body: str) -> bytes:
    total = 0
    for byte in body.encode():
        total ^= byte
    return f"${body}*{total:02X}\r\n".encode()


def _listen(uart: "Any", timeout_ms: int, hear: "Callable[[bytes], bool | None]") -> "bool | None":
    """Pass on what arrives until `hear` has an answer, or time is up."""
    started = time.ticks_ms()
    while time.ticks_diff(time.ticks_ms(), started) < timeout_ms:
        count = uart.any()
        if not count:
            nap(2)
        elif (answer := hear(uart.read(min(count, 64)) or b"")) is not None:
            return answer
    return None


def find_baud_rate(
    open_uart: "Callable[[int], Any]", rates: "Sequence[int]" = BAUD_RATES, listen_ms: int = 1500
) -> "int | None":
    """The first rate at which a good message arrives. `open_uart(rate)` gives the UART."""
    for rate in rates:
        uart = open_uart(rate)
        if uart.any():
            uart.read(uart.any())  # heard at the rate before
        if _hears_a_message(uart, listen_ms):
            return rate
    return None


def _hears_a_message(uart: "Any", listen_ms: int) -> bool:
    decoder = Decoder(lambda fix: None)

    def hear(data: bytes) -> "bool | None":
        decoder.feed(data)
        return True if decoder.good else None

    return bool(_listen(uart, listen_ms, hear))


def _configure(uart: "Any", message_id: int, payload: bytes, timeout_ms: int) -> "bool | None":
    """True for an ACK, False for a NAK, None for silence."""
    decoder = Decoder(lambda fix: None)

    def hear(data: bytes) -> "bool | None":
        decoder.feed(data)
        return decoder.acknowledged(_CFG, message_id)

    uart.write(ubx_frame(_CFG, message_id, payload))
    return _listen(uart, timeout_ms, hear)


def _set_key(uart: "Any", key: int, value: bytes, timeout_ms: int) -> "bool | None":
    in_ram = b"\x00\x01\x00\x00"
    return _configure(uart, _CFG_VALSET, in_ram + struct.pack("<I", key) + value, timeout_ms)


def ublox_enable_ecef(uart: "Any", timeout_ms: int = 1200) -> bool:
    """Turn on the finest ECEF output that a u-blox 6 to 10 has. False if it would not."""
    by_keys = True  # generations 9 and 10; the older ones refuse keys or ignore them
    for index, (message_id, key) in enumerate(_ECEF_MESSAGES):
        done = by_keys and _set_key(uart, key, b"\x01", timeout_ms)
        if index == 0:
            by_keys = bool(done)
        if not by_keys:
            done = _configure(uart, _CFG_MSG, bytes((1, message_id, 1)), timeout_ms)
        if not done and index < 2:
            return False
    return True


def _period_ms(rate_hz: int, most_hz: int) -> int:
    if not 1 <= rate_hz <= most_hz:
        raise ValueError(f"the rate must be from 1 to {most_hz} fixes a second")
    return round(1000 / rate_hz)


def ublox_set_rate(uart: "Any", rate_hz: int, timeout_ms: int = 1200) -> bool:
    """Set the fixes a second of a u-blox 6 to 10. False if it would not."""
    period_ms = _period_ms(rate_hz, 40)
    return bool(
        _set_key(uart, _RATE_MEAS, struct.pack("<H", period_ms), timeout_ms)
        or _configure(uart, _CFG_RATE, struct.pack("<HHH", period_ms, 1, 1), timeout_ms)
    )


def mediatek_set_rate(uart: "Any", rate_hz: int, timeout_ms: int = 1200) -> bool:
    """Set the fixes a second of a MediaTek, as in Quectel's L70 to L86. False if it would not."""
    heard = b""

    def hear(data: bytes) -> "bool | None":
        nonlocal heard
        heard = heard[-20:] + data
        at = heard.find(b"$PMTK001,220,")
        return heard[at + 13] == ord("3") if 0 <= at < len(heard) - 13 else None

    uart.write(nmea_sentence(f"PMTK220,{_period_ms(rate_hz, 10)}"))
    return bool(_listen(uart, timeout_ms, hear))
