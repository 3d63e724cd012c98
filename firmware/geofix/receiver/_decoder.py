"""From bytes to fixes, by way of whichever protocols were asked for."""

from array import array

import geofix
from geofix._decoding_defaults import ALTITUDE, EARLIEST_DATE, PROTOCOLS
from geofix._viper import const, load
from geofix.receiver.calendar import GPS_FIRST_YEAR, checked_date
from geofix.receiver.epoch import COUNTER_MASK, Epoch
from geofix.receiver.protocols import ALL_PROTOCOLS, protocol_names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from geofix.receiver.fix import Fix

# The window holds the bytes that are not used yet: a head for the text protocols' own use, then
# the input, then a tail, so that a framer may look just past the end.
_HEAD = const(40)
_USUAL_ROOM = const(344)  # a UART's piece of 256, after most of a sentence
_TAIL = const(12)

# The window's state, in an array('H').
_START = const(0)
_END = const(1)
_LIMIT = const(2)  # that _END may reach
_PAUSED = const(3)  # set while a message is used, to end the scan after it
_GOOD = const(4)  # these three count since the decoder last took them
_BAD = const(5)
_SKIPPED = const(6)
_SYNC_BITS = const(7)  # 16 words, with a bit for each byte that can begin a message

_BYTES, _VIEWS = (bytes, bytearray), (memoryview, array)  # made in a call, they would use heap

_viper = load("geofix.receiver._decoder_viper")


def _protocol_class(name: str) -> "Any":
    try:
        return geofix._imported("geofix.receiver.protocols." + name).Protocol
    except ImportError:
        if name in ALL_PROTOCOLS.split():
            raise
        raise ValueError(f"no protocol {name}: there are {ALL_PROTOCOLS}")


def _is_a_view_of_bytes(buf: "Any") -> bool:
    if not isinstance(buf, _VIEWS):
        return False
    if code := getattr(buf, "format", None) or getattr(buf, "typecode", None):
        return code == "B"
    try:
        # MicroPython hides an item's size, but refuses to order items of two sizes.
        return buf >= b""  # type: ignore[operator]
    except NotImplementedError:
        return False


