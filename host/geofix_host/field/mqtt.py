"""The packets of MQTT 3.1.1 that a broker needs to take a tracker's reports."""

from typing import NamedTuple

CONNECT, PUBLISH = 1, 3
ACCEPTED, UNAVAILABLE = b"\x20\x02\x00\x00", b"\x20\x02\x00\x03"  # the answers to CONNECT
_PUBACK = b"\x40\x02"
_QUALITY_OF_SERVICE = 0x06
_MORE_LENGTH = 0x80


class Packet(NamedTuple):
    kind: int
    flags: int
    body: bytes

    def published(self) -> tuple[bytes, bytes]:
        """Its message, and the answer that acknowledges it."""
        rest = self.body[2 + int.from_bytes(self.body[:2]) :]  # after the topic
        return (rest[2:], _PUBACK + rest[:2]) if self.flags & _QUALITY_OF_SERVICE else (rest, b"")


def take_packet(unread: bytearray) -> Packet | None:
    """The first, if all of it has come, and it is a CONNECT or a PUBLISH."""
    if not unread or unread[0] >> 4 not in (CONNECT, PUBLISH):
        return None
    length = 0
    for index, byte in enumerate(unread[1:5]):
        length |= (byte & ~_MORE_LENGTH) << 7 * index
        start, end = index + 2, index + 2 + length
        if not byte & _MORE_LENGTH and end <= len(unread):
            packet = Packet(*divmod(unread[0], 16), bytes(unread[start:end]))
            del unread[:end]
            return packet
    return None
