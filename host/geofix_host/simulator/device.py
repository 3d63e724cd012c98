"""What every simulated receiver has: settings, and a way to take commands."""

import dataclasses
import datetime
import math
from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar

from geofix_host.errors import GeofixError
from geofix_host.formats.readers.frames import Frame
from geofix_host.formats.readers.timeline import GPS_START, USUAL_LEAP_MS, WEEK_MS
from geofix_host.simulator import sentences
from geofix_host.simulator.scenario import Instant


def gps_time(now: Instant) -> tuple[int, int]:
    """The week, and the milliseconds into it. A cold receiver counts from its start."""
    if not now.utc:
        return divmod(round(now.seconds * 1000), WEEK_MS)
    since = now.utc - datetime.datetime.combine(GPS_START, datetime.time())
    return divmod(round(since.total_seconds() * 1000) + USUAL_LEAP_MS, WEEK_MS)


class Device:
    """A maker's class adds its messages, and obeys its commands."""

    MESSAGES: ClassVar[Mapping[str, Callable[[Instant], bytes]]] = sentences.MESSAGES
    SHORTEST_PERIOD_MS = 100
    ANTENNA_TEXT = "01,01,01,ANTENNA "
    # By mode, the height above sea level past which it gives no fix.
    CEILINGS_M: ClassVar[Mapping[str, float]] = {"portable": math.inf}

    def __init__(self, rate_hz: float, baud: int | None, messages: Iterable[str] | None) -> None:
        if not 0 < rate_hz <= 1000 / self.SHORTEST_PERIOD_MS:
            raise GeofixError(f"this receiver's top rate is {1000 // self.SHORTEST_PERIOD_MS} Hz")
        self.period_ms = round(1000 / rate_hz)
        self.baud = baud  # None is whatever the board's UART has
        self.mode = "portable"
        self.antenna: str | None = None  # what it says of it, if anything
        self.standby_s = 0.0  # how much longer it sleeps, unless it is woken
        names = messages.split() if isinstance(messages, str) else messages
        # A message goes out every so many epochs.
        self.every = dict.fromkeys(("RMC", "GGA", "GSA", "GSV") if names is None else names, 1)
        if unknown := sorted(set(self.every) - set(self.MESSAGES)):
            raise GeofixError(f"there is no {unknown[0]}: choose from {' '.join(self.MESSAGES)}")
        self._epochs = 0

    def epoch(self, now: Instant) -> bytes:
        if self.standby_s > 0:
            self.standby_s -= self.period_ms / 1000
            return b""
        due = [name for name, every in self.every.items() if every and not self._epochs % every]
        self._epochs += 1
        if now.llh[2] - now.separation_m > self.CEILINGS_M[self.mode]:
            now = dataclasses.replace(now, quality=0)
        data = b"".join(make(now) for name, make in self.MESSAGES.items() if name in due)
        if self.antenna:
            data += sentences.sentence(f"GPTXT,{self.ANTENNA_TEXT}{self.antenna.upper()}")
        return data

    def obey(self, command: Frame) -> bytes:
        """Returns its answer, if it has one."""
        return b""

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

    def _stand_by(self, seconds: float) -> None:
        self.standby_s = seconds or math.inf
