import math
from array import array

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


@pytest.mark.parametrize("lat", [1, 10, 30, -30])
def test_far_from_a_line_the_cross_track_goes_round_the_surface(lat):
    """The line runs east along the equator, so the way to it is a meridian."""
    start, end, place = (
        precise.llh_from_text(str(a), b) for a, b in ((0, "-1"), (0, "1"), (lat, "0"))
    )
    *_, way_m = pyproj.Geod(ellps="WGS84").inv(0, 0, 0, lat)
    right_m = local.cross_track_mm(place, start, end) / 1000
    assert right_m == pytest.approx(-math.copysign(way_m, lat), rel=1e-3)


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
    assert fences[1].depth_mm / 1000 == pytest.approx(shape.area / shape.length, abs=0.005)
    on_edges = [shape.exterior.interpolate(at, normalized=True) for at in rng.random(60)]
    beside = [np.array(point.coords[0]) + rng.normal(0, 0.02, 2) for point in on_edges]
    for x, y in [*rng.uniform(-3000, 3000, (60, 2)), *beside]:
        point, place = shapely.Point(x, y), llh(*plane(x, y, inverse=True)[::-1], 900)
        edge_m = shape.exterior.distance(point)
        assert fences[0].distance_mm(place) / 1000 == pytest.approx(edge_m, abs=0.004)
        assert fences[1].clearance_mm(place) / 1000 == pytest.approx(edge_m, abs=0.006)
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


def fixes_of(data):
    fixes = []
    decoder = Decoder(lambda fix: fixes.append(fix.copy()))
    decoder.feed(data)
    decoder.flush()
    return fixes


def test_a_fix_is_a_position():
    fixes = fixes_of(gga() + gga("4404.1244567,N,12118.7654321,W", clock="120001.00"))
    assert local.distance_mm(*fixes) == 1852  # a thousandth of a nautical mile
    assert local.Origin(fixes[0]).enu_mm(fixes[1]) == (0, 1852, 0)


@pytest.mark.parametrize("height_m", local_checks.FIX_HEIGHTS_M)
def test_a_fix_at_any_height_is_a_position(height_m):
    data, truth = local_checks.epochs_aloft(height_m)
    start, end = fixes_of(data)
    assert start.height_mm == 1000 * height_m
    for a, b in ((start, end), (start.llh, end.llh)):
        local_checks.check(local.distance_mm(a, b), local.bearing_mdeg(a, b), truth)
        assert local.Fence.circle(a, 3_000_000).contains(b)
        assert local.Fence([a, llh(59.6, 20.9), llh(59.6, 21.1)]).contains(b)
        assert local.cross_track_mm(a, b, llh(60, 21)) == 0
        assert local.distance_mm(local.destination(a, round(truth["s12"] * 1000), 0), b) <= 2


def test_a_position_that_could_be_ecef_is_not_refused():
    for start, end, truth in local_checks.lookalikes():
        local_checks.check(local.distance_mm(start, end), local.bearing_mdeg(start, end), truth)
        ecef = reference.geodetic2ecef(words.from_words(start, words.LLH))
        own_ecef = words.to_words(ecef, words.ECEF)[0].tolist()
        local_checks.check_offset(local.Origin(start).enu_mm(own_ecef), [0, 0, 0])


def test_ecef_that_could_be_its_origin_s_llh_is_not_refused():
    origin, ecef, truth_mm = local_checks.ecef_like_its_origin()
    local_checks.check_offset(local.Origin(origin).enu_mm(ecef), truth_mm)


@pytest.mark.parametrize("height_m", [-100_000, 100_000, 1_000_000])
def test_a_mean_at_any_height(height_m):
    mean = local.Mean()
    for fix in fixes_of(local_checks.epochs_aloft(height_m)[0]):
        mean.add(fix)
    to_ecef = pyproj.Transformer.from_crs(4979, 4978).transform
    truth = np.mean([to_ecef(lat, 21, height_m) for lat in (59.5, 59.52)], axis=0)
    assert words.from_words(mean.ecef(), words.ECEF)[0] == pytest.approx(truth, abs=1e-3)


