import numpy as np
import pytest

import local_checks
from geofix_host.checks import geometry
from geofix_host.errors import BoardError
from geofix_host.geodesy import points

POLES = [(90, 0), (-90, 0), (89.9999, 10), (-89.999, -170)]


def test_against_proj_and_geographiclib(board, is_quick):
    """The host's UTM and geoid are held to PROJ's in tests/firmware/test_grids.py."""
    awkward = [(*place, 0) for place in POLES + local_checks.ZONE_EDGES]
    places = np.vstack([awkward, points.scattered(40 if is_quick else 2, 0, 1)])
    verdicts = geometry.judge(board, places, len(places))
    assert len(verdicts) == 10
    assert [verdict for verdict in verdicts if not verdict.passed] == []


def test_a_wrong_answer_fails(board, monkeypatch):
    reset = board.reset
    spoil = "from geofix import local\nd = local.distance_mm\n"
    spoil += "local.distance_mm = lambda a, b: d(a, b) + 4"
    monkeypatch.setattr(board, "reset", lambda: (reset(), board.run(spoil)))
    verdicts = geometry.judge(board, np.array([[46.5, 8.0, 0]]))
    assert "distance" in [verdict.check for verdict in verdicts if not verdict.passed]


def test_at_every_range(board, is_quick):
    for reach_m in local_checks.REACHES_M:
        for start, end, truth in local_checks.pairs(reach_m, 30 if is_quick else 3):
            distance_mm = board.call("geofix.local.distance_mm", start, end)
            bearing_mdeg = board.call("geofix.local.bearing_mdeg", start, end)
            local_checks.check(distance_mm, bearing_mdeg, truth)


def test_near_geometry_uses_no_heap(board):
    heap = {cost.call: cost.heap_bytes for cost in geometry.costs(board)}
    assert [call for call, used in heap.items() if used] == [
        "haversine",
        "utm.from_llh",
        "utm.to_llh",
    ]


def test_misuse_is_explained(board):
    board.run("from geofix import local, precise\nllh = precise.llh_from_text('44', '-121')")
    for call in ("local.Origin(llh).enu_mm(llh)", "local.distance_mm((44.0, -121.0), llh)"):
        with pytest.raises(BoardError, match="ValueError: .*pass (the|a) Fix"):
            board.run(call)
