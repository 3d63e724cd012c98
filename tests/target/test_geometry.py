from array import array

import numpy as np
import pyproj
import pytest

import local_checks
from geofix_host.checks import geometry
from geofix_host.errors import BoardError
from geofix_host.geodesy import points
from geofix_host.onboard import geometry as onboard

POLES = [(90, 0), (-90, 0), (89.9999, 10), (-89.999, -170)]


@pytest.mark.slow_on_the_pico
def test_against_proj_and_geographiclib(board, is_quick):
    """The host's UTM and geoid are held to PROJ's in tests/firmware/test_grids.py."""
    awkward = [(*place, 0) for place in POLES + local_checks.ZONE_EDGES]
    places = np.vstack([awkward, points.scattered(40 if is_quick else 2, 0, 1)])
    verdicts = geometry.judge(board, places, len(places))
    assert len(verdicts) == 11
    assert [verdict for verdict in verdicts if not verdict.passed] == []


@pytest.mark.slow_on_the_pico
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


@pytest.mark.slow_on_the_pico
def test_near_geometry_uses_no_heap(board):
    heap = {cost.call: cost.heap_bytes for cost in geometry.costs(board)}
    assert [call for call, used in heap.items() if used] == [
        "haversine",
        "utm.from_llh",
        "utm.to_llh",
    ]


@pytest.mark.slow_on_the_pico
def test_misuse_is_explained(board):
    board.run("from geofix import local, precise\nllh = precise.llh_from_text('44', '-121')")
    for call in ("local.Origin(llh).enu_mm(llh)", "local.distance_mm((44.0, -121.0), llh)"):
        with pytest.raises(BoardError, match="ValueError: .*pass (the|a) Fix"):
            board.run(call)


@pytest.mark.slow_on_the_pico
def test_no_position_causes_an_import(board):
    board.run(
        "import sys\n"
        "from geofix import precise\n"
        "from geofix.local import Mean, Origin, bearing_mdeg, distance_mm\n"
        "near, far = (precise.llh_from_text(lat, '8', '0') for lat in ('46', '-20'))\n"
        "near_ecef, far_ecef = precise.words(), precise.words()\n"
        "precise.geodetic2ecef(near, near_ecef)\n"
        "precise.geodetic2ecef(far, far_ecef)\n"
    )

    def imported_by(code):
        before = set(board.evaluate("list(sys.modules)"))
        board.run(code)
        return set(board.evaluate("list(sys.modules)")) - before

    assert not imported_by(
        "distance_mm(near, far), bearing_mdeg(near, far), Origin(near).enu_mm(far_ecef)\n"
        "mean = Mean()\n"
        "mean.add(near_ecef), mean.add(far_ecef), mean.ecef(), mean.spread_mm()"
    )
    assert {"geofix.local._fence", "geofix.local._lines"} <= imported_by(
        "from geofix.local import Fence\n"
        "from geofix.utm import from_llh, mgrs\n"
        "from geofix import geoid\n"
        "fence = Fence([near] + [precise.llh_from_text('47', lon) for lon in ('8', '9')])\n"
        "model = geoid.usual_model()"
    )
    assert not imported_by(
        "fence.contains(far), fence.distance_mm(far), from_llh(far), mgrs(far)\n"
        "model.separation_mm(far)"
    )


@pytest.mark.slow_on_the_pico
@pytest.mark.parametrize("height_m", local_checks.FIX_HEIGHTS_M)
def test_a_fix_at_any_height_is_a_position(board, height_m):
    data, truth = local_checks.epochs_aloft(height_m)
    board.run(
        "from geofix import geoid, local, utm\n"
        "from geofix.receiver import Decoder\n"
        "fixes = []\n"
        "decoder = Decoder(lambda fix: fixes.append(fix.copy()))\n"
        f"decoder.feed({data!r})\n"
        "decoder.flush()\n"
        "a, b = fixes"
    )
    local_checks.check(*board.evaluate("local.distance_mm(a, b), local.bearing_mdeg(a, b)"), truth)
    assert board.evaluate("local.Fence.circle(a, 3_000_000).contains(b)")
    by_proj = pyproj.Proj(proj="utm", zone=34, ellps="WGS84")(21, 59.5)
    assert board.evaluate("utm.from_llh(a)[2:]") == pytest.approx(np.multiply(by_proj, 1000), abs=1)
    assert board.evaluate("geoid.separation_mm(a) == geoid.usual_model().at(a.llh)")


