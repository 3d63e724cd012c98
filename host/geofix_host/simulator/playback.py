"""One play of a route or a capture: which bytes a receiver sends, and when."""

import math
import os
from collections.abc import Iterable, Sequence
from typing import Any

from geofix_host.errors import GeofixError
from geofix_host.positions.readers import source as files
from geofix_host.protocols.frames import frames
from geofix_host.simulator import route
from geofix_host.simulator.casic import Casic, Casic6
from geofix_host.simulator.device import Device
from geofix_host.simulator.mediatek import Mediatek
from geofix_host.simulator.replay import Bursts, paced
from geofix_host.simulator.scenario import Scenario
from geofix_host.simulator.ublox import Ublox, Ublox6

MAKERS = {"ublox": Ublox, "mediatek": Mediatek, "casic": Casic, "ublox6": Ublox6, "casic6": Casic6}
_LONGEST_COMMAND = 512
_ANTENNA_STATES = ("ok", "open", "short")
Source = str | os.PathLike[str] | bytes | Sequence[float] | None


class Playback:
    """`due_s` is when `next_epoch()` is to be sent, and is infinite once a capture has ended."""

    def __init__(
        self,
        source: Source = None,
        maker: str = "ublox",
        rate_hz: float = 1,
        baud: int | None = None,
        messages: Iterable[str] | None = None,
        mode: str = "portable",
        antenna: str | None = None,
        **events: Any,
    ) -> None:
        if maker not in MAKERS:
            raise GeofixError(f"there is no maker {maker}: choose {', '.join(MAKERS)}")
        self.device: Device = MAKERS[maker](rate_hz, baud, messages, mode)
        if mode not in self.device.CEILINGS_M:
            modes = ", ".join(self.device.CEILINGS_M)
            raise GeofixError(f"a {maker} has no mode {mode}: choose {modes}")
        if antenna not in (None, *_ANTENNA_STATES):
            raise GeofixError(
                f"an antenna cannot be {antenna}: choose {', '.join(_ANTENNA_STATES)}"
            )
        self.device.antenna = antenna
        self.scenario = Scenario(**events)
        self.due_s = 0.0
        self._heard = b""
        self._capture: Bursts | None = None
        if isinstance(source, str | os.PathLike):
            head, chunks = files.open_file(os.fspath(source))
            source = b"".join(chunks) if files.is_capture(head) else os.fspath(source)
        if isinstance(source, bytes):
            if self.scenario.noise_m or self.scenario.rtk or self.scenario.rollover:
                raise GeofixError(
                    "a capture is sent as it is: noise, RTK and rollover need a route"
                )
            self._capture = paced(source)
            self.due_s, self._burst = next(self._capture)
            self.seconds = math.inf
        else:
            self._route = _route(source)
            self.seconds = self._route.seconds

    @property
    def is_endless(self) -> bool:
        return not self._capture and self.seconds == math.inf

    def first_whole_second_s(self) -> float:
        if self._capture:
            raise GeofixError("a capture is sent as it is: a pulse needs a route")
        return -(self._route.start or route.START).microsecond / 1e6 % 1

    def has_fix_at(self, seconds: float) -> bool:
        return self.device.has_fix(self.scenario.instant(self._route, seconds))

    def skip_the_standby(self, until_s: float) -> None:
        """Pass over its silent epochs up to then, which a long sleep has thousands of."""
        period_s = self.device.period_ms / 1000
        span_s = min(until_s - self.due_s, self.device.standby_s - period_s)
        if span_s > 0 and not self._capture:
            skipped_s = span_s // period_s * period_s
            self.due_s += skipped_s
            self.device.standby_s -= skipped_s

    def next_epoch(self) -> bytes:
        now = self.due_s
        if self._capture:
            data = b"" if self.scenario.has_no_fix(now) else self._burst
            self.due_s, self._burst = next(self._capture, (math.inf, b""))
        else:
            data = self.device.epoch(self.scenario.instant(self._route, now))
            period_ms = self.device.period_ms
            self.due_s = (round(now * 1000) // period_ms + 1) * period_ms / 1000
        return self.scenario.on_the_wire(now, data)

    def hear(self, data: bytes, is_legible: bool = True) -> bytes:
        """Obey the board, and return the answers. In standby it takes no command."""
        if self.device.standby_s > 0:
            if data.strip(b"\r\n"):  # which may be the end of the command for the standby
                self.device.sense_a_byte()
            return b""
        if not is_legible:
            return b""
        self._heard += data
        commands = [each for each in frames([self._heard], True) if each and not each.damage]
        used = commands[-1].offset + len(commands[-1].data) if commands else 0
        self._heard = self._heard[used:][-_LONGEST_COMMAND:]
        return b"".join(map(self.device.obey, commands))


def _route(source: str | Sequence[float] | None) -> route.Route:
    if source is None:
        return route.walk()
    return route.from_file(source) if isinstance(source, str) else route.point(source)
