"""Cayenne LPP, for LoRa: 11 bytes that are good to 11 m, and four for each number of the user's."""

import struct

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.report._reporter import Report
    from geofix.report._url import Url

NEEDS_THE_TIME = False
_LOCATION = const(0x88)
_ANALOG_INPUT = const(0x02)
_FIRST_CHANNEL = const(1)
_DIGITAL_INPUT = const(0x00)
_NO_FIX = bytes([_FIRST_CHANNEL, _DIGITAL_INPUT, 0])
_LARGEST_ANALOG = 327.67


def _three_bytes(value: int) -> bytes:
    return struct.pack(">i", max(-(1 << 23), min(value, (1 << 23) - 1)))[1:]


def _degrees_e4(text: str) -> int:
    """From text with nine places."""
    return (int(text.replace(".", "")) + 50_000) // 100_000


def headers(device: str, url: "Url") -> str:
    return "Content-Type: application/octet-stream\r\n"


def messages(report: "Report", device: str, url: "Url | None") -> "list[bytes]":
    message = _NO_FIX
    if report.lat is not None:
        # The height is that above sea level, and a location has no way to say that it is unknown.
        values = _degrees_e4(report.lat), _degrees_e4(report.lon), ((report.msl_mm or 0) + 5) // 10
        message = bytes([_FIRST_CHANNEL, _LOCATION]) + b"".join(map(_three_bytes, values))
    for channel, name in enumerate(sorted(report.fields), _FIRST_CHANNEL + 1):
        value = report.fields[name]
        if isinstance(value, (int, float)) and abs(value) <= _LARGEST_ANALOG:
            message += struct.pack(">BBh", channel, _ANALOG_INPUT, round(value * 100))
    return [message]
