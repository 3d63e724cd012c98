"""What geofix writes for maps, read back by outside libraries and by geofix itself."""

import json

import fastkml
import geojson
import gpxpy
import numpy as np
import pyproj
import pytest
from fastkml.utils import find_all
from matplotlib.figure import Figure
from matplotlib.image import imread

from support import CASE_FILES, columns, geofix, rows_of

OUTINGS = CASE_FILES / "two-outings.nmea"


def written(source, *flags):
    result = geofix("convert", source, *flags)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def test_gpx_has_a_segment_for_each_outing():
    (track,) = gpxpy.parse(written(OUTINGS, "--format", "gpx")).tracks
    assert len(track.segments) == 2
    assert track.length_2d() < 30
    assert all(point.time for point, *_ in track.walk())


def test_gpx_needs_no_ellipsoid_height():
    gpx = gpxpy.parse(written(CASE_FILES / "gga-every-4th.nmea", "--format", "gpx"))
    assert gpx.get_points_no() == 8


def test_lines_in_kml_and_geojson():
    lon_lat = columns(rows_of(written(OUTINGS)), "lon_deg", "lat_deg").tolist()
    kml = fastkml.KML.from_string(written(OUTINGS, "--format", "kml").partition("?>")[2].strip())
    lines = [line.geometry.coords for line in find_all(kml, of_type=fastkml.LineString)]
    assert len(lines) == 2
    assert [list(point[:2]) for line in lines for point in line] == lon_lat[:-2]  # at rest
    collection = geojson.loads(written(OUTINGS, "--format", "geojson-line"))
    assert collection.is_valid
    points = [axis for point in geojson.utils.coords(collection) for axis in point[:2]]
    assert points == pytest.approx(
        [axis for place in lon_lat for axis in place], abs=1e-6
    )  # the library rounds


@pytest.mark.parametrize("source", [OUTINGS, CASE_FILES / "log-version-1.gfx"])
@pytest.mark.parametrize("form", ["csv", "gpx", "kml", "geojson", "geojson-line", "jsonl"])
def test_whatever_geofix_writes_it_reads(tmp_path, source, form):
    names = ("lat_deg", "lon_deg", "height_m")
    (tmp_path / "out").write_text(written(source, "--format", form))
    flags = ["--geoid-separation", 49.4] if form == "kml" else []  # KML holds only sea level
    back = columns(rows_of(written(tmp_path / "out", *flags)), *names)
    first = columns(rows_of(written(source)), *names)
    assert back[:, :2] == pytest.approx(first[:, :2], abs=2e-9)
    assert back[:, 2] == pytest.approx(first[:, 2], abs=1e-3)


def test_an_estimated_fix_does_not_look_real():
    rows = rows_of(written(CASE_FILES / "estimated-and-simulated.nmea"))
    assert [row["quality"] for row in rows] == ["1", "6", "8"]
    assert list(rows[0]).index("quality") > list(rows[0]).index("z_m")


def test_the_name_of_the_output_chooses_its_format(tmp_path):
    written(OUTINGS, "-o", tmp_path / "out.kml")
    assert "<kml" in (tmp_path / "out.kml").read_text()
    assert geofix("convert", OUTINGS, "-o", tmp_path / "out.shp").exit_code == 2
    assert not (tmp_path / "out.shp").exists()


def test_utm_out_and_in(tmp_path):
    row, _ = rows_of(written(CASE_FILES / "rtklib-llh.pos", "--utm", "--mgrs"))
    east, north = pyproj.Proj(proj="utm", zone=32, ellps="WGS84")(7.987654321, 46.512345678)
    assert columns([row], "easting_m", "northing_m")[0] == pytest.approx([east, north], abs=1e-4)
    assert row["mgrs"] == f"32TMS{east % 1e5 // 1:05.0f}{north % 1e5 // 1:05.0f}"
    (tmp_path / "in.csv").write_text(f"easting,northing,h\n{east},{north},10\n")
    assert "--zone" in geofix("convert", tmp_path / "in.csv").stderr
    (back,) = rows_of(written(tmp_path / "in.csv", "--zone", "32T"))
    assert (back["lat_deg"][:12], back["lon_deg"][:11]) == ("46.512345678", "7.987654321")


