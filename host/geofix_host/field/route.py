"""Where a tracker truly is. A place is a complex number: metres east, plus 1j for metres north."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from geofix_host.geodesy.reference import WGS84


@dataclass(frozen=True)
class Leg:
    """A ride in a straight line, or a rest."""

    start_s: float
    end_s: float
    start: complex
    velocity: complex

    def place(self, seconds: float) -> complex:
        return self.start + self.velocity * (min(seconds, self.end_s) - self.start_s)


class TrueRoute:
    """It begins at place 0, which has this latitude and longitude, and stays where it ends."""

    def __init__(self, lat: float, lon: float) -> None:
        self.lat, self.lon = lat, lon
        self.legs: list[Leg] = []
        self.seconds, self.end = 0.0, 0j
        self._starts_s: list[float] = []
        a, f = WGS84
        squashed = 1 - f * (2 - f) * math.sin(math.radians(lat)) ** 2
        self._north_m = math.radians(a * (1 - f) ** 2 / squashed**1.5)  # in a degree
        self._east_m = math.radians(a / squashed**0.5) * math.cos(math.radians(lat))

    def rest(self, seconds: float) -> None:
        self._add(seconds, 0j)

    def ride(self, to: complex, speed_m_s: float) -> None:
        seconds = abs(to - self.end) / speed_m_s
        self._add(seconds, (to - self.end) / seconds)

    def _add(self, seconds: float, velocity: complex) -> None:
        leg = Leg(self.seconds, self.seconds + seconds, self.end, velocity)
        self.legs.append(leg)
        self._starts_s.append(leg.start_s)
        self.seconds, self.end = leg.end_s, leg.place(leg.end_s)

    def leg(self, seconds: float) -> Leg:
        return self.legs[max(bisect_right(self._starts_s, seconds) - 1, 0)]

    def place(self, seconds: float) -> complex:
        return self.leg(seconds).place(seconds)

    def velocity(self, seconds: float) -> complex:
        return self.leg(seconds).velocity if seconds < self.seconds else 0j

    def way_m(self, seconds: float) -> float:
        """How far it has come by then."""
        return sum(
            abs(leg.place(seconds) - leg.start) for leg in self.legs if leg.start_s < seconds
        )

    def degrees(self, place: complex) -> tuple[float, float]:
        lon = self.lon + place.real / self._east_m
        return self.lat + place.imag / self._north_m, (lon + 180) % 360 - 180

    def place_at(self, lat: float, lon: float) -> complex:
        east_deg = (lon - self.lon + 180) % 360 - 180
        return complex(east_deg * self._east_m, (lat - self.lat) * self._north_m)


@dataclass(frozen=True)
class Fence:
    """A circle, or a square whose sides are `reach_m` from its centre."""

    name: str
    centre: complex
    reach_m: float
    is_square: bool = False

    def depth_m(self, place: complex) -> float:
        """How far inside it is, which is negative outside."""
        off = place - self.centre
        return self.reach_m - (max(abs(off.real), abs(off.imag)) if self.is_square else abs(off))

    def as_setting(self, route: TrueRoute) -> object:
        def text(place: complex) -> tuple[str, ...]:
            return tuple(f"{angle:.9f}" for angle in route.degrees(place))

        if self.is_square:
            return [text(self.centre + self.reach_m * (1 + 1j) * 1j**turn) for turn in range(4)]
        return (*text(self.centre), self.reach_m)
