"""From bytes to fixes, by way of whichever protocols were asked for."""

import sys
from array import array

import geofix
from geofix._viper import const
from geofix.receiver._calendar import checked_date
from geofix.receiver._window import fill, scan
from geofix.receiver.epoch import Epoch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from geofix.receiver._fix import Fix

_ALL = const("nmea ubx casic skytraq sirf rtcm modem")
_USUAL_ROOM = const(256)
_WRAP = const(0x1FFFFFFF)  # a counter that outgrew a small integer would need the heap
_TAIL = const(12)
# As in _window.py.
_HEAD = const(40)
_LIMIT = const(2)
_GOOD = const(4)
_BAD = const(5)
_SKIPPED = const(6)
_SYNC_BITS = const(7)
_NOT_MINE = const(-1)
_NEED_MORE = const(0)
_BYTES, _VIEWS = (bytes, bytearray), (memoryview, array)
_is_a, _length = isinstance, len  # a built-in costs a failed search of the globals first
# The lowest and highest values of the first bytes of the two usual protocols.
_OPENINGS = {"nmea": (b"$AA0", b"$ZZZ"), "ubx": (b"\xb5\x62", b"\xb5\x62")}


class _Unheard:
    """Stands in for a usual protocol until it is heard, because most receivers send only one."""

    def __init__(self, decoder: "Decoder", name: str) -> None:
        self.sync = _OPENINGS[name][0][0]
        self.decoder, self.name = decoder, name
        self.waiting: list[Any] = []  # each is called with the protocol, once it has loaded

    def frame(self, data: bytearray, at: int, end: int) -> int:
        lowest, highest = _OPENINGS[self.name]
        if at + len(lowest) >= end:
            return _NEED_MORE
        for index in range(len(lowest)):
            if not lowest[index] <= data[at + index] <= highest[index]:
                return _NOT_MINE
        self.decoder.protocol(self.name)  # which is asked next, being later in the list
        return _NOT_MINE


class Decoder:
    """Calls `on_fix(fix)` once for each epoch, valid or not. The Fix is reused.

    `good` and `bad` count messages, and `skipped` the bytes that were part of no good one.
    docs/receiver.md describes the arguments.
    """

    def __init__(
        self,
        on_fix: "Callable[[Fix], object]",
        earliest_date: int = 20190407,
        protocols: "Any" = ("nmea", "ubx"),
        altitude: str = "sea-level",
        geoid: "Any" = None,
    ) -> None:
        date = earliest_date
        if not isinstance(date, int) or not checked_date(
            date // 10000, date // 100 % 100, date % 100
        ):
            raise ValueError("earliest_date must be a day from 1980 on, such as 20190407")
        if altitude not in ("sea-level", "ellipsoid"):
            raise ValueError('altitude must be "sea-level" or "ellipsoid"')
        self.good = self.bad = self.skipped = 0
        self._data = bytearray(_HEAD + _USUAL_ROOM + _TAIL)
        self._state = array("H", [0, 0, _HEAD + _USUAL_ROOM] + [0] * (_SYNC_BITS + 13))
        self._by_sync: dict[int, list[Any]] = {}
        self._unheard: dict[str, _Unheard] = {}
        self._room = 0
        self.altitude = altitude
        self.base_station: Any = None
        self.epoch = Epoch(on_fix, date)
        self._protocols: dict[Any, Any] = {}
        self.has_geoid = bool(geofix._has_geoid() if geoid is None else geoid)
        if self.has_geoid:
            from geofix.receiver._heights import Modeller

            self.epoch.finishers.append(Modeller(geoid).finish)
        if isinstance(protocols, str):
            protocols = (_ALL if protocols == "all" else protocols).split()
        for name in protocols:
            if name in _OPENINGS:
                self._unheard[name] = _Unheard(self, name)
                _listen_for(self, self._unheard[name], None)
            else:
                self.protocol(name)

    def protocol(self, name: "Any") -> "Any":
        """A protocol's object, by its name or its class. One that was not in use is added."""
        if name not in self._protocols:
            make = name
            if isinstance(name, str):
                module = "geofix.receiver.protocols." + name
                try:
                    __import__(module)
                except ImportError:
                    if name in _ALL.split():
                        raise
                    raise ValueError(f"no protocol {name}: there are {_ALL}")
                make = sys.modules[module].Protocol
            self._protocols[name] = protocol = make(self)
            stand_in = self._unheard.pop(name, None)
            _listen_for(self, protocol, stand_in)
            for tell in stand_in.waiting if stand_in else ():
                tell(protocol)
        return self._protocols[name]

    def __getattr__(self, name: str) -> "Any":
        """The methods for users' own messages are in _handlers.py, which loads on first use."""
        if name.startswith("on_") or name in ("acknowledged", "make_room", "_grow"):
            import geofix.receiver._handlers as _handlers

            setattr(Decoder, name, getattr(_handlers, name))
            return getattr(self, name)
        raise AttributeError(name)

    def feed(self, buf: "bytes | bytearray | memoryview", n: int = -1) -> None:
        """Take the first `n` bytes of `buf`, or all. None, from a UART, is no bytes."""
        if buf is None or n is None:
            return
        if not _is_a(buf, _BYTES) and not _holds_bytes(buf):
            raise TypeError("feed takes bytes, not text or wider numbers")
        if n == -1:
            n = _length(buf)
        elif not 0 <= n <= _length(buf):
            raise ValueError("n must be -1, or from 0 to len(buf)")
        done = 0
        while done < n:
            if self._room:
                self._grow()
            done = fill(self._data, buf, self._state, done, n)
            _scan(self, 0)
        if self.epoch.error:
            self.epoch.raise_error()

    def flush(self) -> None:
        """End the open epoch. Half a message is kept, in case the rest comes."""
        _scan(self, 1)
        self.epoch.close()
        self.epoch.raise_error()


def _listen_for(decoder: Decoder, protocol: "Any", old: object) -> None:
    sync = protocol.sync
    rivals = decoder._by_sync.get(sync, [])
    decoder._by_sync[sync] = [each for each in rivals if each is not old] + [protocol]
    rivals.append(protocol)  # for a scan that is going through the old list now
    decoder._state[_SYNC_BITS + (sync >> 4)] |= 1 << (sync & 15)


def _scan(decoder: Decoder, draining: int) -> None:
    state = decoder._state
    scan(state, decoder._data, decoder._by_sync, draining)
    decoder.good = decoder.good + state[_GOOD] & _WRAP
    state[_GOOD] = 0
    if state[_SKIPPED] or state[_BAD]:
        decoder.bad = decoder.bad + state[_BAD] & _WRAP
        decoder.skipped = decoder.skipped + state[_SKIPPED] & _WRAP
        state[_BAD] = state[_SKIPPED] = 0


def _holds_bytes(buf: "Any") -> bool:
    if not isinstance(buf, _VIEWS):
        return False
    if code := getattr(buf, "format", None) or getattr(buf, "typecode", None):
        return code == "B"
    try:
        # MicroPython hides an item's size, but refuses to order items of two sizes.
        return buf >= b""  # type: ignore[operator]
    except NotImplementedError:
        return False