@pytest.mark.parametrize("name", ["two-outings.nmea", "two-points-5m-apart.nmea"])
def test_a_plot(tmp_path, name):
    written(CASE_FILES / name, "--plot", tmp_path / "plot.png")
    picture = imread(tmp_path / "plot.png")
    assert (picture[..., 0] != picture[..., 2]).any()  # the data is the only colour


def plotted(tmp_path, monkeypatch, source):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    geofix("convert", "-", "--plot", tmp_path / "plot.png", stdin=source)
    return figures[0].axes


def test_a_plot_names_stations(tmp_path, monkeypatch):
    stations = "name,lat,lon,h\nA,46.5,8,1\n$B$,46.5001,8,2\nC,46.5,8.0001,3\n"
    plan, _ = plotted(tmp_path, monkeypatch, stations)
    assert {each.get_text(): each.xy for each in plan.texts} == {
        "A": (8, 46.5),
        "$B$": (8, 46.5001),
        "C": (8.0001, 46.5),
    }
    assert plan.get_legend() is None


def test_a_plot_keeps_rides_apart(tmp_path, monkeypatch):
    points = (
        f'<trkpt lat="46.50{day}{step}" lon="8"><ele>5</ele>'
        f"<time>2026-05-0{day}T10:00:0{step}Z</time></trkpt>"
        for day in (1, 2)
        for step in (1, 5, 9)
    )
    text = f"<gpx><trk><trkseg>{''.join(points)}</trkseg></trk></gpx>"
    for axes in plotted(tmp_path, monkeypatch, text):
        assert np.isnan(axes.lines[0].get_ydata()).tolist() == [0, 0, 0, 1, 0, 0, 0]


@pytest.mark.parametrize("form", ["gpx", "kml", "geojson", "geojson-line"])
def test_a_map_is_never_written_on_another_datum(form):
    result = geofix("convert", OUTINGS, "--format", form, "--ellipsoid", "ed50")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "--from-crs" in result.stderr


def test_a_change_of_the_clocks_is_no_gap():
    (track,) = gpxpy.parse(written(CASE_FILES / "summer-time.gpx", "--format", "gpx")).tracks
    assert [len(segment.points) for segment in track.segments] == [5]


def test_an_old_gpsds_altitude_is_above_sea_level():
    source = CASE_FILES / "gpsd-alt-only.json"
    row = rows_of(written(source, "--geoid-separation", 49.4))[0]
    assert (row["msl_m"], row["height_m"]) == ("1185.2", "1234.600000")
    assert rows_of(written(source, "--altitude", "ellipsoid"))[0]["height_m"] == "1185.200000"


@pytest.mark.parametrize("where", ["before", "after", "in a feature"])
@pytest.mark.parametrize("system", ["EPSG::4277", "OGC:1.3:CRS84"])
def test_a_geojsons_crs_is_heeded_wherever_it_is(tmp_path, where, system):
    crs = {"crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{system}"}}}
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 52, 3]}}
    whole = {"features": [point] * 2000 + [point | crs if where == "in a feature" else point]}
    text = json.dumps({"before": crs | whole, "after": whole | crs}.get(where, whole))
    result = geofix("convert", "-", "-o", tmp_path / "out.csv", stdin=text)
    if "CRS84" in system:
        assert len(rows_of((tmp_path / "out.csv").read_text())) == 2001
    else:
        assert "is in EPSG:4277" in result.stderr
        assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "windows-1251"])
def test_xml_is_read_in_the_encoding_that_it_declares(encoding):
    text = (
        f'<?xml version="1.0" encoding="{encoding}"?><kml><Placemark><name>Дом</name><LineString>'
        "<coordinates>7.5 , 46.5,\n10 7.25,46.75 ,20</coordinates></LineString></Placemark></kml>"
    )
    rows = rows_of(
        geofix("convert", "-", "--altitude", "ellipsoid", stdin=text.encode(encoding)).stdout
    )
    assert [row["name"] for row in rows] == ["Дом", "Дом"]
    assert columns(rows, "lon_deg", "height_m").tolist() == [[7.5, 10], [7.25, 20]]


