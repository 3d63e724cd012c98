"""Rides, --since and a download's GPX, from logs that are written as docs/formats.md says."""

import datetime
import itertools
import json
import math
import random
import struct
import time
import tracemalloc
import zlib
from contextlib import nullcontext
from types import SimpleNamespace
from xml.etree import ElementTree

import gpxpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geofix_host.deploy import board_log
from geofix_host.positions import tracklog
from geofix_host.positions.readers.model import Options
from geofix_host.positions.readers.records import BLOCK_ROWS
from support import CASE_FILES, ROOT, geofix, rows_of

MORNING = datetime.datetime(2026, 6, 1, 8, tzinfo=datetime.UTC)
FORMATS = ["csv", "gpx", "kml", "geojson", "geojson-line", "jsonl"]


class Log:
    """A tracker that goes north. Each length of time is in minutes."""

    def __init__(self, start=MORNING):
        self.now, self.north_m, self.blocks, self.events = start, 0, [], []
        self._random, self._wander, self._is_first = random.Random(1), [0, 0], True

    def _block(self, kind, tail=b"", has_date=True):
        now, (north, east) = self.now, self._wander
        ms = 1000 * (3600 * now.hour + 60 * now.minute + now.second)
        place = [44e9 + 9000 * (self.north_m + north), -121e9 + 12500 * east]
        values = [int(f"{now:%Y%m%d}"), ms, *place, 785_000, 100_000, 5123, 12_345, 1, 9, 91]
        body = bytearray(struct.pack("<H", 0x7FE | has_date | self._is_first << 12))
        for value in map(round, values[not has_date :]):
            number = 2 * value if value >= 0 else -2 * value - 1
            while number > 127:
                body.append(number & 127 | 128)
                number >>= 7
            body.append(number)
        block = kind + struct.pack("<BH", 1, len(body + tail)) + body + tail
        return block + struct.pack("<I", zlib.crc32(block))

    def fix(self, seconds, speed=0, has_date=True):
        self.blocks.append(self._block(b"GF", has_date=has_date))
        self.now += datetime.timedelta(seconds=seconds)
        self.north_m += speed * seconds
        kept = math.exp(-seconds / 100)  # Gauss-Markov, of 3 m each way
        step = 3 * math.sqrt(1 - kept**2)
        self._wander = [kept * each + self._random.gauss(0, step) for each in self._wander]
        self._is_first = False
        return self

    def ride(self, minutes, every_s=10):
        for _ in range(minutes * 60 // every_s):
            self.fix(every_s, 5)
        return self

    def on(self, minutes):
        for _ in range(minutes):
            self.fix(60)
        return self

    def off(self, minutes):
        self.now += datetime.timedelta(minutes=minutes)
        self._is_first = True
        return self

    def jump(self, north_m, minutes=1):
        """The receiver's, while the tracker stays where it is."""
        self.north_m += north_m
        self.on(minutes).north_m -= north_m
        return self

    def event(self, kind, name, antenna_height_mm=None):
        details = json.dumps([kind, name, *[None] * 5, antenna_height_mm]).encode()
        self.events.append(self._block(b"GE", details))
        return self

    def convert(self, *flags):
        return geofix("convert", "-", *flags, stdin=b"".join(self.blocks + self.events))

    def tracks(self):
        gpx = gpxpy.parse(self.convert("--format", "gpx").stdout)
        assert gpx.get_points_no() == len(self.blocks)
        return gpx.tracks


def spans(tracks):
    bounds = ((track.name[:4] == "Ride", *track.get_time_bounds()) for track in tracks)
    return [f"{'ride' if is_ride else 'rest'} {a:%H:%M}-{b:%H:%M}" for is_ride, a, b in bounds]


def commute():
    log = Log().ride(10).event("mark", "Early").event("leave", "home").ride(10).on(300).ride(10)
    return log.event("mark", "Late").event("enter", "home").ride(10)


@pytest.fixture
def download(monkeypatch):
    def run(log, *flags):
        starts = range(0, len(log.blocks), 50)
        files = {f"/log/{at:08}.gfx": b"".join(log.blocks[at : at + 50]) for at in starts}
        files["/log/events.gfx"] = b"".join(log.events)
        run.files, run.erased = files, []
        board = SimpleNamespace(port="the board", remote=lambda _: run.erased.extend)
        monkeypatch.setattr("geofix_host.testing.connect.connect", lambda _: nullcontext(board))
        monkeypatch.setattr(board_log, "files_by_folder", lambda _: {"/log": list(files)})
        monkeypatch.setattr(board_log, "read_verified", lambda _, path: files[path])
        return geofix("download", *flags)

    return run


@pytest.fixture
def in_oregon(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "PST8PDT,M3.2.0,M11.1.0")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.parametrize("stop", [Log.on, Log.off])
def test_coffee_does_not_split_a_ride_and_nor_does_midnight(stop):
    log = Log(MORNING.replace(hour=23)).on(5).ride(20)
    assert spans(stop(log, 45).ride(20).on(5).tracks()) == ["ride 23:00-00:34"]


def test_hours_switched_off_split_two_rides():
    tracks = Log().ride(20).on(4).off(120).on(4).ride(20).tracks()
    assert spans(tracks) == ["ride 08:00-08:23", "ride 10:24-10:47"]
    assert tracks[1].name == "Ride 2026-06-01 10:24 UTC"


def test_hours_parked_are_a_track_between_the_rides():
    tracks = commute().tracks()
    assert spans(tracks) == ["ride 08:00-08:22", "rest 08:23-13:18", "ride 13:19-13:39"]
    assert tracks[1].name == "Stop 2026-06-01 08:23 UTC"


@pytest.mark.parametrize("jumps_m", [[80] * 6, [-100] * 6, [300, -70, 90, -400, 150, 800]])
@pytest.mark.parametrize("minutes", [1, 5])
def test_jumps_while_parked_make_no_ride_and_join_none(jumps_m, minutes):
    log = Log().ride(20)
    for north_m in jumps_m:
        log.on(15 - minutes).jump(north_m, minutes)
    rides = [span for span in spans(log.on(15).ride(20).tracks()) if span.startswith("ride")]
    assert [rides[0][:-1], *rides[1:]] == ["ride 08:00-08:2", "ride 10:04-10:24"]


def test_laps_of_a_running_track_are_one_ride():
    log = Log()
    for _ in range(60):  # to and fro along a line of 400 m
        for speed in [5] * 8 + [-5] * 8:
            log.fix(10, speed)
    assert spans(log.tracks()) == ["ride 08:00-10:39"]


def test_a_sleeping_trackers_ride_begins_where_it_set_off():
    log = Log()
    for speed in [0] * 12 + [5] * 6 + [0] * 12:
        log.fix(600, speed).off(0)
    assert spans(log.tracks()) == ["rest 08:00-09:50", "ride 10:00-11:00", "rest 11:10-12:50"]


@pytest.mark.parametrize("minutes", [10, 180, 720])
@pytest.mark.parametrize("speed", [0, 2])
def test_a_tracker_that_sleeps_leaves_one_line(minutes, speed):
    log = Log()
    for _ in range(200):
        log.fix(60 * minutes, speed).off(0)
    assert [len(track.segments) for track in log.tracks()] == [1]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.sampled_from([Log.on, Log.off]), st.sampled_from([1, 30, 50, 70, 200])),
        max_size=5,
    )
)
def test_each_long_stop_begins_a_ride_and_no_fix_is_lost(stops):
    log = Log().ride(2)
    for stop, minutes in stops:
        stop(log, minutes).ride(2)
    tracks = log.tracks()
    rides = [span for span in spans(tracks) if span.startswith("ride")]
    assert len(rides) == 1 + sum(minutes > 60 for _, minutes in stops)
    times = [point.time for track in tracks for point, *_ in track.walk()]
    assert all(a < b for a, b in itertools.pairwise(times))


