"""Sending a command and awaiting its answer."""

import struct
import time

from geofix._decoding_defaults import PROTOCOLS
from geofix._nap import nap
from geofix._viper import const
from geofix.receiver._decoder import Decoder
from geofix.receiver._reader import BAUD_RATES, Reader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

_NAP_MS = const(2)
LISTEN_MS = const(1500)
_STUCK_MS = const(1000)  # a UART that takes nothing for so long is held by its flow control
_MODES = ("portable", "stationary", "pedestrian", "automotive", "sea", "airborne")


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


def reader_of(link: "Any", protocols: str) -> Reader:
    """`link` itself, or for a bare UART a Reader of these protocols."""
    return link if isinstance(link, Reader) else Reader(link, protocols=protocols, geoid=False)


def listen(reader: Reader, timeout_ms: int, answer: "Callable[[], Any]") -> "Any":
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


def hears_a_message(reader: Reader, timeout_ms: int) -> bool:
    before = reader.good
    return bool(listen(reader, timeout_ms, lambda: reader.good != before or None))


def ask_sentence(uart: "Any", body: str, answer: str, timeout_ms: int = 1200) -> "list[str] | None":
    """Send a sentence, and return the fields of the first that begins like `answer`, or None.

    `answer` is an address, with any first fields that must match, such as "PMTK001,220".
    """
    reader, wanted, heard = reader_of(uart, "nmea"), answer.split(","), []

    def hear(fields: "list[str]") -> None:
        if fields[1 : len(wanted)] == wanted[1:]:
            heard.append(fields)
        if users_handler:
            users_handler(fields)

    users_handler = reader.on_sentence(wanted[0], hear)
    try:
        send(reader, nmea_sentence(body))
        return listen(reader, timeout_ms, lambda: heard[0] if heard else None)
    finally:
        reader.on_sentence(wanted[0], users_handler)


def send_ubx(
    uart: "Any", message_class: int, message_id: int, payload: bytes, timeout_ms: int = 1200
) -> "bool | None":
    """Send a frame. True for an ACK, False for a NAK, None for silence."""
    reader = reader_of(uart, "ubx")
    reader.protocol("ubx")
    reader.acknowledged(message_class, message_id)  # forget an old answer
    send(reader, ubx_frame(message_class, message_id, payload))
    return listen(reader, timeout_ms, lambda: reader.acknowledged(message_class, message_id))


def ask_ubx(
    uart: "Any", message_class: int, message_id: int, payload: bytes = b"", timeout_ms: int = 1200
) -> "bytes | None":
    """Poll for a message, and return its payload, or None."""
    reader, heard = reader_of(uart, "ubx"), []
    ubx = reader.protocol("ubx")

    def hear(answer: memoryview) -> None:
        heard.append(bytes(answer))
        if users_handler:
            users_handler(answer)

    users_handler = ubx.on_message(message_class, message_id, hear)
    try:
        send(reader, ubx_frame(message_class, message_id, payload))
        return listen(reader, timeout_ms, lambda: heard[0] if heard else None)
    finally:
        ubx.on_message(message_class, message_id, users_handler)


def uart_in(link: "Any") -> "Any":
    """A Reader's UART as it is now, or else `link` itself."""
    return getattr(link, "uart", link)


def setting_of(uart: "Any", name: str) -> int:
    """Such as its "baudrate", which only a UART's description tells. 0 if that does not."""
    return int(repr(uart).partition(name + "=")[2].partition(",")[0] or 0)


def write_some(uart: "Any", data: "bytes | memoryview") -> int:
    """The count of bytes that it took. From a UART None is none, and from anything else all."""
    taken = uart.write(data)
    return len(data) if taken is None and not hasattr(uart, "init") else taken or 0


def send(link: "Any", data: "bytes | memoryview") -> None:
    """Write it all, waiting while the UART's buffer is full."""
    uart, moved_at = uart_in(link), time.ticks_ms()
    while data:
        if taken := write_some(uart, data):
            data, moved_at = data[taken:], time.ticks_ms()
        elif time.ticks_diff(time.ticks_ms(), moved_at) > _STUCK_MS:
            raise OSError("the line to the receiver takes no bytes")
        else:
            nap(_NAP_MS)


def rtcm_relay(uart: "Any") -> Decoder:
    """Feed it corrections from anywhere. It passes on whole, checked frames, and counts them.

    It waits while the UART's buffer is full. Given an Outbox in the UART's place, it never waits.
    """
    relay = Decoder(bool, protocols=(), geoid=False)
    relay.on_rtcm(lambda frame: send(uart, frame))
    return relay


def find_baud_rate(
    open_uart: "Callable[[int], Any]",
    rates: "Sequence[int]" = BAUD_RATES,
    listen_ms: int = LISTEN_MS,
    protocols: "Any" = PROTOCOLS,
) -> "int | None":
    """The first rate at which a good message arrives. `open_uart(rate)` gives the UART."""
    for rate in rates:
        uart = open_uart(rate)
        if uart.any():
            uart.read(uart.any())  # heard at the rate before
        if hears_a_message(Reader(uart, protocols=protocols, geoid=False), listen_ms):
            return rate
    return None


def mode_index(mode: str) -> int:
    if mode not in _MODES:
        raise ValueError(f"there is no mode {mode}: choose from {' '.join(_MODES)}")
    return _MODES.index(mode)
