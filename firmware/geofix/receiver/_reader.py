"""The decoder on a UART."""

import time

from geofix._decoding_defaults import ALTITUDE, EARLIEST_DATE, PROTOCOLS
from geofix._nap import nap
from geofix._viper import const
from geofix.receiver._decoder import Decoder
from geofix.receiver.calendar import MINUTE_MS, rtc_time
from geofix.receiver.epoch import COUNTER_MASK, DATE_LASTS_MS
from geofix.receiver.fix import (
    DGPS,
    ESTIMATED,
    MANUAL,
    PLAIN,
    PPS,
    RTK_FIXED,
    RTK_FLOAT,
    SIMULATED,
    Fix,
    laps_at,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BAUD_RATES = (9600, 115200, 38400, 57600, 19200, 4800, 230400, 460800)  # the likeliest first
_WORST_FIRST = (SIMULATED, ESTIMATED, MANUAL, PLAIN, PPS, DGPS, RTK_FLOAT, RTK_FIXED)
TX_BUFFER_BYTES = const(2064)  # a second's corrections; half of it holds RTCM's longest frame
_PIECE_BYTES = const(256)
_MOST_READS = const(8)  # in one poll: a line that never rests must not hold the caller
_LONGEST_QUIET_MS = const(320)
_NAP_MS = const(5)
_MOST_HELD = const(64)
_LONGEST_PAUSE_MS = const(320)
_BITS_A_BYTE = const(10)
_SMALLEST_BUFFER = const(512)
_PULSE_WITHIN_MS = const(1200)
# A fix comes some time after the instant that it describes, and is taken to come within this.
LONGEST_DELAY_MS = const(900)


def buffer_bytes(baud: int) -> int:
    """The `rxbuf` that a UART needs, so that a pause of the program loses nothing."""
    return max(baud // _BITS_A_BYTE * _LONGEST_PAUSE_MS // 1000, _SMALLEST_BUFFER)


def _ms_since(ticks: int) -> int:
    return time.ticks_diff(time.ticks_ms(), ticks)


def _at_most(value: "int | None", most: "float | None") -> bool:
    """A gate on something that the receiver does not send stays shut."""
    return most is None or (value is not None and value <= most)


def _is_as_good_as(quality: "int | None", wanted: int) -> bool:
    rank = _WORST_FIRST.index(quality if quality in _WORST_FIRST else PLAIN)
    return quality is not None and rank >= _WORST_FIRST.index(wanted)


def _await_rising_edge(pin: "Any") -> bool:
    started = time.ticks_ms()
    for level in (0, 1):
        while pin.value() != level:
            if _ms_since(started) > _PULSE_WITHIN_MS:
                return False
    return True


class Reader(Decoder):
    """`poll()` it, `wait()` on it, or use `async for fix in reader`. The Fix stays until the next.

    An epoch ends when the next begins or the line has been quiet for `quiet_ms`. That time
    doubles by itself if the receiver proves to pause inside an epoch.
    """

    def __init__(
        self,
        uart: "Any",
        quiet_ms: int = 20,
        earliest_date: int = EARLIEST_DATE,
        protocols: "Any" = PROTOCOLS,
        altitude: str = ALTITUDE,
        geoid: "Any" = None,
    ) -> None:
        super().__init__(self._keep, earliest_date, protocols, altitude, geoid)
        self.uart = uart
        self.quiet_ms = quiet_ms
        self.bytes_read = self.fixes_read = 0
        self._fix = self._target = Fix()
        self._is_ready = False
        self._held: list[Fix] = []  # fixes that came while an answer was awaited
        self._piece = bytearray(_PIECE_BYTES)
        self._empty_at = self._read_at = time.ticks_ms()
        self._is_settled = True  # the quiet since the last bytes has been dealt with

    def poll(self) -> "Fix | None":
        """The next fix, valid or not, or None at once if there is none yet."""
        if self.epoch.error:
            self.epoch.raise_error()
        if self._held:
            return self._held.pop(0).copy(self._fix)
        return self._fix if self._advance() else None

    def listen(self) -> None:
        """Use what has come, for the handlers' sake, and hold its fixes for later polls."""
        self._target = Fix()
        try:
            if self._advance():
                self._held = self._held[1 - _MOST_HELD :] + [self._target]
        finally:
            self._target = self._fix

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
        if quality is not None and quality not in _WORST_FIRST:
            raise ValueError("quality is as in GGA: 1 plain, 2 DGPS, 5 RTK float, 4 RTK fixed")

        def passes(fix: Fix) -> bool:
            stated_mm = fix.horizontal_accuracy_mm
            return (
                fix.valid
                and _at_most(fix.age_ms(), max_age_ms)
                and _at_most(fix.accuracy_mm if stated_mm is None else stated_mm, accuracy_mm)
                and _at_most(fix.hdop_x100, hdop and round(hdop * 100))
                and (fix.satellites or 0) >= (satellites or 0)
                and (quality is None or _is_as_good_as(fix.quality, quality))
            )

        started = time.ticks_ms()
        while True:
            fix = self.poll()
            if fix and passes(fix):
                return fix
            if timeout_ms is not None and _ms_since(started) >= timeout_ms:
                return None
            if not fix:
                nap(_NAP_MS)

    def set_clock(
        self,
        timeout_ms: int = 5000,
        pps: "Any" = None,
        utc_offset_min: int = 0,
        rtc: "Any" = None,
        fix: "Fix | None" = None,
    ) -> bool:
        """Set the RTC from a fix; given the Pin of the receiver's pulse, to that pulse.

        It waits for a fresh fix, unless `fix` is one that tells the time.
        """
        if rtc is None:
            from machine import RTC

            rtc = RTC()
        started = time.ticks_ms()
        while not (
            fix and fix.valid and fix.date and fix.time_ms is not None and fix.age_ms() is not None
        ):
            left_ms = timeout_ms - _ms_since(started)
            fix = self.wait(left_ms) if left_ms > 0 else None
            if fix is None:
                return False
        # The clock is set as a second begins, because a Pico's takes no fractions.
        if pps is None:
            now_ms = fix.time_ms + (fix.age_ms() or 0)
            time.sleep_ms(-now_ms % 1000)
            now_ms += -now_ms % 1000
        elif _await_rising_edge(pps):
            now_ms = (fix.time_ms + (fix.age_ms() or 0) + LONGEST_DELAY_MS) // 1000 * 1000
        else:
            return False
        rtc.datetime(rtc_time(fix.date, int(now_ms + utc_offset_min * MINUTE_MS)))
        return True

    def __aiter__(self) -> "Reader":
        return self

    async def __anext__(self) -> Fix:
        import asyncio  # which is running this, and so is loaded already

        nap_ms = 0  # other tasks get a turn even when fixes are queued
        while True:
            await asyncio.sleep_ms(nap_ms)
            fix = self.poll()
            if fix:
                return fix
            nap_ms = _NAP_MS

    def _keep(self, fix: Fix) -> None:
        fix.copy(self._target)
        self.fixes_read = self.fixes_read + 1 & COUNTER_MASK
        self._is_ready = True
        self._pause()

    def _advance(self) -> bool:
        self._is_ready = False
        if self._is_paused():  # by the last fix, perhaps with messages still in hand
            self._scan(False)
        for _ in range(_MOST_READS):
            if self._is_ready or not self._read():
                break
        return self._is_ready

    def _read(self) -> bool:
        """Use a piece of what the UART holds. True if that was not all of it.

        Bytes that come meanwhile are left for the next poll: a few at a time cost far more.
        """
        now = time.ticks_ms()
        laps_at(now)  # in a long silence nothing else would see the ticks wrap round
        waiting = self.uart.any()
        # `readinto` waits for all that it was asked for, so ask only for what is there.
        count = waiting and min(waiting, self._room_left(), _PIECE_BYTES)
        count = (count and self.uart.readinto(self._piece, count)) or 0
        if count:
            self._take_piece(count, now)
        if count == waiting:
            self._empty_at = now
        if count:
            self._scan(False)
        else:
            self._end_epoch_if_quiet()
        return 0 < count < waiting

    def _take_piece(self, count: int, now: int) -> None:
        self._fill(self._piece, 0, count)
        self.bytes_read = self.bytes_read + count & COUNTER_MASK
        if not 0 <= time.ticks_diff(now, self._read_at) < DATE_LASTS_MS:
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
        quiet_ms = _ms_since(self._read_at)
        # A UART's driver may hand over a burst in pieces, so half a message is not a quiet line.
        if quiet_ms < self.quiet_ms or (self._unused_bytes() and quiet_ms < _LONGEST_QUIET_MS):
            return
        self._scan(True)
        if not self._is_ready:
            self._is_settled = True
            self.epoch.close()
