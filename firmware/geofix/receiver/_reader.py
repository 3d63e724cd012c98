"""The decoder on a UART."""

import time

from geofix._viper import const
from geofix.receiver._decoder import Decoder
from geofix.receiver._fix import Fix
from geofix.receiver._scanner import END, ROOM, START, fill

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LONGEST_QUIET_MS = const(320)
_NAP_MS = const(5)


class Reader(Decoder):
    """`poll()` it, or use `async for fix in reader`. The Fix stays as it is until the next one.

    An epoch ends when the next begins or the line has been quiet for `quiet_ms`. That time
    doubles by itself if the receiver proves to pause inside an epoch.
    """

    def __init__(self, uart: "Any", quiet_ms: int = 20, earliest_date: int = 20190407) -> None:
        super().__init__(self._keep, earliest_date)
        self.uart = uart
        self.quiet_ms = quiet_ms
        self._fix = Fix()
        self._ready = False
        self._piece = bytearray(ROOM)
        self._heard_at: int | None = None  # None once the quiet has been dealt with

    def _keep(self, fix: Fix) -> None:
        fix.copy(self._fix)
        self._ready = True

    def poll(self) -> "Fix | None":
        """The next fix, valid or not, or None at once if there is none yet."""
        w = self._window
        self._ready = False
        reads = 8  # a line that never rests must not hold the caller
        while reads:
            while self._step(0):
                if self._ready:
                    return self._fix
            # `readinto` waits for all it was asked for, so ask only for what is there.
            count = self.uart.any()
            room = ROOM - w[END] + w[START]
            count = count and self.uart.readinto(self._piece, count if count < room else room)
            if not count:
                self._end_epoch_if_quiet()
                return self._fix if self._ready else None
            fill(w, 0, count, self._piece)
            self._heard_at = time.ticks_ms()
            reads -= 1
        return None

    def _end_epoch_if_quiet(self) -> None:
        epoch, w = self._epoch, self._window
        if self._heard_at is None:
            return
        if epoch.late:
            epoch.late = 0
            self.quiet_ms = max(self.quiet_ms, min(2 * self.quiet_ms, _LONGEST_QUIET_MS))
        quiet_ms = time.ticks_diff(time.ticks_ms(), self._heard_at)
        # An ESP32 hands over a burst 120 bytes at a time, so half a message is not a quiet line.
        if quiet_ms < self.quiet_ms or (w[START] < w[END] and quiet_ms < _LONGEST_QUIET_MS):
            return
        while self._step(1):
            if self._ready:
                return
        self._heard_at = None
        epoch.close()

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
