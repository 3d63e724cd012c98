"""Marked points, from the survey page and the log to the files that a GIS opens."""

import io
import json
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import gpxpy
import pytest

from fake_uart import FakeUart
from geofix.tracker.survey import SurveyPage
from geofix_host.formats import tracklog
from geofix_host.session import download
from support import CASE_FILES, geofix, nmea, rmc, rows_of

# On zone 32's meridian at the equator, where UTM is 500 km east by definition.
PEG = "0000.0000000,N,00900.0000000,E"
AWKWARD = '=1+1, "<Süd>"\n&'


@pytest.fixture
def rover(machine, ticks, monkeypatch, tmp_path):
    uart = machine.UART.return_value = FakeUart(b"")

    class Rover:
        second = 0

        def start(self, **settings):
            from geofix.tracker import Tracker

            wiring = {"UART": 0, "TX": 0, "RX": 1, "BAUD": 9600, "LOG_FOLDER": str(tmp_path)}
            with monkeypatch.context() as patch:
                patch.setattr(sys, "stdout", SimpleNamespace(buffer=io.BytesIO()))
                self.tracker = Tracker(SimpleNamespace(**wiring | settings))
            self.page = SurveyPage()
            self.stand(100, 100)
            return self.tracker

        def stand(self, *altitudes, date="241226", hour=12, quality=4):
            for altitude in altitudes:
                self.second += 1
                clock = f"{hour:02}00{self.second:02}.00"
                uart.waiting += rmc(clock, date, PEG) + nmea(
                    f"GNGGA,{clock},{PEG},{quality},12,0.6,{altitude:.3f},M,20.000,M,1.5,0007",
                    f"GNGST,{clock},0.1,0.012,0.009,0.0,0.012,0.009,0.021",
                )
                for _ in range(20):
                    self.tracker.step()
                    ticks[0] += 50

        def hold(self):
            return self.page.hold(self.tracker)

        def survey(self):
            assert self.hold() == "New survey"
            self.stand(100.01, 100.02, 100.03)
            return self.hold()

        def log(self):
            self.tracker.close()
            return (tmp_path / "00000001.gfx").read_bytes()

        def download(self, *flags):
            monkeypatch.setattr(download, "fetch_log", lambda _: {"log": self.log()})
            board = nullcontext(SimpleNamespace(port="the board"))
            monkeypatch.setattr("geofix_host.session.connect.connect", lambda _: board)
            return geofix("download", "--port", "any", *flags)

    return Rover()


def test_the_second_hold_stores_the_mean_with_its_details(rover):
    rover.start(WAYPOINTS=[("0.00005", "9", "Peg 1"), ("0.000002", "9", "Peg 2")])
    assert rover.survey() == "Stored Peg 2"
    (row,) = rows_of(rover.download("--marks").stdout)
    expected = {
        "name": "Peg 2", "quality": "4", "correction_age_s": "1.5", "count": "3",
        "accuracy_m": "0.015", "vertical_accuracy_m": "0.021", "spread_m": "0.01",
        "msl_m": "100.02", "zone": "32", "easting_m": "500000.0", "northing_m": "0.0",
    }  # fmt: skip
    assert {key: row[key] for key in expected} == expected
    assert float(row["height_m"]) == pytest.approx(120.02, abs=2e-4)


def test_a_mean_has_the_quality_of_its_least_exact_fix(rover):
    rover.start()
    rover.hold()
    rover.stand(100, 100, quality=1)
    rover.stand(100)
    assert rover.hold() == "Stored 1"
    assert [row["quality"] for row in rows_of(rover.download("--marks").stdout)] == ["1"]


def test_running_numbers_outlast_a_restart(rover):
    rover.start(WAYPOINTS=[("0.00005", "9", "5 m away")])
    assert [rover.survey(), rover.survey()] == ["Stored 1", "Stored 2"]
    rover.start()
    assert rover.survey() == "Stored 3"
    gpx = gpxpy.parse(rover.download("--marks", "--format", "gpx").stdout)
    assert ([point.name for point in gpx.waypoints], gpx.tracks) == (["1", "2", "3"], [])


def test_without_a_log_every_hold_starts_afresh(rover):
    tracker = rover.start(LOG_KB=0)
    assert (rover.survey(), tracker.mean.count) == ("New survey", 0)


def test_a_point_is_kept_once_through_a_failed_save(rover, monkeypatch):
    tracker = rover.start(WAYPOINTS=[("0", "9", "Peg")])

    def refuse(*_):
        raise OSError(5)

    with monkeypatch.context() as patch:
        patch.setattr(tracker.log.file, "_append", refuse)
        assert rover.survey() == "Log not saved"
    rover.stand(100, 100)
    assert [row["name"] for row in rows_of(rover.download("--marks").stdout)] == ["Peg"]


def test_a_name_stays_text_in_every_format(rover):
    rover.start().mark(AWKWARD)
    gpx = gpxpy.parse(rover.download("--format", "gpx").stdout)
    assert [point.name for point in gpx.waypoints] == [AWKWARD]
    (feature,) = json.loads(rover.download("--marks", "--format", "geojson").stdout)["features"]
    assert (feature["properties"]["name"], feature["properties"]["count"]) == (AWKWARD, None)
    assert "\"'" + AWKWARD.replace('"', '""') + '"' in rover.download("--marks").stdout


def test_an_old_log_opens_whole_with_new_points_after_it(rover, tmp_path):
    old = CASE_FILES / "log-version-1.gfx"
    rover.start().mark("Gate")
    (tmp_path / "both").write_bytes(old.read_bytes() + rover.log())
    before, after = (rows_of(geofix("convert", path).stdout) for path in (old, tmp_path / "both"))
    assert list(after[0])[: len(before[0])] == list(before[0])
    assert all(was.items() <= now.items() for was, now in zip(before, after, strict=False))
    assert [row["name"] for row in after[len(before) :]] == ["", "", "Gate"]


def test_the_name_of_a_damaged_point_goes_to_no_other(rover):
    tracker = rover.start()
    tracker.log.flush()
    tracker.mark("First")
    tracker.mark("Second")
    data = bytearray(rover.log())
    data[data.rindex(b"GM\x01") - 1] ^= 1  # the second point's CRC
    marks = [record for record in tracklog.parse([bytes(data)]).records if record["is_mark"]]
    assert [record["name"] for record in marks] == ["First"]


def test_each_outing_is_a_track(rover):
    rover.start()
    for date, hour in (("241226", 23), ("251226", 0), ("261226", 9)):
        for _ in range(5):
            rover.tracker.log.on_fix(SimpleNamespace(valid=False))
        rover.stand(100, 100, date=date, hour=hour)
    tracks = gpxpy.parse(rover.download("--format", "gpx").stdout).tracks
    assert [(track.name, len(track.segments)) for track in tracks] == [
        ("2026-12-24 12:00 UTC", 1),
        ("2026-12-24 23:00 UTC", 2),
        ("2026-12-26 09:00 UTC", 1),
    ]


def test_what_download_refuses(rover, tmp_path):
    rover.start()
    assert "no marked points" in rover.download("--marks").stderr
    refusal = rover.download("--marks", "--erase", "-o", tmp_path / "new.csv")
    assert "does not save the track" in refusal.stderr