def test_gpx_keeps_its_tracks_and_names_what_it_loses():
    result = geofix("convert", CASE_FILES / "gpx-fields-dropped.gpx", "--format", "gpx")
    gpx = gpxpy.parse(result.stdout)
    assert [(each.name, each.description) for each in gpx.waypoints] == [("Hut", "Water here")]
    assert [(each.name, each.get_points_no()) for each in gpx.tracks] == [("Up", 1), ("Down", 1)]
    assert result.stderr.endswith("these fields are not kept: hr, sym\n")
    assert geofix("convert", "-", "--format", "gpx", stdin=result.stdout).stderr == ""


def test_routes_and_tracks_after_many_waypoints_stay_apart():
    place = 'lat="46.5" lon="7.9"/>'
    text = (
        f"<gpx>{f'<wpt {place}' * 6000}<trk><trkseg><trkpt {place}</trkseg></trk>"
        f"<rte><name>A &amp; &lt;B></name><desc>Steep</desc><rtept {place}<rtept {place}</rte>"
        f"<trk><trkseg><trkpt {place}</trkseg><trkseg><trkpt {place}</trkseg></trk></gpx>"
    )
    out = geofix("convert", "-", "--format", "gpx", stdin=text).stdout
    gpx = gpxpy.parse(out)
    assert [(r.name, r.description, len(r.points)) for r in gpx.routes] == [("A & <B>", "Steep", 2)]
    assert (len(gpx.waypoints), [len(track.segments) for track in gpx.tracks]) == (6000, [1, 2])
    assert out.rindex("<wpt") < out.index("<rte>") < out.index("<trk>")


def test_waypoints_without_heights_are_kept():
    source = CASE_FILES / "waypoints-without-heights.gpx"
    rows = rows_of(written(source))
    assert [row["name"] for row in rows] == ["Café Müller", "Home"]
    assert columns(rows, "lat_deg", "lon_deg").tolist() == [
        [44.0731, -121.315],
        [44.0687, -121.3127],
    ]
    assert {row[key] for row in rows for key in ("height_m", "x_m", "y_m", "z_m")} == {""}
    assert json.loads(written(source, "--format", "jsonl").splitlines()[0])["z_m"] is None
    assert columns(rows_of(written(source, "--height", 7)), "height_m").tolist() == [[7], [7]]


def test_a_sequence_of_features_and_geometries():
    text = (
        '\x1e{"type": "Point", "coordinates": [1, 2, 3]}\n'
        '\x1e{"geometry": {"type": "MultiPoint", "coordinates": [[4, 5, 6], [7, 8, 9]]}}\n'
    )
    rows = rows_of(geofix("convert", "-", stdin=text).stdout)
    assert columns(rows, "lon_deg", "height_m").tolist() == [[1, 3], [4, 6], [7, 9]]


@pytest.mark.parametrize("field", ['"GPSLatitudeRef": "S"', '"lon_dir": "West"', '"N/S": "s"'])
def test_a_hemisphere_in_json_lines_is_not_passed_over(field):
    unsigned = geofix("convert", "-", stdin=f'{{"lat": 33.5, "lon": 70.5, "h": 1, {field}}}\n')
    assert (unsigned.exit_code, unsigned.stdout) == (2, "")
    assert "needs its sign" in unsigned.stderr
    signed = geofix("convert", "-", stdin=f'{{"lat": -33.5, "lon": -70.5, "h": 1, {field}}}\n')
    assert columns(rows_of(signed.stdout), "lat_deg", "lon_deg").tolist() == [[-33.5, -70.5]]


def test_a_prefix_that_is_never_declared():
    rows = rows_of(written(CASE_FILES / "gpx-undeclared-prefix.gpx"))
    assert [(row["name"], float(row["lat_deg"])) for row in rows] == [
        ("hut", 46.5123457),
        ("spring", 46.5133457),
    ]


