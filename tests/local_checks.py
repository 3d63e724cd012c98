"""geofix.local's stated bounds, against GeographicLib and plain trigonometry."""

from array import array

import numpy as np
from geographiclib.geodesic import Geodesic

from geofix_host.geodesy import points, reference, words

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
