"""Marked points, from the survey page and the log to the files that a GIS opens."""

import json
import struct
import zlib

import gpxpy
import pytest

from scenes import ONLINE, PICO, RTK_FIXED, clock, go, hold, latitude, marks, restart, send
from support import CASE_FILES, geofix, nmea, rmc, rows_of

# On zone 32's meridian at the equator, where UTM is 500 km east by definition.
PEG = "0000.0000000,N,00900.0000000,E"
AWKWARD = '=1+1, "<Süd>"\n&'
FIRST_FILE = "/geofix_log/00000001.gfx"
EVENTS = "/geofix_log/events.gfx"


def stand(field, *altitudes, date="241226", hour=12, quality=RTK_FIXED):
    for altitude in altitudes:
        now = f"{hour:02}{clock(field)[2:]}"
        details = nmea(
            f"GNGGA,{now},{PEG},{quality},12,0.6,{altitude:.3f},M,20.000,M,1.5,0007",
            f"GNGST,{now},0.1,0.012,0.009,0.0,0.012,0.009,0.021",
        )
        send(field, rmc(now, date, PEG) + details)


def start(field, settings="", **others):
    field.start(PICO + "PAGES = ['survey']\n" + settings)
    stand(field, 100, 100, **others)


def survey(field, **others):
    assert hold(field) == "New survey"
    stand(field, 100.01, 100.02, 100.03, **others)
    notice = hold(field)
    stand(field, 100, **others)
    return notice


def test_the_second_hold_stores_the_mean_with_its_details(field, download):
    start(field, "WAYPOINTS = [('0.00005', '9', 'Peg 1'), ('0.000002', '9', 'Peg 2')]")
    assert survey(field) == "Stored Peg 2"
    (row,) = rows_of(download("--marks").stdout)
    expected = {
        "name": "Peg 2", "quality": "4", "correction_age_s": "1.5", "count": "3",
        "accuracy_m": "0.015", "vertical_accuracy_m": "0.021", "spread_m": "0.01",
        "msl_m": "100.02", "zone": "32", "easting_m": "500000.0", "northing_m": "0.0",
    }  # fmt: skip
    assert {key: row[key] for key in expected} == expected
    assert float(row["height_m"]) == pytest.approx(120.02, abs=2e-4)


def test_the_page_has_both_heights_and_the_spread(field):
    start(field)
    hold(field)
    stand(field, 100.01, 100.02, 100.03)
    shown = field.screen()
    assert "Hold stores 3" in shown
    assert shown.endswith("MSL 100.020 m | HAE 120.020 m | Spread 0.010 m")


@pytest.mark.parametrize("first", [1, 2, 5])
def test_a_mean_has_the_quality_of_its_least_exact_fix(field, first):
    start(field)
    hold(field)
    stand(field, 100, quality=first)
    stand(field, 100, quality=1)
    stand(field, 100)
    assert hold(field) == "Stored 1"
    assert [mark["quality"] for mark in marks(field)] == [1]


@pytest.mark.parametrize(
    ("quality", "latitude", "name"),
    [(4, "0.000008", "Peg"), (4, "0.000010", "1"), (1, "0.000088", "Peg"), (1, "0.000093", "1")],
)
def test_a_waypoint_within_1_m_or_without_rtk_10_m_names_the_point(field, quality, latitude, name):
    """A millionth of a degree is 0.1106 m."""
    start(field, f"WAYPOINTS = [({latitude!r}, '9', 'Peg')]", quality=quality)
    assert survey(field, quality=quality) == "Stored " + name


def test_running_numbers_outlast_a_restart_until_their_file_is_deleted(field, download):
    start(field)
    assert [survey(field), survey(field)] == ["Stored 1", "Stored 2"]
    restart(field)
    stand(field, 100, 100)
    assert survey(field) == "Stored 3"
    field.run("import os\nos.remove('/geofix_last_point.txt')")
    start(field)
    survey(field)
    gpx = gpxpy.parse(download("--marks", "--format", "gpx").stdout)
    assert ([point.name for point in gpx.waypoints], gpx.tracks) == (["1", "2", "3", "1"], [])


def test_numbers_go_on_from_those_that_91b9a9c_stored(field):
    field.write_file("/geofix_log/last_point.txt", "41")
    start(field)
    assert [survey(field), survey(field)] == ["Stored 42", "Stored 43"]
    assert field.files()["/geofix_log/last_point.txt"] == b"41"


@pytest.mark.parametrize("nth", range(1, 7))
def test_no_two_points_share_a_number_wherever_the_power_is_cut(field, nth):
    start(field)
    survey(field)
    hold(field)
    stand(field, 100)
    field.power_cut_in_write(nth, 0)
    hold(field)
    restart(field)
    for _ in range(2):  # the cut may be still to come
        stand(field, 100, 100, 100)
        if hold(field) == "New survey":
            stand(field, 100)
            hold(field)
    names = [mark["name"] for mark in marks(field)]
    assert len(set(names)) == len(names) >= 2


