"""Talking to a receiver. Nothing is saved in it, and one that does not answer is left as it is.

Each function takes a Reader, which keeps the fixes that come meanwhile, or a bare UART.
"""

import struct
import sys
import time

from geofix._nap import nap
from geofix._viper import const
from geofix.receiver import BAUD_RATES, Decoder, Reader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

_NAP_MS = const(2)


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


def _reader(link: "Any") -> Reader:
    return link if isinstance(link, Reader) else Reader(link, geoid=False)


def _listen(reader: Reader, timeout_ms: int, answer: "Callable[[], Any]") -> "Any":
    """Read until `answer()` is not None, or time is up."""
    started = time.ticks_ms()
    while time.ticks_diff(time.ticks_ms(), started) < timeout_ms:
        reader.listen()
        found = answer()
        if found is not None:
            return found
        if not reader.uart.any():
            nap(_NAP_MS)
    return None


def _hears_a_message(reader: Reader, timeout_ms: int) -> bool:
    before = reader.good
    return bool(_listen(reader, timeout_ms, lambda: reader.good != before or None))


def ask_sentence(uart: "Any", body: str, answer: str, timeout_ms: int = 1200) -> "list[str] | None":
    """Send a sentence, and return the fields of the first that begins like `answer`, or None.

    `answer` is an address, with any first fields that must match, such as "PMTK001,220".
    """
    reader, wanted, heard = _reader(uart), answer.split(","), []

    def hear(fields: "list[str]") -> None:
        if fields[1 : len(wanted)] == wanted[1:]:
            heard.append(fields)
        if users_handler:
            users_handler(fields)

    users_handler = reader.on_sentence(wanted[0], hear)
    try:
        reader.uart.write(nmea_sentence(body))
        return _listen(reader, timeout_ms, lambda: heard[0] if heard else None)
    finally:
        reader.on_sentence(wanted[0], users_handler)


def send_ubx(
    uart: "Any", message_class: int, message_id: int, payload: bytes, timeout_ms: int = 1200
) -> "bool | None":
    """Send a frame. True for an ACK, False for a NAK, None for silence."""
    reader = _reader(uart)
    reader.protocol("ubx")
    reader.acknowledged(message_class, message_id)  # forget an old answer
    reader.uart.write(ubx_frame(message_class, message_id, payload))
    return _listen(reader, timeout_ms, lambda: reader.acknowledged(message_class, message_id))


def ask_ubx(
    uart: "Any", message_class: int, message_id: int, payload: bytes = b"", timeout_ms: int = 1200
) -> "bytes | None":
    """Poll for a message, and return its payload, or None."""
    reader, heard = _reader(uart), []
    ubx = reader.protocol("ubx")

    def hear(answer: memoryview) -> None:
        heard.append(bytes(answer))
        if users_handler:
            users_handler(answer)

    users_handler = ubx.on_message(message_class, message_id, hear)
    try:
        reader.uart.write(ubx_frame(message_class, message_id, payload))
        return _listen(reader, timeout_ms, lambda: heard[0] if heard else None)
    finally:
        ubx.on_message(message_class, message_id, users_handler)


def rtcm_relay(uart: "Any") -> Decoder:
    """Feed it corrections from anywhere. It passes on whole, checked frames, and counts them."""
    relay = Decoder(bool, protocols=(), geoid=False)
    relay.on_rtcm(lambda frame: getattr(uart, "uart", uart).write(frame))
    return relay


def find_baud_rate(
    open_uart: "Callable[[int], Any]",
    rates: "Sequence[int]" = BAUD_RATES,
    listen_ms: int = 1500,
    protocols: "Any" = ("nmea", "ubx"),
) -> "int | None":
    """The first rate at which a good message arrives. `open_uart(rate)` gives the UART."""
    for rate in rates:
        uart = open_uart(rate)
        if uart.any():
            uart.read(uart.any())  # heard at the rate before
        if _hears_a_message(Reader(uart, protocols=protocols, geoid=False), listen_ms):
            return rate
    return None


def __getattr__(name: str) -> "Any":
    """Each maker's functions are in a file of their own, which loads on first use."""
    maker = name.partition("_")[0]
    if maker not in ("ublox", "mediatek", "casic"):
        raise AttributeError(name)
    __import__("geofix.receiver.setup._" + maker)
    return getattr(sys.modules["geofix.receiver.setup._" + maker], name)
