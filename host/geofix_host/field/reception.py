"""What a receiver makes of a true route: it wanders, loses the sky, and now and then is wild."""

import datetime
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from geofix_host.field.route import TrueRoute
from geofix_host.geodesy import reference
from geofix_host.simulator.route import Route, point
from geofix_host.simulator.scenario import Instant, Scenario

WANDER_M = 2.5  # the standard deviation, east and north
_WANDER_LASTS_S = 60
_SPEED_NOISE_M_S = 0.03  # it is measured by Doppler, and so does not follow the wander


class Sent(NamedTuple):
    """A valid fix that was sent to a running board."""

    seconds: int
    place: complex
    is_wild: bool


class Reception(Scenario):
    """A scenario for a Playback, whose own route it passes over.

    The wander is first-order Gauss-Markov noise, because white noise averages away and hides
    faults. `wild` has the error of each wild fix, by its second.
    """

    def __init__(
        self,
        route: TrueRoute,
        start: datetime.datetime,
        without_a_fix: Iterable[tuple[int, int]],
        wild: Mapping[int, complex],
        is_heard: Callable[[], bool],
        random: Random,
    ) -> None:
        super().__init__()
        self.sent: list[Sent] = []
        self.has_sky = True
        self._route, self._start, self._wild = route, start, wild
        self._blind = {second for span in without_a_fix for second in range(*span)}
        self._is_heard, self._noise = is_heard, random
        self._wander, self._wandered_s = self._normal(WANDER_M), 0.0
        self._at_home = super().instant(point((route.lat, route.lon)), 0)

    def _normal(self, deviation: float) -> complex:
        return complex(self._noise.gauss(0, deviation), self._noise.gauss(0, deviation))

    def on_the_wire(self, seconds: float, data: bytes) -> bytes:
        return data

    def instant(self, route: Route, seconds: float) -> Instant:
        kept = math.exp((self._wandered_s - seconds) / _WANDER_LASTS_S)
        self._wander = kept * self._wander + self._normal(WANDER_M * math.sqrt(1 - kept**2))
        self._wandered_s, second = seconds, round(seconds)
        place = self._route.place(seconds) + self._wander + self._wild.get(second, 0)
        velocity = self._route.velocity(seconds) + self._normal(_SPEED_NOISE_M_S)
        has_fix = self.has_sky and second not in self._blind
        if has_fix and self._is_heard():
            self.sent.append(Sent(second, place, second in self._wild))
        llh = np.array([*self._route.degrees(place), self._at_home.llh[2]])
        return replace(
            self._at_home,
            seconds=seconds,
            utc=self._start + datetime.timedelta(seconds=seconds),
            quality=int(has_fix),
            llh=llh,
            ecef=reference.geodetic2ecef(llh).ravel(),
            velocity=(velocity.real, velocity.imag, 0),
        )