@pytest.mark.parametrize("form", ["csv", "jsonl", "gpx", "kml", "geojson-line"])
def test_every_format_gives_the_same_rides_again(form):
    log = commute()
    again = geofix("convert", "-", "--format", "gpx", stdin=log.convert("--format", form).stdout)
    gpx = gpxpy.parse(again.stdout)
    assert (spans(gpx.tracks), len(gpx.waypoints)) == (spans(log.tracks()), 4)
    assert {point.name for point in gpx.walk(only_points=True)} == {None}


def test_a_log_with_events_is_not_held_in_memory():
    def peak_bytes(log):
        tracemalloc.start()
        next(iter(tracklog.read("log", log.blocks + log.events, Options()).blocks))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    log = Log().on(1).event("mark", "A")
    log.blocks *= BLOCK_ROWS + 1
    short = peak_bytes(log)
    log.blocks *= 2
    assert peak_bytes(log) < 1.1 * short


def test_a_files_own_track_is_not_split():
    text = Log().ride(5).off(300).ride(5).convert("--format", "gpx").stdout
    joined = text.replace("</trk>\n<trk><name>Ride 2026-06-01 13:05 UTC</name>", "")
    for form in ("gpx", "kml", "geojson-line"):
        saved = geofix("convert", "-", "--format", form, stdin=joined).stdout
        gpx = gpxpy.parse(geofix("convert", "-", "--format", "gpx", stdin=saved).stdout)
        assert spans(gpx.tracks) == ["ride 08:00-13:09"], form


