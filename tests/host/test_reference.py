import erfa
import mpmath
import numpy as np
import pytest

from geofix_host.geodesy import points, reference
from support import gigs, stations


def exact_ecef(lat, lon, height):
    with mpmath.workdps(40):
        lat, lon, f = mpmath.radians(lat), mpmath.radians(lon), 1 / mpmath.mpf("298.257223563")
        normal = 6378137 / mpmath.sqrt(1 - f * (2 - f) * mpmath.sin(lat) ** 2)
        p = (normal + height) * mpmath.cos(lat)
        return (
            p * mpmath.cos(lon),
            p * mpmath.sin(lon),
            (normal * (1 - f) ** 2 + height) * mpmath.sin(lat),
        )


def test_both_ways_against_mpmath():
    llh = np.vstack([points.scattered(500, -1e4, 1e4), points.edge_cases()])
    ecef = reference.geodetic2ecef(llh)
    for given, there, back in zip(llh, ecef, reference.ecef2geodetic(ecef), strict=True):
        for place in (given, back):
            assert (
                mpmath.norm([a - b for a, b in zip(exact_ecef(*place), there, strict=True)]) < 1e-8
            )


def test_against_erfa():
    ecef = reference.geodetic2ecef(points.scattered(5000, -1e4, 1e4))
    lon, lat, height = erfa.gc2gd(1, ecef)
    llh = reference.ecef2geodetic(ecef)
    assert np.radians(llh[:, :2]) == pytest.approx(np.column_stack([lat, lon]), abs=1.5e-15)
    assert llh[:, 2] == pytest.approx(height, abs=1e-8)


@pytest.mark.parametrize(
    ("p", "z", "lat", "height"),
    [
        (3e4, 1e3, 47.1809675435907, -6345516.30628299),
        (2e4, 0, 62.1484491038651, -6352082.20751169),
        (0, 0, 90, -6356752.31414036),
    ],
)
def test_near_the_centre(p, z, lat, height):
    answer = reference.ecef2geodetic([p, 0, z], (6378137, 1 / 298.257222101))[0]
    assert answer == pytest.approx([lat, 0, height], abs=1e-7)


@pytest.mark.parametrize(("cases", "count", "within_m"), [(gigs, 54, 0.01), (stations, 109, 0.001)])
def test_published_cases(captures, cases, count, within_m):
    ecef, llh = cases(captures)
    assert len(ecef) == count
    assert reference.distance(ecef, llh).max() < within_m
