"""What every simulated receiver has: settings, and a way to take commands."""

import dataclasses
import datetime
import math
from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar

from geofix_host.errors import GeofixError
from geofix_host.protocols.frames import Frame
from geofix_host.protocols.timeline import GPS_START, USUAL_LEAP_MS, WEEK_MS
from geofix_host.simulator import sentences
from geofix_host.simulator.scenario import UBLOX_DIALECT, Instant

# After a standby, by the makers' data sheets. The orbits take 30 s of sky to hear, and then last.
_HOT_START_S, _COLD_START_S = 1, 30
_ORBITS_LAST_S = 2 * 3600


def gps_time(now: Instant) -> tuple[int, int]:
    """The week, and the milliseconds into it. A cold receiver counts from its start."""
    if not now.utc:
        return divmod(round(now.seconds * 1000), WEEK_MS)
    since = now.utc - datetime.datetime.combine(GPS_START, datetime.time())
    return divmod(round(since.total_seconds() * 1000) + USUAL_LEAP_MS, WEEK_MS)


class Device:
    """A maker's class adds its messages, and obeys its commands."""

    MESSAGES: ClassVar[Mapping[str, Callable[[Instant], bytes]]]  # in the order of sending
    DIALECT = UBLOX_DIALECT
    SHORTEST_PERIOD_MS = 100
    ANTENNA_TEXT = "01,01,01,ANTENNA "
    # By mode, the height above sea level past which it gives no fix.
    CEILINGS_M: ClassVar[Mapping[str, float]]

    def __init__(
        self, rate_hz: float, baud: int | None, messages: Iterable[str] | None, mode: str
    ) -> None:
        if not 0 < rate_hz <= 1000 / self.SHORTEST_PERIOD_MS:
            raise GeofixError(f"this receiver's top rate is {1000 // self.SHORTEST_PERIOD_MS} Hz")
        self.period_ms = round(1000 / rate_hz)
        self.baud = baud  # None is whatever the board's UART has
        self.mode = mode
        self.antenna: str | None = None  # what it says of it, if anything
        self.standby_s = 0.0  # how much longer it sleeps, unless it is woken
        names = messages.split() if isinstance(messages, str) else messages
        # A message goes out every so many epochs.
        self.every = dict.fromkeys(("RMC", "GGA", "GSA", "GSV") if names is None else names, 1)
        if unknown := sorted(set(self.every) - set(self.MESSAGES)):
            raise GeofixError(f"there is no {unknown[0]}: choose from {' '.join(self.MESSAGES)}")
        self._at_power_up = (self.period_ms, baud, mode, dict(self.every))
        self._epochs = 0
        self._course_deg = 0.0
        self._wakes_on_a_byte = False
        self._sky_s = math.inf  # since its last standby, and with no break
        self._start_s = 0  # how much of that it needs for a fix
        self._orbits_at_s = 0.0

    def has_fix(self, now: Instant) -> bool:
        is_too_high = now.llh[2] - now.separation_m > self.CEILINGS_M[self.mode]
        is_ready = self.standby_s <= 0 and self._sky_s >= self._start_s
        return bool(now.quality) and not is_too_high and is_ready

    def epoch(self, now: Instant) -> bytes:
        if self.standby_s > 0:
            self.standby_s -= self.period_ms / 1000
            if self.standby_s <= 0:
                self._wake()
            return b""
        due = [name for name, every in self.every.items() if every and not self._epochs % every]
        self._epochs += 1
        self._listen(now)
        now = dataclasses.replace(
            now,
            quality=now.quality * self.has_fix(now),
            dialect=self.DIALECT,
            last_course_deg=self._course_deg,
        )
        now = self._as_known(now)
        self._course_deg = now.course_deg
        data = b"".join(make(now) for name, make in self.MESSAGES.items() if name in due)
        if self.antenna:
            data += sentences.sentence(f"GPTXT,{self.ANTENNA_TEXT}{self.antenna.upper()}")
        return data

    def obey(self, command: Frame) -> bytes:
        """Returns its answer, if it has one."""
        return b""

    def sense_a_byte(self) -> None:
        """In standby. It need not be at the right baud rate."""
        if self._wakes_on_a_byte:
            self._wake()

    def _listen(self, now: Instant) -> None:
        if self._start_s:
            self._sky_s = self._sky_s + self.period_ms / 1000 if now.quality else 0
            is_stale = now.seconds - self._orbits_at_s > _ORBITS_LAST_S
            self._start_s = _COLD_START_S if is_stale else _HOT_START_S
        if now.quality and self._sky_s >= _COLD_START_S:
            self._orbits_at_s, self._start_s = now.seconds, 0

    def _as_known(self, now: Instant) -> Instant:
        """What it believes, if that is not the truth."""
        return now

    def _set_period(self, period_ms: int) -> bool:
        if period_ms >= self.SHORTEST_PERIOD_MS:
            self.period_ms = period_ms
        return period_ms == self.period_ms

    def _set_mode(self, mode: str | None) -> bool:
        self.mode = mode or self.mode
        return bool(mode)

    def _set_message(self, name: str | None, every: int) -> bool:
        if name:
            self.every[name] = every
        return bool(name)

    def _stand_by(self, seconds: float, wakes_on_a_byte: bool) -> None:
        self.standby_s, self._wakes_on_a_byte = seconds or math.inf, wakes_on_a_byte

    def _wake(self) -> None:
        self.standby_s, self._sky_s, self._start_s = 0, 0, _HOT_START_S
