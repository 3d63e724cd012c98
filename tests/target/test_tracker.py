import random
from contextlib import closing

import geojson
import gpxpy
from matplotlib.image import imread

from emulated_tracker import PROFILE, booted
from geofix_host.checks import bench
from geofix_host.emulators.pico import Pico
from geofix_host.formats import tracklog
from geofix_host.link.board import Board
from geofix_host.session.connect import connect
from geofix_host.simulator import simulation
from support import geofix, gga, nmea, rmc, rows_of

SEARCHING = nmea("GPGGA,,,,,,0,00,,,,,,,", "GPGSV,1,1,07")


def steady(count, first=0, step_s=1):
    clocks = (f"12{(first + n) // 60:02}{(first + n) % 60:02}.00" for n in range(count))
    return [
        (n * step_s, rmc(clock, motion="0.1,") + gga(clock=clock, quality=4))
        for n, clock in enumerate(clocks)
    ]


def test_every_page_and_state():
    with booted() as tracker:
        tracker.await_screen("No data from | the receiver: | check the wiring")
        tracker.pico.feed_uart([(0, SEARCHING), (1, SEARCHING)], 115200)
        tracker.await_screen("Searching | In view 7")
        tracker.pico.feed_uart(steady(4), 115200)
        position = "RTK fixed | Lat, lon (deg) | 44.068724278 | -121.312757202 | "
        position += "HAE 1108.7500 m | MSL 1130.250 m | Sats 12 | UTC 12:00:0"
        tracker.await_screen(position)
        tracker.press()
        tracker.await_screen("ECEF | X-2385967.52")
        tracker.press()
        # GeographicLib: 26207.71 m at 106.831 degrees
        tracker.await_screen(
            "To waypoint | Dist 26.208 km | Brg 106.8 deg | Speed 0.2 km/h | Trip 0.000 m"
        )
        tracker.press()
        assert "Spread 0.000 m" in tracker.await_screen(
            "Surveyed mean | Lat, lon (deg) | 44.06872427"
        )
        assert "check the wiring" in tracker.await_screen("Fix lost | 5 s ago", 12)
        reports = tracker.reports()
    assert [report["mode"] for report in reports] == [1, 1, 3, 3, 3, 3]
    assert (reports[2]["lon"], reports[2]["time"]) == (-121.312757202, "2026-12-24T12:00:00.000Z")


def test_it_finds_the_baud_rate_and_outlasts_every_fault():
    with booted(PROFILE) as tracker:
        pico = tracker.pico
        pico.set_i2c_devices([])
        pico.feed_uart(steady(8, step_s=0.5), 115200)
        pico.run(4)
        assert tracker.reports()[-1]["time"].endswith("07.000Z")
        pico.set_i2c_devices([0x3C])
        pico.feed_uart([(0, random.Random(0).randbytes(9000))], 115200)
        pico.run(1.5)
        for _ in range(6):
            pico.skip(600)
            pico.run(0.1)
        tracker.await_screen("Fix lost | 360")
        pico.feed_uart(steady(2, first=100), 115200)
        tracker.await_screen("UTC 12:01:41")
        assert {report["class"] for report in tracker.reports()} == {"TPV"}


def logged_seconds(flash):
    with Pico(flash) as pico, closing(Board("emu:pico", pico.url)) as board:
        log = tracklog.parse(list(tracklog.fetch(board).values()))
    assert log.damaged_bytes == 0
    return [record["time_ms"] // 1000 - 43200 for record in log.records]


def test_a_host_that_does_not_read_and_power_cuts():
    with booted() as tracker:
        pico = tracker.pico
        pico.set_host_reading(False)
        began = pico.feed_uart(steady(24), 115200).seconds
        pico.run(23.5)
        pico.set_host_reading(True)
        pico.run(0.2)
        assert 0 < len(tracker.reports()) < 5
        writes = pico.flash_writes
        last_save = [n for n, write in enumerate(writes) if writes[-1].seconds - write.seconds < 1]
        for cut in [1, *last_save, len(writes)]:
            seconds = logged_seconds(pico.flash(cut))
            assert seconds == list(range(len(seconds)))
            cut_at = writes[cut].seconds if cut < len(writes) else began + 24
            assert len(seconds) >= cut_at - began - 10
        assert len(seconds) > 14


def test_a_log_that_cannot_be_written():
    with booted() as tracker, closing(Board("emu:pico", tracker.pico.url)) as board:
        board.write_file("/geofix_log", "a file, where the folder should be")
        flash = tracker.pico.flash()
    with booted(flash=flash) as tracker:
        tracker.pico.feed_uart(steady(10), 115200)
        tracker.pico.run(10)
        classes = [report["class"] for report in tracker.reports()]
    assert (classes.count("TPV"), classes.count("ERROR")) == (10, 1)


def test_download(tmp_path):
    with booted() as tracker:
        url = tracker.pico.url
        tracker.pico.feed_uart(
            [*steady(2, step_s=0.2), (0.4, gga(heights="5.0,M,,M", clock="120002.00"))], 115200
        )
        tracker.pico.run(1)
        rows = rows_of(geofix("download", "--port", url).stdout)
        assert [(row["lat_deg"], row["lon_deg"]) for row in rows] == [
            ("44.068724278", "-121.312757202")
        ] * 3
        assert [(row["height_m"], row["msl_m"]) for row in rows[1:]] == [
            ("1108.7500", "1130.25"),
            ("", "5.0"),
        ]
        assert geojson.loads(
            geofix("download", "--port", url, "--format", "geojson").stdout
        ).is_valid
        assert (
            geofix("download", "--port", url, "--erase", "-o", tmp_path / "no/t.gpx").exit_code == 2
        )
        assert geofix("download", "--port", url, "--erase", "-o", tmp_path / "t.gpx").exit_code == 0
        assert gpxpy.parse((tmp_path / "t.gpx").read_text()).get_points_no() == 3
        assert "no fixes" in geofix("download", "--port", url).stderr


def test_a_full_line_and_a_pause_lose_no_epoch():
    with connect("emu:pico") as board:
        cost = bench.tracker(board, PROFILE, seconds=11)
    assert (cost.epochs_reported, cost.errors) == (110, 0)
    assert cost.line_use >= 0.8


def test_emulate_replays_a_capture(tmp_path):
    (tmp_path / "walk").write_bytes(b"".join(data for _, data in simulation.track(3)))
    result = geofix(
        "emulate",
        "--board",
        "pico",
        "--replay",
        tmp_path / "walk",
        "--seconds",
        3,
        "--png",
        tmp_path / "p.png",
    )
    assert result.exit_code == 0
    picture = imread(tmp_path / "p.png")
    assert picture.shape == (216, 408)
    assert all(
        (picture[12 + 24 * row : 36 + 24 * row] > 0.5).any() for row in range(8)
    )  # no other page fills all
