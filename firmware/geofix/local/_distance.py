"""How far one position is from another, and in which direction."""

from math import atan2, degrees, sin, sqrt

from geofix._core.long_integers import root
from geofix._core.positions import llh_of
from geofix._viper import const
from geofix.local._near import near_bearing_mdeg, near_distance_mm
from geofix.local._vectors import (
    EQUATORIAL_RADIUS,
    FLATTENING,
    STRETCH,
    difference,
    dot,
    east_north_up,
    on_the_ellipsoid,
    to_mm,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FULL_TURN_MDEG = const(360_000)

_BENT_LOCALLY = const(15_000_000_000)  # chords shorter than 1500 km are bent by the local curvature


def distance_mm(start: "Any", end: "Any") -> int:
    """Along the ellipsoid. The heights do not count."""
    length = near_distance_mm(start, end)
    return length if length >= 0 else _far_distance_mm(start, end)


def bearing_mdeg(start: "Any", end: "Any") -> "int | None":
    """From `start` to `end`, in thousandths of a degree from true north. None if they coincide."""
    bearing = near_bearing_mdeg(start, end)
    return bearing if bearing >= 0 else _far_bearing_mdeg(start, end)


def _stretched(x: int, y: int, z: int) -> "tuple[float, float]":
    """With the ellipsoid made a unit sphere: the square of a vector, and of its z."""
    z2 = (z / EQUATORIAL_RADIUS) ** 2 * (1 + STRETCH)
    return (x / EQUATORIAL_RADIUS) ** 2 + (y / EQUATORIAL_RADIUS) ** 2 + z2, z2


def _far_distance_mm(start: "Any", end: "Any") -> int:
    p, q = on_the_ellipsoid(start), on_the_ellipsoid(end)
    apart = difference(q, p)
    chord = root(dot(apart, apart))
    if not chord:
        return 0
    apart2, rise2 = _stretched(*apart)
    together2, mean_z2 = _stretched(p[0] + q[0], p[1] + q[1], p[2] + q[2])
    tilt2 = mean_z2 / together2 if together2 else 1.0  # sin^2 of the midpoint's reduced latitude
    if chord < _BENT_LOCALLY:
        # The arc is the chord times asin(t) / t, where t = chord / (2 radius of curvature).
        t2 = (apart2 * EQUATORIAL_RADIUS / (2 * chord)) ** 2 / (1 + STRETCH * tilt2)
        return to_mm(chord + int(chord * t2 * (1 / 6 + t2 * (3 / 40 + t2 * 5 / 112))))
    # Lambert's formula: the arc on the sphere, less a term in the flattening.
    arc = 2 * atan2(sqrt(apart2), sqrt(together2))
    lambert = (arc - sin(arc)) * tilt2 + (arc + sin(arc)) * rise2 / apart2
    return int(EQUATORIAL_RADIUS / 10 * (arc - FLATTENING / 2 * lambert))


def _far_bearing_mdeg(start: "Any", end: "Any") -> "int | None":
    chord = difference(on_the_ellipsoid(end), on_the_ellipsoid(start))
    east, north, _ = east_north_up(llh_of(start), chord)
    return round(degrees(atan2(east, north)) * 1000) % FULL_TURN_MDEG if east or north else None