def test_xml_as_dot_net_and_templates_write_it():
    text = (
        '\n  <?xml version="1.0" encoding="utf-16"?><!DOCTYPE gpx SYSTEM "gpx.dtd">'
        '<g:gpx xmlns:g="urn:x"><g:wpt lat="1" lon="2"><g:name>Café</g:name></g:wpt></g:gpx>'
    )
    assert [row["name"] for row in rows_of(geofix("convert", "-", stdin=text).stdout)] == ["Café"]


@pytest.mark.parametrize(
    "shape",
    [
        "<Point>{}<coordinates>8,46,100</coordinates></Point>",
        "<Polygon>{}<outerBoundaryIs><LinearRing><coordinates>8,46,100</coordinates>"
        "</LinearRing></outerBoundaryIs></Polygon>",
        "<gx:MultiTrack>{}<gx:Track><gx:coord>8 46 100</gx:coord></gx:Track></gx:MultiTrack>",
    ],
)
@pytest.mark.parametrize(
    ("mode", "flags", "height"),
    [
        ("absolute", (), "150.000000"),
        ("absolute", ("--altitude", "ellipsoid"), "100.000000"),
        (None, (), ""),
        (None, ("--altitude", "sea-level"), "150.000000"),
        ("clampToGround", (), ""),
        ("relativeToGround", ("--altitude", "sea-level"), ""),
    ],
)
def test_a_kml_altitude(shape, mode, flags, height):
    shape = shape.format(f"<altitudeMode>{mode}</altitudeMode>" if mode else "")
    text = f"<kml><Placemark>{shape}</Placemark></kml>"
    result = geofix("convert", "-", "--geoid-separation", 50, *flags, stdin=text)
    assert [row["height_m"] for row in rows_of(result.stdout)] == [height]
    assert ("are no heights" in result.stderr) == (not height)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("kml-decimal-commas.kml", "decimal commas"),
        ("kml-tuples-joined-by-commas.kml", "no spaces"),
    ],
)
def test_commas_that_kml_does_not_allow(name, cause):
    result = geofix("convert", CASE_FILES / name)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_a_longitude_past_a_turn():
    (row,) = rows_of(written(CASE_FILES / "longitude-past-a-turn.geojson"))
    assert (row["lat_deg"], row["lon_deg"]) == ("46.51234570000", "7.98765430000")
    assert geofix("convert", "-", stdin='{"type":"Point","coordinates":[5e5,0]}').exit_code == 2
    swapped = geofix("convert", "-", stdin='{"type":"Point","coordinates":[44,-121]}')
    assert "has lon, lat" in swapped.stderr


def test_a_list_in_json():
    rows = rows_of(written(CASE_FILES / "json-list.json"))
    assert columns(rows, "lon_deg")[:, 0].tolist() == [7.9876543, 7.9876643, 7.9876743]
    assert rows[2]["fixTime"] == "2026-05-01T10:00:02Z"
    gpx = gpxpy.parse(written(CASE_FILES / "json-list.json", "--format", "gpx"))
    assert [point.time.second for point in gpx.walk(only_points=True)] == [0, 1, 2]


@pytest.mark.parametrize(
    ("before", "height", "cause"),
    [("// mine\n", 3, "a comment"), ("```json\n", 3, "code fence"), ("", "NaN", "NaN")],
)
def test_what_json_does_not_allow_is_named(before, height, cause):
    text = f'{before}{{"type": "Point", "coordinates": [1, 2, {height}]}}'
    result = geofix("convert", "-", stdin=text)
    assert (result.exit_code, cause in result.stderr) == (2, True)


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize(
    "item",
    [
        {"tags": {"a": 1}, "Latitude": 46.5, "Longitude": 8, "more": [[1], {"b": []}]},
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": [8, 46.5]}},
    ],
)
def test_objects_in_a_list_or_one_after_another(item, indent):
    for text in (
        json.dumps([item] * 2, indent=indent),
        (json.dumps(item, indent=indent) + "\n") * 2,
    ):
        rows = rows_of(geofix("convert", "-", stdin=text).stdout)
        assert columns(rows, "lat_deg", "lon_deg").tolist() == [[46.5, 8]] * 2