def test_the_top_of_the_domain():
    start, end, ecef = llh(59.5, 21, 2_000_000), llh(59.52, 21, 2_000_000), precise.words()
    truth = local_checks.epochs_aloft(0)[1]
    local_checks.check(local.distance_mm(start, end), local.bearing_mdeg(start, end), truth)
    precise.geodetic2ecef(start, ecef)
    local_checks.check_offset(local.Origin(llh(59.5, 21)).enu_mm(ecef), [0, 0, 2e9])
    mean = local.Mean()
    mean.add(ecef)
    assert words.from_words(mean.ecef(), words.ECEF) == pytest.approx(
        reference.geodetic2ecef([[59.5, 21, 2e6]]), abs=1e-3
    )


def test_ecef_is_refused_whenever_it_can_be_no_llh():
    to_ecef = pyproj.Transformer.from_crs(4979, 4978).transform
    for height_m in (-90e3, 0, 400e3, 1900e3):
        ecef = words.to_words(to_ecef(1.3, 103.8, height_m), words.ECEF)[0].tolist()
        for fine_z in (-10, 10):  # a height has only nine tenths of a millimetre
            with pytest.raises(ValueError, match="is an ECEF position: pass the Fix"):
                local.distance_mm([*ecef[:5], fine_z], [*ecef[:5], fine_z])


@given(st.floats(-90, -9.2), st.floats(-180, 180), st.floats(-400, 9000))
def test_ecef_in_whole_centimetres_is_refused_where_its_z_can_be_no_height(lat, lon, height_m):
    """As POSECEF and SOL give it, with no fine words to tell by."""
    to_ecef = pyproj.Transformer.from_crs(4979, 4978).transform
    start, end = (
        array("i", [round(m * 100) for m in to_ecef(lat + step, lon, height_m)] + [0] * 3)
        for step in (0, 0.001)
    )
    place = llh(lat, lon)
    for call in (local.distance_mm, local.bearing_mdeg):
        with pytest.raises(ValueError, match="is an ECEF position: pass the Fix"):
            call(start, end)
    with pytest.raises(ValueError, match="is an ECEF position: pass the Fix"):
        local.Fence.circle(place, 1000).contains(start)


def test_from_east_north_and_up_back_to_a_position():
    for origin, ecef, enu_mm in local_checks.offsets(300):
        local_checks.check_way_back(local.Origin(origin).llh_at(*map(round, enu_mm)), ecef)
    origin = local.Origin(llh(46.5, 8))
    for enu_mm, message in [((1.5, 0, 0), "whole millimetres"), ((0, 0, -(10**9)), "100 km down")]:
        with pytest.raises(ValueError, match=message):
            origin.llh_at(*enu_mm)


@pytest.mark.parametrize("edge_m", local_checks.EDGES_M)
def test_long_edges_against_geographiclib(edge_m):
    for corners, places in local_checks.triangles(edge_m, 20, 6):
        fence = local.Fence(corners)
        for place, inside_mm in places:
            local_checks.check_beside_edge(
                fence.contains(place), fence.distance_mm(place), inside_mm
            )
            assert fence.clearance_mm(place) == pytest.approx(min(abs(inside_mm), 10**7), abs=10)


@pytest.mark.parametrize("lon", [-109.05, 0, 21.3, 150])
def test_a_place_in_line_with_an_edge_is_not_on_it(lon):
    corners, in_line = local_checks.meridian_box(lon)
    fence = local.Fence(corners)
    assert fence.contains(llh(39, lon + 1))
    assert [place for place in in_line if fence.contains(place)] == []


def test_an_edge_that_is_too_long_is_refused():
    with pytest.raises(ValueError, match="longer than 2000 km"):
        local.Fence([llh(0, 0), llh(0, 18.2), llh(5, 9)])