def test_a_point_that_fails_to_be_saved_keeps_its_number(field):
    field.allow("log: ")
    field.write_file("/geofix_log", "a file, where the folder should be")
    start(field)
    assert survey(field) == "Log not saved"
    field.run("import os\nos.remove('/geofix_log')")
    assert hold(field) == "Stored 2"


def test_a_point_is_not_stored_until_its_number_is(field):
    field.allow("survey: ")
    field.write_file("/geofix_last_point.txt", "seven")
    start(field)
    assert (survey(field), marks(field)) == ("Not stored", [])
    field.run("with open('/geofix_last_point.txt', 'w') as file: file.write('7')")
    assert hold(field) == "Stored 8"


def test_a_hold_blames_no_geoid_and_hides_no_kind_of_fix(field):
    start(field)
    hold(field)
    assert field.screen() == "New survey | Hold stores 0 | Waiting for a | new fix"
    stand(field, 100, 100)
    hold(field)
    assert field.screen().startswith("Stored 1 | RTK Mean of 2 |")


def test_dead_reckoned_fixes_are_left_out_of_the_mean(field):
    field.start(PICO)
    go(field, [0] * 6)
    go(field, [30] * 5, quality=6)
    assert field.run("tracker.mean.count") == 5
    assert field.run("tracker.mean.llh()[0]") == pytest.approx(440_000_000, abs=1)


def test_without_a_log_every_hold_starts_afresh(field):
    start(field, "LOG_KB = 0")
    assert (survey(field), field.run("tracker.mean.count")) == ("New survey", 1)


def test_a_failed_save_is_told_and_the_point_can_be_stored_again(field):
    field.allow("log: ")
    field.write_file("/geofix_log", "a file, where the folder should be")
    start(field, "WAYPOINTS = [('0', '9', 'Peg')]")
    assert survey(field) == "Log not saved"
    field.run("import os\nos.remove('/geofix_log')")
    assert hold(field) == "Stored Peg"
    field.stop()
    assert [(mark["name"], mark["count"]) for mark in marks(field)] == [("Peg", 4)]


def test_ones_own_code_stores_a_fix_or_a_mean_by_name(field):
    start(field)
    assert field.run("tracker.mark('Süd, 1')")
    field.run("tracker.mean.clear()")
    stand(field, 100.01)
    assert field.run("tracker.mark(70 * 'x', tracker.mean)")
    named, mean = marks(field)
    assert (named["name"], named["count"]) == ("Süd, 1", None)
    assert (mean["name"], mean["count"], mean["spread_mm"]) == (64 * "x", 1, None)
    assert (mean["lon_e9"], mean["msl_mm"]) == (pytest.approx(9e9, abs=4), 100_010)


def test_a_points_details_follow_its_record_as_the_manual_has_them(field):
    start(field)
    field.run("tracker.mark('Gate, left')")
    data = field.files()[EVENTS]
    assert data.startswith(b"GE\x01" + struct.pack("<H", len(data) - 9))
    details = b'["mark","Gate, left",15,21,1500]'
    assert data.endswith(details + struct.pack("<I", zlib.crc32(data[:-4])))


def test_a_name_stays_text_in_every_format(field, download):
    start(field)
    field.run(f"tracker.mark({AWKWARD!r})")
    gpx = gpxpy.parse(download("--format", "gpx").stdout)
    assert [point.name for point in gpx.waypoints] == [AWKWARD]
    (feature,) = json.loads(download("--marks", "--format", "geojson").stdout)["features"]
    assert (feature["properties"]["name"], feature["properties"]["count"]) == (AWKWARD, None)
    assert "\"'" + AWKWARD.replace('"', '""') + '"' in download("--marks").stdout
    assert download("--marks", "--format", "kml").stdout.count("<Placemark>") == 1


def test_an_old_log_opens_whole_with_new_points_after_it(field, tmp_path):
    old = CASE_FILES / "log-version-1.gfx"
    field.write_file(FIRST_FILE, old.read_bytes())
    start(field, date="241236")
    field.run("tracker.mark('Gate')")
    field.stop()
    (tmp_path / "both").write_bytes(field.files()[FIRST_FILE] + field.files()[EVENTS])
    before, after = (rows_of(geofix("convert", path).stdout) for path in (old, tmp_path / "both"))
    assert list(after[0])[: len(before[0])] == list(before[0])
    assert all(was.items() <= now.items() for was, now in zip(before, after, strict=False))
    assert [row["name"] for row in after[len(before) :]] == ["", "", "Gate"]


def test_what_download_refuses(field, download, tmp_path):
    start(field)
    assert "no marked points" in download("--marks").stderr
    refusal = download("--marks", "--erase", "-o", tmp_path / "new.csv")
    assert "does not save the track" in refusal.stderr


def test_the_mark_of_a_mean_is_reported_at_the_mean(field):
    field.start(ONLINE)
    go(field, [0] * 5)
    field.run("tracker.mean.clear()")
    go(field, [0, 0, 0, 16])
    assert field.run("tracker.mark('Gate', tracker.mean)")
    field.sleep(2)
    (report,) = [report for report in field.server.reports if report.name == "Gate"]
    assert report.lat == pytest.approx(latitude(4), abs=1e-7)
