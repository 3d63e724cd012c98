"""Events, from the tracker that stores them to the files that a user opens."""

import json
import re

import fastkml
import gpxpy
import pytest
from fastkml.utils import find_all

from geofix_host.positions import tracklog
from scenes import PICO, go
from support import geofix, rows_of

FORMATS = ["csv", "gpx", "kml", "geojson", "geojson-line", "jsonl"]
FENCE = "<yard> & 'pond'"
EVENTS = [("mark", "Gate"), ("leave", FENCE), ("enter", FENCE)]
TITLES = ["Gate", f"leave {FENCE}", f"enter {FENCE}"]


@pytest.fixture
def ridden(field):
    field.start(PICO + f"FENCES = {{{FENCE!r}: ('44.0', '-121.0', 50)}}\n")
    go(field, range(0, 30, 10), 10)
    assert field.run("tracker.mark('Gate')")
    go(field, range(30, 200, 10), 10)
    go(field, range(200, -10, -10), 10, 180)
    return field


def copied(field, folder):
    for path, data in field.files().items():
        (folder / path[1:]).parent.mkdir(parents=True, exist_ok=True)
        (folder / path[1:]).write_bytes(data)
    return folder


def test_a_download_in_a_grid(ridden, download):
    oregon = ("--crs", "EPSG:2992")
    expected = rows_of(geofix("convert", "-", *oregon, stdin=b"lat,lon,h\n44,-121,0\n").stdout)[0]
    first = rows_of(download(*oregon).stdout)[0]
    (mark,) = rows_of(download("--marks", *oregon).stdout)
    for row, within_m in ((first, 1), (mark, 30)):
        for axis in ("easting_m", "northing_m"):
            assert float(row[axis]) == pytest.approx(float(expected[axis]), abs=within_m)
    assert "zone" not in mark


def test_maps_name_a_crossing_by_its_kind(ridden, download):
    result = download("--format", "gpx")
    gpx = gpxpy.parse(result.stdout)
    assert ([point.name for point in gpx.waypoints], gpx.get_points_no()) == (TITLES, 41)
    assert "Saved 41 fixes, 1 marked point, 2 other events." in result.stderr
    kml = fastkml.KML.from_string(download("--format", "kml").stdout.partition("?>")[2].strip())
    names = [mark.name for mark in find_all(kml, of_type=fastkml.Placemark)]
    assert names == [gpx.tracks[0].name, *TITLES]
    line, *points = json.loads(download("--format", "geojson-line").stdout)["features"]
    assert len(line["geometry"]["coordinates"]) == 41
    assert [(each["properties"]["event"], each["properties"]["name"]) for each in points] == EVENTS
    assert [row["name"] for row in rows_of(download("--marks").stdout)] == ["Gate"]


def test_every_format_gives_the_events_back(ridden, download, tmp_path):
    for form in FORMATS:
        (saved := tmp_path / form).write_text(download("--format", form).stdout, "utf-8")
        flags = ["--geoid-separation", -21.5] * (form == "kml")
        rows = rows_of(geofix("convert", saved, *flags).stdout)
        assert [(row["event"], row["name"]) for row in rows if row["event"]] == EVENTS, form
        if form in ("gpx", "kml", "geojson-line"):
            gpx = gpxpy.parse(geofix("convert", saved, *flags, "--format", "gpx").stdout)
            assert [point.name for point in gpx.waypoints] == TITLES, form


def test_a_copied_folder_gives_what_a_download_does(ridden, download, tmp_path):
    downloaded, folder = download("--format", "gpx").stdout, copied(ridden, tmp_path / "card")
    converted = geofix("convert", folder, "--format", "gpx").stdout
    assert re.sub(r'(\.\d{9})00"', r'\1"', converted) == downloaded  # it writes more decimals
    alone = geofix("convert", folder / "geofix_log/events.gfx", "--format", "gpx").stdout
    assert [point.name for point in gpxpy.parse(alone).waypoints] == TITLES


def test_a_rest_does_not_break_the_track(field, download):
    field.start(PICO)
    go(field, range(0, 100, 10), 10)
    go(field, [100] * 300, 0)
    go(field, range(110, 200, 10), 10)
    ((segment,),) = (t.segments for t in gpxpy.parse(download("--format", "gpx").stdout).tracks)
    assert len(segment.points) < 100


def test_a_mark_with_no_height_is_kept(field, download, tmp_path):
    field.start(PICO)
    go(field, [0] * 3, heights=",,,")
    assert field.run("tracker.mark('Gate')")
    field.stop()
    rows = rows_of(geofix("convert", copied(field, tmp_path / "card")).stdout)
    assert [(row["name"], row["lat_deg"][:9], row["height_m"]) for row in rows] == [
        *[("", "44.000000", "")] * 3,
        ("Gate", "44.000000", ""),
    ]


def test_a_crossing_that_was_stored_again_after_a_power_cut_comes_once(ridden):
    stored = ridden.files()["/geofix_log/events.gfx"]
    again = stored[stored.rindex(b"GE\x01") :]
    records = tracklog.parse([stored + again]).records
    assert [(record["event"], record["name"]) for record in records] == EVENTS


@pytest.mark.parametrize("form", ["kml", "geojson-line"])
def test_what_is_erased_is_saved_whole(ridden, download, tmp_path, form):
    assert download("--erase", "--format", form, "-o", tmp_path / "ride").exit_code == 0
    assert download.erased == tracklog.files_among(ridden.files())
    whole = rows_of(geofix("convert", copied(ridden, tmp_path / "card")).stdout)
    assert rows_of(geofix("convert", tmp_path / "ride.gfx").stdout) == whole
    assert len(whole) >= 41


def test_an_earlier_download_is_replaced_only_with_consent(ridden, download, tmp_path):
    (earlier := tmp_path / "ride.gpx").write_text("the only copy")
    refused = download("-o", earlier)
    assert (refused.exit_code, "--yes" in refused.stderr) == (2, True)
    assert download("-o", earlier, "--erase", "--yes").exit_code == 2
    raw_copy = earlier.rename(tmp_path / "ride.gpx.gfx")
    assert "holds an earlier log" in download("-o", earlier, "--erase").stderr
    assert (raw_copy.read_text(), download.erased) == ("the only copy", [])
    raw_copy.rename(earlier)
    assert download("-o", earlier, "--yes").exit_code == 0
    assert gpxpy.parse(earlier.read_text()).get_points_no() == 41
