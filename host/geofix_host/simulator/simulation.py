"""A steady stream from a u-blox with an RTK fix on a walk: the load of benchmarks and tests."""

import datetime
import math
from collections.abc import Iterator

import numpy as np

from geofix_host.geodesy import reference
from geofix_host.simulator.route import LAP_RADIUS_M, START, WALK_M_S, place
from geofix_host.simulator.scenario import Constellation, Instant
from geofix_host.simulator.ublox import Ublox

_SKY = [
    Constellation(talker, [(first + n, 5 + n * 6, n * 27, 20 + n) for n in range(in_view)], used)
    for talker, first, in_view, used in (("GP", 1, 13, 9), ("GL", 65, 10, 5))
]


def _epoch(messages: str, seconds: float, decimals: int = 5) -> bytes:
    llh, course = np.array(place(seconds)), seconds * WALK_M_S / LAP_RADIUS_M
    now = Instant(
        seconds,
        START + datetime.timedelta(seconds=round(seconds, 3)),
        quality=4,
        accuracy_m=0.014,
        ecef=reference.geodetic2ecef(llh).ravel(),
        llh=llh,
        separation_m=-21.3,
        velocity=(WALK_M_S * math.sin(course), WALK_M_S * math.cos(course), 0),
        ecef_velocity=np.zeros(3),  # none of these messages has it
        sky=_SKY,
        decimals=decimals,
    )
    return b"".join(Ublox.MESSAGES[name](now) for name in messages.split())


def nmea(seconds: float, decimals: int = 5) -> bytes:
    """An epoch as a u-blox M8 sends it."""
    return _epoch("RMC VTG GGA GSA GSV GLL", seconds, decimals)


def ubx(seconds: float) -> bytes:
    return _epoch("PVT POSECEF HPPOSECEF", seconds)


def track(count: int, rate_hz: float = 1) -> Iterator[tuple[float, bytes]]:
    """(seconds, bytes) for each epoch, in both protocols."""
    for epoch in range(count):
        yield epoch / rate_hz, ubx(epoch / rate_hz) + nmea(epoch / rate_hz)