class Decoder:
    """Calls `on_fix(fix)` once for each epoch, valid or not. The Fix is reused.

    `good` and `bad` count messages, and `skipped` the bytes that were part of no good one.
    docs/receiver.md describes the arguments.
    """

    def __init__(
        self,
        on_fix: "Callable[[Fix], object]",
        earliest_date: int = EARLIEST_DATE,
        protocols: "Any" = PROTOCOLS,
        altitude: str = ALTITUDE,
        geoid: "Any" = None,
    ) -> None:
        if not isinstance(earliest_date, int) or not checked_date(
            earliest_date // 10000,
            earliest_date // 100 % 100,
            earliest_date % 100,
            GPS_FIRST_YEAR - 1,
        ):
            raise ValueError("earliest_date must be a day from 1980 on, such as 20190407")
        if altitude not in ("sea-level", "ellipsoid"):
            raise ValueError('altitude must be "sea-level" or "ellipsoid"')
        self.good = self.bad = self.skipped = 0
        self.altitude = altitude
        self.base_station: Any = None
        self.epoch = Epoch(on_fix, earliest_date)
        if hasattr(geoid, "at") or (geofix._has_geoid() if geoid is None else geoid):
            from geofix.receiver._heights import finisher

            self.epoch.finishers.append(finisher(geoid))
        self._window = self._next_window = bytearray(_HEAD + _USUAL_ROOM + _TAIL)
        self._state = array("H", [0] * (_SYNC_BITS + 16))
        self._state[_LIMIT] = _HEAD + _USUAL_ROOM
        self._protocols: dict[Any, Any] = {}
        self._by_sync: dict[int, list[Any]] = {}
        for name in protocol_names(protocols):
            self.protocol(name)

    def protocol(self, name: "Any") -> "Any":
        """A protocol's object, by its name or its class. One that was not in use is added."""
        if name not in self._protocols:
            protocol = (_protocol_class(name) if isinstance(name, str) else name)(self)
            self._by_sync.setdefault(protocol.sync, []).append(protocol)
            self._state[_SYNC_BITS + (protocol.sync >> 4)] |= 1 << (protocol.sync & 15)
            self._protocols[name] = protocol
        return self._protocols[name]

    def make_room(self, length: int) -> None:
        """Let the window hold a message this long."""
        if _HEAD + length > self._state[_LIMIT]:
            # A parser may be reading the old one, so that stays until the next bytes come.
            self._next_window = bytearray(_HEAD + length + _TAIL)
            self._state[_LIMIT] = _HEAD + length

    def feed(self, buf: "bytes | bytearray | memoryview | None", n: "int | None" = -1) -> None:
        """Take the first `n` bytes of `buf`, or all. None, from a UART, is no bytes."""
        if buf is None or n is None:
            return
        if not isinstance(buf, _BYTES) and not _is_a_view_of_bytes(buf):
            raise TypeError("feed takes bytes, not text or wider numbers")
        if n == -1:
            n = len(buf)
        elif not 0 <= n <= len(buf):
            raise ValueError("n must be -1, or from 0 to len(buf)")
        done = 0
        while done < n:
            done = self._fill(buf, done, n)
            self._scan(False)
        if self.epoch.error:
            self.epoch.raise_error()

    def flush(self) -> None:
        """End the open epoch. Half a message is kept, in case the rest comes."""
        self._scan(True)
        self.epoch.report()
        self.epoch.raise_error()

    def on_sentence(self, address: str, handler: "Any") -> "Any":
        """`handler(fields)` for each such sentence; None ends that. Returns the one it replaces."""
        nmea = self.protocol("nmea")
        nmea.handlers = nmea.handlers or geofix._imported("geofix.receiver._sentences").Handlers(
            self
        )
        return nmea.handlers.replace(address, handler)

    def on_ubx(self, message_class: int, message_id: int, handler: "Any") -> None:
        """`handler(payload)` for each such frame. The payload is good only during the call."""
        self.protocol("ubx").on_message(message_class, message_id, handler)

    def on_rtcm(self, handler: "Any") -> None:
        """`handler(frame)` for each checked frame, whole. It is good only during the call."""
        self.protocol("rtcm").on_frame(handler)

    def acknowledged(self, message_class: int, message_id: int) -> "bool | None":
        """True or False, once, if the last UBX answer was an ACK or a NAK of that message."""
        ubx = self._protocols.get("ubx")
        return ubx and ubx.acknowledged(message_class, message_id)

    def _fill(self, source: "Any", first: int, last: int) -> int:
        """Take as much of source[first:last] as there is room for. Returns the new `first`."""
        if self._next_window is not self._window:
            self._next_window[: len(self._window)] = self._window
            self._window = self._next_window
        return _viper.fill(self._window, source, self._state, first, last)

    def _scan(self, is_draining: bool) -> None:
        state = self._state
        _viper.scan(state, self._window, self._by_sync, is_draining)
        self.good = self.good + state[_GOOD] & COUNTER_MASK
        state[_GOOD] = 0
        if state[_SKIPPED] or state[_BAD]:
            self.bad = self.bad + state[_BAD] & COUNTER_MASK
            self.skipped = self.skipped + state[_SKIPPED] & COUNTER_MASK
            state[_BAD] = state[_SKIPPED] = 0

    def _pause(self) -> None:
        """End the scan after the message in hand."""
        self._state[_PAUSED] = 1

    def _is_paused(self) -> bool:
        return self._state[_PAUSED] != 0

    def _unused_bytes(self) -> int:
        return self._state[_END] - self._state[_START]

    def _room_left(self) -> int:
        return self._state[_LIMIT] - _HEAD - self._unused_bytes()