def test_a_download_has_a_file_for_each_ride(download, tmp_path):
    log = commute().fix(10, 5, has_date=False).ride(1)
    assert download(log, "-o", tmp_path / "day.gpx").exit_code == 0
    assert gpxpy.parse((tmp_path / "day.gpx").read_text()).get_points_no() == len(log.blocks)
    assert log.convert("--rides", tmp_path / "converted").exit_code == 0
    for folder in ("day-rides", "converted"):
        paths = sorted((tmp_path / folder).iterdir())
        assert [path.name for path in paths] == ["2026-06-01-080000.gpx", "2026-06-01-131900.gpx"]
        tracks = [track for path in paths for track in gpxpy.parse(path.read_text()).tracks]
        assert spans(tracks) == ["ride 08:00-08:22", "ride 13:19-13:41"]
        assert all(point.time for track in tracks for point, *_ in track.walk())


def test_a_ride_replaces_no_file_and_is_not_saved_twice(tmp_path):
    Log().ride(10).convert("--rides", tmp_path)
    [first] = tmp_path.iterdir()
    assert "Already saved" in Log().ride(10).event("mark", "A").convert("--rides", tmp_path).stderr
    edited = first.read_text().replace("Ride 2026", "To work 2026")
    first.write_text(edited)
    Log().ride(10).convert("--rides", tmp_path)
    assert first.read_text() == edited
    assert {path.name for path in tmp_path.iterdir()} == {first.name, "2026-06-01-080000-2.gpx"}


