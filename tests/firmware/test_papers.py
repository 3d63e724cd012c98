import math

import pytest

from geofix.methods import ellipsoids
from geofix_host.geodesy import catalog
from support import tool

papers = tool("papers")
ROUNDING = {"delta_mas": 2e-6, "lat_rad": 2e-14, "height_m": 1e-6, "sum_m": 1e-7, "distance_m": 0}


@pytest.mark.parametrize(
    ("claim", "name"),
    [(claim, name) for claim in papers.CLAIMS for name in claim.names],
    ids=lambda value: value if isinstance(value, str) else f"{value.measure} {value.heights}",
)
def test_acceptance_figure(claim, name):
    measured = claim.measured(name)
    if claim.expected <= ROUNDING[claim.measure] or name == "borkowski":
        assert measured <= 2 * claim.expected
    else:  # a method's own error, which a better method passed off as it would not have
        assert measured == pytest.approx(claim.expected, rel=0.15)


def test_every_method_has_a_claim():
    claimed = {name.partition(",")[0] for claim in papers.CLAIMS for name in claim.names}
    assert claimed == {m.name for m in catalog.ALL if not (m.integer or m.forward)}


def test_fukushima1999s_steps():
    assert papers.mean_steps_of_fukushima1999() == pytest.approx(4.7, abs=0.2)


def test_ellipsoids():
    assert math.sqrt(ellipsoids.CLARKE1880.e2) == pytest.approx(0.08248321, abs=1e-8)
    assert ellipsoids.AIRY1830.b == pytest.approx(6356256.909, abs=1e-3)
    assert ellipsoids.with_eccentricity(0.3).e2 == pytest.approx(0.09)
