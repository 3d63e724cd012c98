"""Calls to the host, which stands in for a Pico W's radio and its TCP/IP stack."""

from array import array

from machine import mem32
from uctypes import addressof

_PORT = 0x30000000  # served by emulators/network_port.js


def new_request(handle: int = 0) -> array:
    """The call's name and then its result, a socket, a number, and a buffer's address and size.

    Each socket has its own, so that a timer's callback cannot spoil a call that it interrupts.
    """
    return array("i", (0, handle, 0, 0, 0))


def call(request: array, name: str, number: int = 0, buffer: "bytes | memoryview" = b"") -> int:
    """The host may fill the buffer. Most calls fail by returning minus an errno."""
    request[0] = addressof(name)
    request[2] = number
    request[3] = addressof(buffer)
    request[4] = len(buffer)
    mem32[_PORT] = addressof(request)
    return request[0]


def checked(result: int) -> int:
    if result < 0:
        raise OSError(-result)
    return result


def as_bytes(data: "bytes | memoryview | str") -> "bytes | memoryview":
    """So that `len` counts bytes."""
    if isinstance(data, (bytes, bytearray, memoryview)):
        return data
    return data.encode() if isinstance(data, str) else bytes(data)
