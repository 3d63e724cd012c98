"""The Decoder's methods for users' own messages. They are loaded with the first use of one."""

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Decoder

_LONGEST = const(1024)  # characters between the $ and the *
_ROUND_IT = const(16)  # those two, the checksum, and what must be seen after it
_HEAD = const(40)  # these three as in _decoder.py
_TAIL = const(12)
_LIMIT = const(2)
_STAR = const(42)
_ANY_TALKER = "GP"


class _Handlers:
    """Stands in a key's place among the parsers, so that other sentences cost nothing more."""

    def __init__(self, decoder: "Decoder", parser: "Any") -> None:
        self._epoch, self.parser = decoder.epoch, parser
        self.by_address: dict[str, Any] = {}

    def __call__(self, data: bytearray, at: int) -> bool:
        is_good = not self.parser or self.parser(data, at)
        if self.by_address:
            end = at
            while data[end] != _STAR:
                end += 1
            fields = str(data[at + 1 : end], "ascii").split(",")
            # A copy, because a handler may remove itself.
            for address, handler in list(self.by_address.items()):
                if address == fields[0] or (len(address) == 3 and address == fields[0][2:]):
                    self._epoch.tell(handler, fields)
        return is_good


def on_sentence(decoder: "Decoder", address: str, handler: "Any") -> "Any":
    """`handler(fields)` for each such sentence; None ends that. Returns the one it replaces."""
    if not isinstance(address, str) or len(address) < 3 or set(address) & set("$*, "):
        raise ValueError('give the address as text without the $, such as "PMTK001" or "HDT"')
    from geofix.receiver.text import key_of

    nmea = decoder.protocol("nmea")
    nmea.longest = _LONGEST + 2
    decoder.make_room(_LONGEST + _ROUND_IT)
    key = key_of(((_ANY_TALKER if len(address) == 3 else "") + address).encode())
    handlers = nmea.parsers.get(key)
    if not isinstance(handlers, _Handlers):
        nmea.parsers[key] = handlers = _Handlers(decoder, handlers)
    replaced = handlers.by_address.pop(address, None)
    if handler:
        handlers.by_address[address] = handler
    return replaced


def make_room(decoder: "Decoder", length: int) -> None:
    """Let the buffer hold a message this long."""
    decoder._room = max(decoder._room, len(decoder._data) - _HEAD - _TAIL, length)
    decoder._state[_LIMIT] = _HEAD + decoder._room


def on_ubx(decoder: "Decoder", message_class: int, message_id: int, handler: "Any") -> None:
    """`handler(payload)` for each such frame. The payload is good only during the call."""
    decoder.protocol("ubx").on_message(message_class, message_id, handler)


def on_rtcm(decoder: "Decoder", handler: "Any") -> None:
    """`handler(frame)` for each checked frame, whole. It is good only during the call."""
    decoder.protocol("rtcm").on_frame(handler)


def acknowledged(decoder: "Decoder", message_class: int, message_id: int) -> "bool | None":
    """True or False, once, if the last UBX answer was an ACK or a NAK of that message."""
    ubx = decoder._protocols.get("ubx")
    return ubx and ubx.acknowledged(message_class, message_id)


def _grow(decoder: "Decoder") -> None:
    """Only just before the buffer is filled, when nothing points into it."""
    decoder._data = decoder._data + bytes(_HEAD + decoder._room + _TAIL - len(decoder._data))
    decoder._room = 0
