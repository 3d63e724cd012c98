"""Running the board's geometry on positions from the host. A position is a list of six words."""

from array import array

from geofix_host.onboard.timing import measure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _words(rows: "list[Any]") -> "list[array]":
    return [array("i", row) for row in rows]


def geoid_path() -> "str | None":
    from geofix import geoid

    try:
        return geoid.usual_model()._path
    except OSError:
        return None


def separation_mm(place: "list[int]") -> "int | None":
    from geofix import geoid

    return geoid.separation_mm(array("i", place))


def grid(place: "list[int]") -> "tuple[Any, ...]":
    """UTM and MGRS, and the position that UTM leads back to."""
    from geofix import utm

    found = utm.from_llh(array("i", place))
    return found, utm.mgrs(array("i", place)), list(utm.to_llh(*found))


def line(start: "list[int]", end: "list[int]", length_mm: int, bearing_mdeg: int) -> "Any":
    """The distance and bearing to `end`, and where the given ones lead."""
    from geofix import local

    a, b = _words([start, end])
    arrival = local.destination(a, length_mm, bearing_mdeg)
    return local.distance_mm(a, b), local.bearing_mdeg(a, b), list(arrival)


def offset(origin: "list[int]", ecef: "list[int]") -> "list[int]":
    from geofix import local

    return list(local.Origin(array("i", origin)).enu_mm(array("i", ecef)))


def mean(places: "list[Any]") -> "list[int]":
    """Of ECEF positions."""
    from geofix import local

    found = local.Mean()
    for ecef in _words(places):
        found.add(ecef)
    return list(found.ecef() or ())


def fenced(corners: "list[Any]", places: "list[Any]") -> "list[tuple[bool, int, int]]":
    """For each place: inside or not, the distance to the edge, and across the first edge."""
    from geofix import local

    ring = _words(corners)
    fence = local.Fence(ring)
    return [
        (fence.contains(p), fence.distance_mm(p), local.cross_track_mm(p, ring[0], ring[1]))
        for p in _words(places)
    ]


def cost(name: str, places: "list[Any]") -> "tuple[list[int], int]":
    """Of one call, at each of some places near the first. They are also a fence's corners."""
    from geofix import local, precise, utm

    home, *others = _words(places)
    in_ecef = [precise.words() for _ in others]
    for llh, ecef in zip(others, in_ecef):
        precise.geodetic2ecef(llh, ecef)
    if name in ("distance_mm", "bearing_mdeg"):
        return measure(getattr(local, name), [(home, place) for place in others])
    if name == "Origin.enu_mm":
        into = array("i", [0] * 3)
        return measure(local.Origin(home).enu_mm, [(ecef, into) for ecef in in_ecef])
    if name == "Mean.add":
        return measure(local.Mean().add, [(in_ecef[0],)] * len(others))
    if name == "Fence.contains":
        return measure(local.Fence(others).contains, [(place,) for place in [home] + others])
    if name == "utm.from_llh":
        return measure(utm.from_llh, [(place,) for place in others])
    return measure(utm.to_llh, [utm.from_llh(place) for place in others])
