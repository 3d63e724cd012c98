"""Files of fences as people make them, judged by the board's own Fence."""

import math
import random
import re
from pathlib import Path

import pytest
from geographiclib.geodesic import Geodesic

from geofix.precise import llh_from_text
from geofix.tracker.fences import fence_of
from geofix_host.boards import board_files, places
from geofix_host.errors import GeofixError
from geojson_text import features

CASES = Path(__file__).parents[1] / "cases"
FIELD = ("Polygon", [[[8, 46], [8.01, 46], [8, 46.01], [8, 46]]], {"name": "Field"})


@pytest.fixture
def read(tmp_path):
    def setting(text, key="FENCES"):
        (tmp_path / "places").write_text(text, encoding="utf-8")
        return board_files.settings(places.written_in("mine.py", f"{key} = 'places'", tmp_path))[
            key
        ]

    return setting


def case(name):
    return (CASES / name).read_text()


def at(lon, lat):
    return llh_from_text(f"{lat:.9f}", f"{lon:.9f}")


def around(lon, lat, lengths_m):
    count = len(lengths_m)
    ends = (Geodesic.WGS84.Direct(lat, lon, 360 * n / count, m) for n, m in enumerate(lengths_m))
    ring = [[end["lon2"], end["lat2"]] for end in ends]
    return ring + ring[:1]


def told_m(capsys):
    return float(re.search(r"by up to ([\d.]+) m", capsys.readouterr().err)[1])


def test_a_table_of_circles(read):
    assert read(case("fence-radius-heading.csv")) == {
        "Depot": ("46.5123457", "7.9876543", 150),
        "Quarry": ("46.5323457", "7.9976543", 300),
        "Siding": ("46.5023457", "8.0176543", 80),
    }


@pytest.mark.parametrize(
    ("heading", "row", "metres"),
    [
        ("radius", "46.5;8.5;12,5", 12.5),
        ("radius", "46.5;8.5;1,200", 1200),
        ("radius", "46,5;8,5;1,200", 1.2),
        ("radius", "46,5;8,5;1.200", 1200),
        ("radius", "46.5;8.5;1.200", 1.2),
        ("radius", "46.5;8.5;1 200,5", 1200.5),
        ("RADIUS", "46.5;8.5;50.5 m", 50.5),
        ("radius", "46.5;8.5;2km", 2000),
        ("Geofence radius [feet]", "46.5;8.5;100", 30.48),
        ("radius;radius_unit", "46.5;8.5;2;kilometers", 2000),
    ],
)
def test_a_radius_is_a_length(read, heading, row, metres):
    assert read(f"name;lat;lon;{heading}\nBay;{row}\n") == {"Bay": ("46.5", "8.5", metres)}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"radius_miles": 2}, "unit of '2' under 'radius_miles' is unclear"),
        ({"radius": 2, "units": "miles"}, "unclear"),
        ({"radius_km": "50 m"}, "unclear"),
        ({"radius": "2 nm"}, "not a number of m"),
        ({"radius": "1,200"}, "may be 1200 or a fraction"),
        ({"radius": 5, "radius_km": 5}, "could each be the radius"),
        ({"radius": -5}, "more than 0"),
    ],
)
def test_a_doubtful_radius_is_refused(read, fields, cause):
    with pytest.raises(GeofixError, match=f"'Bay' is no fence: .*{cause}"):
        read(features(("Point", [8, 46], {"name": "Bay"} | fields)))


def test_a_radius_in_kilometres(read):
    fences = read(case("fence-radius-in-km.geojson"))
    assert list(fences) == ["Depot", "Field"]
    assert fences["Depot"] == ("46.5123457", "7.9876543", 150)


def test_a_line_that_nearly_closes(read, capsys):
    fences = read(case("fence-line-nearly-closed.geojson"))
    assert {name: len(corners) for name, corners in fences.items()} == {"Paddock": 5, "Field": 4}
    assert fence_of(fences["Paddock"]).contains(at(7.98765, 46.5123))
    assert not capsys.readouterr().err


def test_what_is_left_out_is_named(read, capsys):
    text = features(
        FIELD,
        ("LineString", [[8, 46], [8, 46.1], [8.1, 46.1], [8.1, 46]], {"name": "Lane"}),
        ("Point", [8, 46], {}),
    )
    assert list(read(text)) == ["Field"]
    assert "leaving out 'Lane', the point at number 3. A fence is" in capsys.readouterr().err
    assert len(read(text, "WAYPOINTS")) == 1
    assert "leaving out 'Field', 'Lane'. Waypoints are" in capsys.readouterr().err


def test_a_feature_with_no_place_is_named(read, capsys):
    read(features(FIELD, ("Polygon", [], {})))
    assert "1 feature has no position" in capsys.readouterr().err
    point = "<Point><coordinates>8,46</coordinates></Point>"
    read(f"<kml><Placemark>{point}</Placemark><Placemark/></kml>", "WAYPOINTS")
    assert "1 placemark has no position" in capsys.readouterr().err