def test_an_altitude_in_json_is_no_height_until_its_datum_is_given():
    text = '{"lat": 0, "lon": 0, "alt": 0, "time": null}\n{"lat": 46.5, "lon": 8, "alt": 100}\n'
    result = geofix("convert", "-", stdin=text)
    assert [(row["alt"], row["height_m"]) for row in rows_of(result.stdout)] == [("100", "")]
    assert "--altitude" in result.stderr
    assert "1 row has no fix" in result.stderr
    flags = ("--altitude", "sea-level", "--geoid-separation", 50)
    assert rows_of(geofix("convert", "-", *flags, stdin=text).stdout)[0]["height_m"] == "150.000000"


TIMES = [[f"2026-05-01T1{hour}:00:0{second}Z" for second in (0, 1)] for hour in (0, 1)]


@pytest.mark.parametrize(
    "times", [{"coordTimes": TIMES}, {"coordinateProperties": {"times": TIMES}}]
)
def test_geojson_that_was_made_from_a_gpx(times):
    lines = {"type": "MultiLineString", "coordinates": [[[8, 46, 100], [8.1, 46, 100]]] * 2}
    features = [{"geometry": lines, "properties": times}, {"geometry": None}]
    flags = ("--altitude", "sea-level", "--geoid-separation", 50)
    result = geofix("convert", "-", *flags, stdin=json.dumps({"features": features}))
    rows = rows_of(result.stdout)
    assert [row["time"] for row in rows] == TIMES[0] + TIMES[1]
    assert (list(rows[0])[1], rows[0]["height_m"]) == ("lat_deg", "150.000000")
    assert "1 feature has no position" in result.stderr


def test_its_own_json_lines_make_the_same_gpx():
    source = CASE_FILES / "log-version-1.gfx"
    again = geofix("convert", "-", "--format", "gpx", stdin=written(source, "--format", "jsonl"))
    first, second = map(gpxpy.parse, (written(source, "--format", "gpx"), again.stdout))
    assert first.get_time_bounds() == second.get_time_bounds()
    assert first.get_points_no() == second.get_points_no() > 0
    assert len(first.waypoints) == len(second.waypoints)


def test_a_key_that_first_comes_late_is_kept():
    text = '{"lat": 1, "lon": 2}\n' * 5000 + '{"lat": 1, "lon": 3, "note": "gate"}\n'
    rows = rows_of(geofix("convert", "-", stdin=text).stdout)
    assert [row["note"] for row in rows] == [""] * 5000 + ["gate"]


def test_a_long_track_stays_one_and_keeps_the_name_of_a_waypoint_after_it():
    place = 'lat="46.5" lon="7.9"'
    track = f"<trk><trkseg>{f'<trkpt {place}/>' * 5000}</trkseg></trk>"
    text = f"<gpx>{track}<wpt {place}><name>Hut</name></wpt></gpx>"
    gpx = gpxpy.parse(geofix("convert", "-", "--format", "gpx", stdin=text).stdout)
    assert [each.get_points_no() for each in gpx.tracks] == [5000]
    assert [each.name for each in gpx.waypoints] == ["Hut"]


def test_maps_get_their_heights_above_sea_level():
    source = "lat,lon,h\n0,0,100\n"
    sea_level = pytest.approx(100 - 17.16, abs=0.05)  # NGA's EGM96 grid has 17.16 m at 0, 0
    (point,) = gpxpy.parse(geofix("convert", "-", "--format", "gpx", stdin=source).stdout).waypoints
    assert (point.elevation, point.elevation + point.geoid_height) == (
        sea_level,
        pytest.approx(100),
    )
    text = geofix("convert", "-", "--format", "kml", stdin=source).stdout.partition("?>")[2]
    (point,) = find_all(fastkml.KML.from_string(text.strip()), of_type=fastkml.Point)
    assert (point.altitude_mode.value, point.geometry.z) == ("absolute", sea_level)
    chosen = geofix("convert", "-", "--format", "gpx", "--geoid-separation", 20, stdin=source)
    assert gpxpy.parse(chosen.stdout).waypoints[0].elevation == 80
