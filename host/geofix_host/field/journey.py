"""A route that is made up as a test goes, with a receiver that follows it."""

import datetime
from collections.abc import Iterable, Sequence
from random import Random

from geofix_host.errors import GeofixError
from geofix_host.field.reception import Reception
from geofix_host.field.route import TrueRoute
from geofix_host.simulator.playback import Playback

Place = Sequence[float | str]  # a latitude and a longitude, as numbers or as a board file's text
_KM_H_A_M_S = 3.6
_HIGHEST_LATITUDE = 89  # the route's map is flat


def _degrees(place: Place) -> tuple[float, float]:
    try:
        lat, lon = map(float, () if isinstance(place, str) else place)
        if abs(lat) <= _HIGHEST_LATITUDE and abs(lon) <= 180:
            return lat, lon
    except (TypeError, ValueError):
        pass
    raise GeofixError(
        f"{place!r} is no place: give a latitude of up to {_HIGHEST_LATITUDE} degrees and a "
        "longitude, such as (44.0687, -121.3127)"
    )


class Journey:
    """It begins at `began_s` of the simulation, when the time in UTC is `start`."""

    def __init__(
        self,
        place: Place,
        start: datetime.datetime,
        began_s: float,
        fix_every_s: float,
        maker: str,
        messages: Iterable[str],
    ) -> None:
        if not fix_every_s > 0:
            raise GeofixError(f"fix_every_s is {fix_every_s}, and must be more than 0")
        if not isinstance(start, datetime.datetime):
            raise GeofixError(f"time is {start!r}, and must be a datetime")
        self._start = start.replace(tzinfo=start.tzinfo or datetime.UTC).astimezone(datetime.UTC)
        self._began_s, self._route = began_s, TrueRoute(*_degrees(place))
        self._route.rest(0)
        self.playback = Playback(maker=maker, rate_hz=1 / fix_every_s, messages=messages)
        self.playback.scenario = self.reception = Reception(
            self._route, self._start.replace(tzinfo=None), [], {}, lambda: False, Random(0)
        )

    def time(self, seconds: float) -> datetime.datetime:
        """At so many seconds of the simulation."""
        return self._start + datetime.timedelta(seconds=seconds - self._began_s)

    def ride(self, to: Place, km_h: float, now_s: float) -> float:
        """Set off now. Returns the seconds that it will take."""
        if not km_h > 0:
            raise GeofixError(f"km_h is {km_h}, and must be more than 0")
        route, seconds = self._route, now_s - self._began_s
        goal = route.place_at(*_degrees(to))
        route.rest(max(seconds - route.seconds, 0))
        if goal != route.end:
            route.ride(goal, km_h / _KM_H_A_M_S)
        return route.seconds - seconds
