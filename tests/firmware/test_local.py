import math

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import local_checks
from geofix import local, precise
from geofix.receiver import Decoder
from geofix_host.geodesy import reference, words
from support import gga


@pytest.mark.parametrize("reach_m", local_checks.REACHES_M)
def test_distance_and_bearing(reach_m):
    for start, end, truth in local_checks.pairs(reach_m, 150):
        local_checks.check(local.distance_mm(start, end), local.bearing_mdeg(start, end), truth)


def test_east_north_up():
    for origin, ecef, truth_mm in local_checks.offsets(300):
        local_checks.check_offset(local.Origin(origin).enu_mm(ecef), truth_mm)


def test_across_the_date_line_and_on_the_spot():
    west, east = precise.llh_from_text("0", "179.99999"), precise.llh_from_text("0", "-179.99999")
    assert local.distance_mm(west, east) == round(math.radians(2e-5) * 6378137e3)
    assert local.bearing_mdeg(west, east) == 90_000
    assert (local.distance_mm(west, west), local.bearing_mdeg(west, west)) == (0, None)


@given(st.lists(st.tuples(*[st.floats(-30, 30)] * 3), min_size=2, max_size=30))
def test_mean_and_spread(offsets):
    ecef = np.round(reference.geodetic2ecef([-45.9, 170.5, 30]) + offsets, 4)
    mean = local.Mean()
    for row in words.to_words(ecef, words.ECEF).tolist():
        mean.add(row)
    assert words.from_words(mean.ecef(), words.ECEF)[0] == pytest.approx(
        ecef.mean(axis=0), abs=6e-5
    )
    assert reference.distance(ecef.mean(axis=0), words.from_words(mean.llh(), words.LLH)) < 1e-3
    assert mean.spread_mm() == pytest.approx(1000 * ecef.var(axis=0, ddof=1).sum() ** 0.5, abs=0.7)


def test_unknowns():
    mean = local.Mean()
    assert (mean.ecef(), mean.llh(), mean.spread_mm()) == (None, None, None)
    with pytest.raises(ValueError, match="height is unknown"):
        mean.add(None)
    with pytest.raises(ValueError, match="invalid"):
        local.distance_mm(None, precise.words())


def llh(lat, lon, height=0):
    return precise.llh_from_text(f"{lat:.9f}", f"{lon:.9f}", str(height))


@pytest.mark.parametrize("centre", [(46.5, 8), (-16.8, 180), (89.99, 40), (-90, 0), (0, 0)])
def test_concave_fences_against_shapely(centre):
    rng = np.random.default_rng(1)
    plane = pyproj.Proj(proj="aeqd", lat_0=centre[0], lon_0=centre[1], ellps="WGS84")
    turns, radii = np.sort(rng.uniform(0, 2 * np.pi, 20)), rng.uniform(500, 3000, 20)
    shape = shapely.Polygon(np.transpose([radii * np.cos(turns), radii * np.sin(turns)]))
    corners = [llh(*plane(x, y, inverse=True)[::-1]) for x, y in shape.exterior.coords]
    fences = local.Fence(corners), local.Fence(corners[::-1])
    on_edges = [shape.exterior.interpolate(at, normalized=True) for at in rng.random(60)]
    beside = [np.array(point.coords[0]) + rng.normal(0, 0.02, 2) for point in on_edges]
    for x, y in [*rng.uniform(-3000, 3000, (60, 2)), *beside]:
        point, place = shapely.Point(x, y), llh(*plane(x, y, inverse=True)[::-1], 900)
        edge_m = shape.exterior.distance(point)
        assert fences[0].distance_mm(place) / 1000 == pytest.approx(edge_m, abs=0.004)
        if edge_m > 0.002:
            assert [fence.contains(place) for fence in fences] == [shape.contains(point)] * 2


def test_a_circle():
    fence = local.Fence.circle(llh(-16.8, 180), 500_000)
    for length_m, is_inside in ((499.997, True), (500.003, False)):
        lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(180, -16.8, 70, length_m)
        assert fence.contains(llh(lat, lon)) is is_inside
        assert 2 <= fence.distance_mm(llh(lat, lon)) <= 4


def test_the_wrong_kind_of_position_is_refused():
    place, ecef = llh(44.0687, -121.3127, 1108), precise.words()
    precise.geodetic2ecef(place, ecef)
    for call, message in [
        (lambda: local.Origin(place).enu_mm(place), "no ECEF position: pass the Fix"),
        (lambda: local.Mean().add(place), "no ECEF position: pass the Fix"),
        (lambda: local.Origin(ecef), "is an ECEF position: pass the Fix"),
        (lambda: local.distance_mm(ecef, place), "is an ECEF position: pass the Fix"),
        (lambda: local.distance_mm((44.0, -121.0), place), "llh_from_text"),
        (lambda: local.bearing_mdeg(place, "44,-121"), "llh_from_text"),
        (lambda: local.Fence([place, place]), "three different corners"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_fix_is_a_position():
    fixes = []
    decoder = Decoder(lambda fix: fixes.append(fix.copy()))
    decoder.feed(gga() + gga("4404.1244567,N,12118.7654321,W", clock="120001.00"))
    decoder.flush()
    assert local.distance_mm(*fixes) == 1852  # a thousandth of a nautical mile
    assert local.Origin(fixes[0]).enu_mm(fixes[1]) == (0, 1852, 0)
