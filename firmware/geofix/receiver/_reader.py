"""The decoder on a UART."""

import time

from geofix._nap import nap
from geofix._viper import const
from geofix.receiver._copying import copy
from geofix.receiver._decoder import Decoder, _scan
from geofix.receiver._fix import Fix
from geofix.receiver._window import fill

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# As in _window.py.
_HEAD = const(40)
_START = const(0)
_END = const(1)
_LIMIT = const(2)
_PAUSED = const(3)

_PIECE_BYTES = const(256)
_MOST_READS = const(8)  # in one poll: a line that never rests must not hold the caller
_LONGEST_QUIET_MS = const(320)
_DATE_LASTS_MS = const(600_000)
_NAP_MS = const(5)
_MOST_HELD = const(64)
_LONGEST_PAUSE_MS = const(320)
_BITS_A_BYTE = const(10)
_SMALLEST_BUFFER = const(512)


def buffer_bytes(baud: int) -> int:
    """The `rxbuf` that a UART needs, so that a pause of the program loses nothing."""
    return max(baud // _BITS_A_BYTE * _LONGEST_PAUSE_MS // 1000, _SMALLEST_BUFFER)


def _room_left(state: "Any") -> int:
    return state[_LIMIT] - _HEAD - state[_END] + state[_START]


class Reader(Decoder):
    """`poll()` it, `wait()` on it, or use `async for fix in reader`. The Fix stays until the next.

    An epoch ends when the next begins or the line has been quiet for `quiet_ms`. That time
    doubles by itself if the receiver proves to pause inside an epoch.
    """

    def __init__(
        self,
        uart: "Any",
        quiet_ms: int = 20,
        earliest_date: int = 20190407,
        protocols: "Any" = ("nmea", "ubx"),
        altitude: str = "sea-level",
        geoid: "Any" = None,
    ) -> None:
        super().__init__(self._keep, earliest_date, protocols, altitude, geoid)
        self.uart = uart
        self.quiet_ms = quiet_ms
        self._fix = self._target = Fix()
        self._ready = False
        self._held: list[Fix] = []  # fixes that came while an answer was awaited
        self._piece = bytearray(_PIECE_BYTES)
        self._empty_at = self._read_at = time.ticks_ms()
        self._is_settled = True  # the quiet since the last bytes has been dealt with

    def _keep(self, fix: Fix) -> None:
        copy(fix, self._target)
        self._ready = True
        self._state[_PAUSED] = 1

    def poll(self) -> "Fix | None":
        """The next fix, valid or not, or None at once if there is none yet."""
        if self.epoch.error:
            self.epoch.raise_error()
        if self._held:
            return copy(self._held.pop(0), self._fix)
        return self._fix if self._advance() else None

    def listen(self) -> None:
        """Use what has come, for the handlers' sake, and hold its fixes for later polls."""
        self._target = Fix()
        try:
            if self._advance():
                self._held = self._held[1 - _MOST_HELD :] + [self._target]
        finally:
            self._target = self._fix

    def _advance(self) -> bool:
        self._ready = False
        if self._state[_PAUSED]:  # by the last fix, perhaps with messages still in hand
            _scan(self, 0)
        for _ in range(_MOST_READS):
            if self._ready or not self._read():
                break
        return self._ready

    def _read(self) -> bool:
        """Use a piece of what the UART holds. True if that was not all of it.

        Bytes that come meanwhile are left for the next poll: a few at a time cost far more.
        """
        now = time.ticks_ms()
        waiting = self.uart.any()
        # `readinto` waits for all that it was asked for, so ask only for what is there.
        count = waiting and min(waiting, _room_left(self._state), _PIECE_BYTES)
        count = (count and self.uart.readinto(self._piece, count)) or 0
        if count:
            self._take_piece(count, now)
        if count == waiting:
            self._empty_at = now
        if count:
            _scan(self, 0)
        else:
            self._end_epoch_if_quiet()
        return 0 < count < waiting

    def _take_piece(self, count: int, now: int) -> None:
        if self._room:
            self._grow()
        fill(self._data, self._piece, self._state, 0, count)
        if not 0 <= time.ticks_diff(now, self._read_at) < _DATE_LASTS_MS:
            self.epoch.last_date = None  # the time of day alone cannot tell how long it was
        # Nothing tells how long bytes have lain in the UART, but when it was last empty.
        self.epoch.heard_at = self._empty_at
        self._read_at = now
        self._is_settled = False

    def _end_epoch_if_quiet(self) -> None:
        if self._is_settled:
            return
        if self.epoch.late:
            self.epoch.late = False
            self.quiet_ms = max(self.quiet_ms, min(2 * self.quiet_ms, _LONGEST_QUIET_MS))
        quiet_ms = time.ticks_diff(time.ticks_ms(), self._read_at)
        # A UART's driver may hand over a burst in pieces, so half a message is not a quiet line.
        is_halfway = self._state[_START] < self._state[_END]
        if quiet_ms < self.quiet_ms or (is_halfway and quiet_ms < _LONGEST_QUIET_MS):
            return
        _scan(self, 1)
        if not self._ready:
            self._is_settled = True
            self.epoch.close()

    def wait(
        self,
        timeout_ms: "int | None",
        accuracy_mm: "int | None" = None,
        hdop: "float | None" = None,
        satellites: "int | None" = None,
        quality: "int | None" = None,
        max_age_ms: int = 1500,
    ) -> "Fix | None":
        """The next valid, fresh fix that is at least as good as asked. None if time runs out."""
        from geofix.receiver._gates import gate

        passes = gate(accuracy_mm, hdop, satellites, quality, max_age_ms)
        started = time.ticks_ms()
        while True:
            fix = self.poll()
            if fix and passes(fix):
                return fix
            if timeout_ms is not None and time.ticks_diff(time.ticks_ms(), started) >= timeout_ms:
                return None
            if not fix:
                nap(_NAP_MS)

    def set_clock(
        self, timeout_ms: int = 5000, pps: "Any" = None, utc_offset_min: int = 0, rtc: "Any" = None
    ) -> bool:
        """Set the RTC from a fresh fix; given the Pin of the receiver's pulse, to that pulse."""
        from geofix.receiver._clock import set_clock

        return set_clock(self, timeout_ms, pps, utc_offset_min, rtc)

    def __aiter__(self) -> "Reader":
        return self

    async def __anext__(self) -> Fix:
        import asyncio

        nap_ms = 0  # other tasks get a turn even when fixes are queued
        while True:
            await asyncio.sleep_ms(nap_ms)
            fix = self.poll()
            if fix:
                return fix
            nap_ms = _NAP_MS