def test_a_file_that_serves_both_settings_loses_nothing(tmp_path, capsys):
    (tmp_path / "farm").write_text(features(FIELD, ("Point", [8, 46], {})))
    places.written_in("mine.py", "WAYPOINTS, FENCES = 'farm', 'farm'", tmp_path)
    assert not capsys.readouterr().err


def test_rows_under_unknown_headings_are_not_joined_in_silence(read, capsys):
    read("lat,lon,size\n46.5,8.5,9\n46.6,8.5,9\n46.6,8.6,9\n")
    assert re.search("3 rows as the corners of one fence.*'size'", capsys.readouterr().err)


def test_a_drawn_circle_is_a_circle(read, capsys):
    (shape,) = read(case("fence-drawn-circle.geojson")).values()
    assert shape[2] == pytest.approx(150, abs=0.5)
    assert fence_of(shape).distance_mm(at(7.9876543, 46.5136955)) <= 1000 * told_m(capsys) < 500


@pytest.mark.parametrize("seed", range(6))
def test_a_simplified_outline_is_within_the_error_told(read, capsys, seed):
    draw = random.Random(seed)
    lon, lat = draw.choice([8, 180, -120]), draw.uniform(-75, 75)
    size_m, lobes = 10 ** draw.uniform(2, 4.5), draw.randint(2, 5)
    swells = [math.sin(lobes * n * math.tau / 150) + draw.random() / 30 for n in range(150)]
    ring = around(lon, lat, [size_m * (1 + swell / 3) for swell in swells])
    (corners,) = read(features(("Polygon", [ring], {}))).values()
    fence, error_m = fence_of(corners), told_m(capsys)
    assert 40 < len(corners) <= places.MOST_CORNERS
    assert fence.contains(at(lon, lat))
    worst_m = max(fence.distance_mm(at(*corner)) for corner in ring) / 1000
    assert 0.9 * error_m - 0.1 < worst_m <= error_m + 0.01


def test_a_small_fence_keeps_its_form_beside_a_large_one(read):
    oval = around(9, 47, [9000 + 3000 * math.cos(n * math.tau / 100) for n in range(200)])
    yard = around(8, 46, [10, 14, 10, 3])
    fences = read(features(("Polygon", [oval], {}), ("Polygon", [yard], {"name": "Yard"})))
    assert len(fences["Yard"]) == 4
    assert all(fence_of(fences["Yard"]).distance_mm(at(*corner)) < 5 for corner in yard)


def test_outlines_that_would_be_spoilt_are_refused(read):
    with pytest.raises(GeofixError, match="needs 80 corners"):
        read(features(("Polygon", [around(8, 46, [100, 900] * 40)], {})))


def test_a_polygon_cut_at_the_date_line_is_one_fence(read):
    (fence,) = map(fence_of, read(case("fence-cut-at-date-line.geojson")).values())
    assert [fence.contains(at(lon, -16.795)) for lon in (179.995, -179.995, -179.98)] == [1, 1, 0]
    assert fence.distance_mm(at(180, -16.795)) > 500_000


def test_a_long_edge_keeps_to_its_parallel(read):
    (fence,) = map(fence_of, read(case("fence-long-edge.geojson")).values())
    along = [at(8 + n / 37, lat) for n in range(37) for lat in (50, 50.5)]
    assert max(map(fence.distance_mm, along)) <= 1000


def test_a_placemark_keeps_a_name_that_its_data_repeats(read):
    data = '<ExtendedData><Data name="crop"><value>Oats</value></Data></ExtendedData>'
    point = "<Point><coordinates>8,46</coordinates></Point>"
    text = f"<kml><Placemark><name>Oats</name>{data}{point}</Placemark></kml>"
    assert read(text, "WAYPOINTS") == [("46", "8", "Oats")]


def test_a_kml_path_takes_the_shortest_way(read):
    path = "<LineString><coordinates>8,50 9,50 9,51 8,50</coordinates></LineString>"
    fences = read(f"<kml><Placemark>{path}</Placemark></kml>")
    assert fences == {"Fence 1": [("50", "8"), ("50", "9"), ("51", "9")]}


def test_a_maps_grid_is_not_taken_for_ecef(read):
    with pytest.raises(GeofixError, match="--from-crs.*Do that with `geofix convert`"):
        read(case("grid-under-xyz.csv"), "WAYPOINTS")


def test_a_link_to_more_fences_is_named(read, capsys):
    ring = "<LinearRing><coordinates>8,46 8.01,46 8,46.01 8,46</coordinates></LinearRing>"
    link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"
    assert len(read(f"<kml><Document>{link}<Placemark>{ring}</Placemark></Document></kml>")) == 1
    assert "1 NetworkLink to" in capsys.readouterr().err
