"""geofix.local's stated bounds, against GeographicLib and plain trigonometry."""

from array import array

import numpy as np
import pyproj
from geographiclib.geodesic import Geodesic

from geofix_host.geodesy import points, reference, words
from support import ubx

REACHES_M = [1, 100, 1e4, 2e5, 1e6, 2e6, 1e7, 1.8e7, 2.0004e7]


def _words(point, units=words.LLH):
    return array("i", words.to_words(point, units)[0].tolist())


def pairs(reach_m, count):
    rng = np.random.default_rng(int(reach_m))
    starts = points.scattered(count, -400, 9000, seed=int(reach_m)).round(9)
    starts[0, :2], starts[1, :2] = (0, 180), (89.9999, 10)
    for start in starts:
        far = Geodesic.WGS84.Direct(*start[:2], rng.uniform(0, 360), reach_m * rng.uniform(0.9, 1))
        end = (round(far["lat2"], 9), round(far["lon2"], 9), 0)
        yield _words(start), _words(end), Geodesic.WGS84.Inverse(*start[:2], *end[:2])


def check(distance_mm, bearing_mdeg, truth):
    length_m = truth["s12"]
    share = 1e-6 if length_m <= 1e6 else 1e-5 if length_m <= 1e7 else 2e-3
    assert abs(distance_mm / 1000 - length_m) <= 0.002 + share * length_m
    if length_m <= 1e7:
        allowed = (0.002 if length_m <= 1e6 else 0.2) + np.degrees(0.001 / length_m)
        assert abs((bearing_mdeg / 1000 - truth["azi1"] + 180) % 360 - 180) <= allowed


def offsets(count):
    rng = np.random.default_rng(3)
    for origin in points.scattered(count, -400, 9000).round(4):
        lat, lon = np.radians(origin[:2])
        east = np.array([-np.sin(lon), np.cos(lon), 0])
        up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        enu = rng.uniform(-1, 1, 3) * 10 ** rng.uniform(-1, 5)
        ecef = reference.geodetic2ecef(origin) + enu @ [east, np.cross(up, east), up]
        yield _words(origin), _words(ecef, words.ECEF), enu * 1000


def check_offset(enu_mm, truth_mm):
    assert np.linalg.norm(np.array(enu_mm) - truth_mm) <= 2 + 1e-6 * np.linalg.norm(truth_mm)


# The date line, the equator, UTM's limits, zone edges, and the Norway and Svalbard zones.
ZONE_EDGES = [
    *[(0.000001, 179.999999), (-0.000001, -179.999999), (83.9999, 10.0), (-79.9999, -60.00001)],
    *[(47.3, 5.9999999), (47.3, 6.0000001), (60.1, 3.0001), (60.1, 2.9999), (64.01, 4.0)],
    *[(78.2, 8.999), (78.2, 9.001), (78.2, 20.999), (78.2, 32.9), (78.2, 33.1), (71.99, 8.9)],
]


def check_way_back(llh, ecef):
    """Within 2 mm, of which up to 0.9 is the rounding of east, north and up."""
    by_proj = pyproj.Transformer.from_crs(4979, 4978).transform(
        *words.from_words(llh, words.LLH)[0]
    )
    assert np.linalg.norm(by_proj - words.from_words(ecef, words.ECEF)[0]) < 0.002


def _at(line, length_m, right_m=0):
    """The place so far along a geodesic, and so far to its right."""
    on = line.Position(length_m)
    off = Geodesic.WGS84.Direct(on["lat2"], on["lon2"], on["azi2"] + 90, right_m)
    return _words((off["lat2"], off["lon2"], 0))


EDGES_M = [99e3, 400e3, 1000e3, 1990e3]
# Each edge's start and bearing: along the equator and a meridian, and by the poles and date line.
_EDGE_STARTS = [(30, 0, 45), (0, 10, 90), (-5, 20, 0), (85, 0, 0.001), (-84, 60, 170), (9, 179, 50)]


def triangles(edge_m, count, samples):
    """Clockwise corners, and places with how many mm inside the first edge each of them is."""
    rng = np.random.default_rng(int(edge_m))
    anywhere = rng.uniform((-80, -180, 0), (80, 180, 360), (count, 3)).round(6).tolist()
    for start in (_EDGE_STARTS + anywhere)[:count]:
        edge = Geodesic.WGS84.Line(*start)
        corners = [_at(edge, 0), _at(edge, edge_m), _at(edge, edge_m / 2, edge_m / 2)]
        shares = [0.5, *rng.uniform(0.01, 0.99, samples - 1)]
        yield corners, [(_at(edge, edge_m * s, mm / 1000), mm) for s in shares for mm in (3, 0, -3)]


def check_beside_edge(is_inside, edge_mm, inside_mm):
    assert abs(edge_mm - abs(inside_mm)) <= 3
    assert not inside_mm or is_inside == (inside_mm > 0)


def meridian_box(lon):
    """Corners, and places outside that are in line with the west edge, to 1e-9 degree."""
    corners = [(37, lon), (41, lon), (41, lon + 7), (37, lon + 7)]
    in_line = [(lat, lon + n * 1e-9) for lat in (36, 36.99, 41.01, 42) for n in range(-3, 4)]
    return [[_words((*place, 0)) for place in places] for places in (corners, in_line)]


def lookalikes():
    """Near and far pairs, of which the first has words that are also ECEF on the ground."""
    for start in [(59.5, 21, 100e3), (-59.5, -21, -100e3), (40, 30, 395e3), (0.1, 0.1, 637e3)]:
        assert 633e6 < np.linalg.norm(_words(start)[:3]) < 641e6
        for length_m in (1e3, 500e3):
            far = Geodesic.WGS84.Direct(*start[:2], 70, length_m)
            end = (round(far["lat2"], 9), round(far["lon2"], 9), start[2])
            yield _words(start), _words(end), Geodesic.WGS84.Inverse(*start[:2], *end[:2])


def ecef_like_its_origin():
    """An origin, ECEF words within a degree of the origin's own, and PROJ's east, north and up."""
    ecef = (5_950_000, 2_100_000, 1_000_000)
    to_enu = "+proj=topocentric +ellps=WGS84 +lat_0=59.5 +lon_0=21 +h_0=0"
    enu = pyproj.Transformer.from_pipeline(to_enu).transform(*ecef)
    return _words((59.5, 21, 0)), _words(ecef, words.ECEF), np.array(enu) * 1000


def epochs_aloft(height_m):
    """Two epochs at 59.5 N, 21 E and 2 km north of it, and the geodesic between them."""
    place = {"lon": 21, "height": 1000 * height_m, "fixType": 3, "gnssFixOk": 1}
    frames = ubx("NAV-PVT", lat=59.5, **place) + ubx("NAV-PVT", 1000, lat=59.52, **place)
    return frames, Geodesic.WGS84.Inverse(59.5, 21, 59.52, 21)


FIX_HEIGHTS_M = [100_000, -100_000, 1_000_000, -105_000]  # the last is outside the domain