@pytest.mark.slow_on_the_pico
def test_words_that_could_be_the_other_kind_are_not_refused(board):
    for start, end, truth in local_checks.lookalikes():
        distance_mm = board.call("geofix.local.distance_mm", start, end)
        local_checks.check(distance_mm, board.call("geofix.local.bearing_mdeg", start, end), truth)
    origin, ecef, truth_mm = local_checks.ecef_like_its_origin()
    local_checks.check_offset(board.remote(onboard.offset)(list(origin), list(ecef)), truth_mm)


@pytest.mark.slow_on_the_pico
def test_ecef_that_can_be_no_llh_is_refused(board):
    ecef = pyproj.Transformer.from_crs(4979, 4978).transform(1.3, 103.8, 0)
    six = array("i", [round(100 * metres) for metres in ecef] + [0, 0, 10])
    with pytest.raises(BoardError, match="ValueError: that is an ECEF position"):
        board.call("geofix.local.distance_mm", six, six)


def fenced(board, corners, places):
    return board.remote(onboard.fenced, 300)(list(map(list, corners)), list(map(list, places)))


@pytest.mark.slow_on_the_pico
@pytest.mark.parametrize("edge_m", local_checks.EDGES_M[-2:])
def test_long_edges_against_geographiclib(board, is_quick, edge_m):
    for corners, beside in local_checks.triangles(edge_m, *((10, 3) if is_quick else (1, 1))):
        answers = fenced(board, corners, [place for place, _ in beside])
        for (is_inside, edge_mm, _), (_, inside_mm) in zip(answers, beside, strict=True):
            local_checks.check_beside_edge(is_inside, edge_mm, inside_mm)


@pytest.mark.slow_on_the_pico
def test_a_place_in_line_with_an_edge_is_not_on_it(board, is_quick):
    corners, in_line = local_checks.meridian_box(150)
    answers = fenced(board, corners, in_line if is_quick else in_line[15:20])
    assert not any(is_inside for is_inside, _, _ in answers)


@pytest.mark.slow_on_the_pico
def test_the_longest_edges_fit_beside_a_tracker(pico_board):
    """Each side of the square is nearly 2000 km, and only 40 kB of the heap is free."""
    corners = [(-9, 0), (9, 0), (9, 18), (-9, 18)]
    pico_board.run(
        "import gc\n"
        "from geofix.local import Fence\n"
        "from geofix.precise import llh_from_text\n"
        f"corners = [llh_from_text(str(lat), str(lon)) for lat, lon in {corners}]\n"
        "gc.collect()\n"
        "taken = [bytearray(1000) for _ in range((gc.mem_free() - 40_000) // 1024)]\n"
        "fence = Fence(corners)",
        timeout=300,
    )
    assert pico_board.evaluate("fence.contains(llh_from_text('0', '9'))")


@pytest.mark.slow_on_the_pico
def test_from_east_north_and_up_back_to_a_position(board):
    board.run("from array import array\nfrom geofix import local")
    for origin, ecef, enu_mm in local_checks.offsets(8):
        call = f"local.Origin({list(origin)}).llh_at(*{[round(mm) for mm in enu_mm]})"
        local_checks.check_way_back(board.evaluate(f"list({call})"), ecef)
    sydney = "array('i', [-464605127, 255320634, -353437239, 0, 0, 0])"
    with pytest.raises(BoardError, match="is an ECEF position"):
        board.run(f"local.distance_mm({sydney}, {sydney})")
