import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import local_checks
from geofix import local, precise
from geofix_host.geodesy import reference, words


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