def test_the_manuals_sample(download, in_oregon, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sample = (ROOT / "docs/files.md").read_text().partition("$ geofix download")[2]
    flags, _, shown = sample.partition("```")[0].partition("\n")
    assert download(commute(), *flags.split()).stderr.replace("\\", "/") == shown


def test_one_ride_needs_no_folder_and_no_ride_makes_none(download, tmp_path):
    download(Log().ride(5), "-o", tmp_path / "day.gpx")
    assert "has no ride" in Log().on(5).convert("--rides", tmp_path / "rides").stderr
    assert [path.name for path in tmp_path.iterdir()] == ["day.gpx"]


@pytest.mark.parametrize(
    ("since", "first"),
    [
        ("2026-06-01", "07:00"),
        ("2026-06-01T00:30", "07:30"),
        ("2026-06-01 06:30z", "06:30"),
        ("2026-06-01 6:30z", "06:30"),
        ("2026-06-01T08:45:00+02:00", "06:45"),
    ],
)
def test_since_is_in_local_time_unless_it_has_a_zone(in_oregon, download, since, first):
    log = Log(MORNING.replace(hour=6)).on(120)
    for result in (log.convert("--since", since), download(log, "--since", since)):
        assert rows_of(result.stdout)[0]["time"] == f"2026-06-01T{first}:00.000Z"


@pytest.mark.parametrize("since", ["14:30", "9:30"])
def test_a_time_alone_is_todays(in_oregon, since):
    assert f"nothing since {datetime.date.today()}T{since:0>5}:00-0" in (
        Log(MORNING.replace(year=2020)).on(1).convert("--since", since).stderr
    )


@pytest.mark.parametrize("since", ["", "yesterday", "01/06/2026", "2026-02-30", "2026-06-01+02:00"])
def test_a_bad_since(since):
    result = Log().on(1).convert("--since", since)
    assert (result.exit_code, "is no date or time" in result.stderr) == (2, True)


@pytest.mark.parametrize("form", FORMATS)
def test_since_applies_to_events_in_every_input(form):
    saved = commute().convert("--format", form).stdout
    rows = rows_of(geofix("convert", "-", "--since", "2026-06-01T13:20Z", stdin=saved).stdout)
    assert [(row["event"], row["name"]) for row in rows if row["event"]] == [
        ("mark", "Late"),
        ("enter", "home"),
    ]
    assert len(rows) == 122


def test_since_leaves_out_what_has_no_time():
    result = Log().on(1).fix(1, has_date=False).convert("--since", "2026-01-01")
    assert (len(rows_of(result.stdout)), "1 position with no date" in result.stderr) == (1, True)
    assert (
        "no times" in geofix("convert", "-", "--since", "2026-01-01", stdin="lat,lon\n1,2\n").stderr
    )


def test_a_wild_date_in_the_newest_file_hides_no_fix_from_since(download):
    log = Log().on(100)
    log.now = log.now.replace(year=2006)
    assert "Saved 100 fixes." in download(log.on(1), "--since", "2026-01-01").stderr


def test_what_since_leaves_out_of_an_erased_log_is_in_the_raw_copy(download, tmp_path):
    log, since = commute(), ("--since", "2026-06-01T13:20Z")
    assert "Saved 120 fixes, 1 marked point, 1 other event." in download(log, *since).stderr
    download(log, "--since", "2026-07-01", "--erase", "-o", tmp_path / "day.csv")
    assert download.erased == []
    download(log, *since, "--erase", "-o", tmp_path / "day.csv")
    assert len(rows_of((tmp_path / "day.csv").read_text())) == 122
    assert (tmp_path / "day.csv.gfx").read_bytes() == b"".join(download.files.values())
    assert download.erased == list(download.files)


@pytest.mark.parametrize("flags", [(), ("--marks",)])
@pytest.mark.parametrize("form", FORMATS)
def test_the_antenna_height_is_told_and_read_back(download, form, flags):
    log = Log().ride(1).event("mark", "Peg", antenna_height_mm=1850).ride(1).event("mark", "Wall")
    result = download(log, "--format", form, *flags)
    assert "An antenna height of 1.850 m was taken off 1 marked point." in result.stderr
    rows = rows_of(geofix("convert", "-", stdin=result.stdout).stdout)
    marks = [(r["name"], r["antenna_height_m"], float(r["height_m"])) for r in rows if r["name"]]
    height_m = pytest.approx(78.5, abs=1e-3)
    assert marks == [("Peg", "1.85", height_m), ("Wall", "", height_m)]


def test_a_track_point_says_nothing_twice_in_the_schemas_order(download):
    text = download(Log().ride(1), "--format", "gpx").stdout
    point = ElementTree.fromstring(text).find(".//{*}trkpt")
    assert [(each.tag.partition("}")[2], each.text, each.attrib) for each in point.iter()][1:] == [
        ("ele", "100.0000", {}),
        ("time", "2026-06-01T08:00:00.000Z", {}),
        ("geoidheight", "-21.5000", {}),
        ("sat", "9", {}),
        ("hdop", "0.91", {}),
        ("extensions", None, {}),
        ("cells", None, {"speed_m_s": "5.123", "course_deg": "12.345", "quality": "1"}),
    ]


def filled(result):
    rows = ({key: cell for key, cell in row.items() if cell} for row in rows_of(result.stdout))
    return sorted(rows, key=lambda row: (row["time"], row.get("event", "")))


def test_gpx_gives_back_every_cell():
    log = commute().event("mark", "").event("lost", "")
    saved = log.convert("--format", "gpx").stdout
    assert filled(geofix("convert", "-", stdin=saved)) == filled(log.convert())


def test_gpx_keeps_cells_that_its_own_tags_cannot():
    cells = {"name": ' "A"\n<', "satellites": "7/9", "hdop": "1e1", "my note": "&", "xmlns": "x"}
    line = json.dumps({"lat": 1, "lon": 2} | cells)
    saved = geofix("convert", "-", "--format", "gpx", stdin=line).stdout
    assert ("<sat>" in saved, "<hdop>" in saved) == (False, False)
    back = json.loads(geofix("convert", "-", "--format", "jsonl", stdin=saved).stdout)
    assert cells.items() <= back.items()


def test_an_older_geofixs_gpx_reads_whole():
    old = geofix("convert", CASE_FILES / "log-version-1-by-an-older-geofix.gpx")
    assert filled(old) == filled(geofix("convert", CASE_FILES / "log-version-1.gfx"))
