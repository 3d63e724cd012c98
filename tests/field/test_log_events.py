"""Events are kept apart from the track's ring, and are downloaded with it."""

import json
import struct
import zlib

import gpxpy
import pytest

from geofix_host.field.field import Field
from geofix_host.field.world import PowerLost
from geofix_host.positions import tracklog
from scenes import PICO, faults, fill_the_flash, go, marks, place, seconds_of
from support import ROOT, geofix, rows_of

BARE = PICO + "DISPLAY = None\n"
EVENTS = "/geofix_log/events.gfx"
HELP = "from geofix.tracker import Event\ntracker.emit(Event('help', None, tracker.fix))"


def sealed(kind, payload):
    block = kind + b"\x01" + struct.pack("<H", len(payload)) + payload
    return block + struct.pack("<I", zlib.crc32(block))


def old_mark(name):
    """As the first release wrote one, at a latitude of 1 and a longitude of -2 nanodegrees."""
    return sealed(b"GF", b"\x0c\x08\x02\x03"), sealed(b"GM", b"4,15,,,,," + name)


def test_a_mark_outlasts_the_ring(micropython):
    with Field(longest_nap_ms=1000) as field:
        field.start(BARE + "CONSOLE, LOG_KB = None, 16\n")
        go(field, [0] * 2)
        assert field.run("tracker.mark('Gate')")
        go(field, range(0, 12_000, 10))
        mark, oldest_fix, *_ = field.log()
    assert (mark["name"], seconds_of([oldest_fix])[0] > 100) == ("Gate", True)


def test_each_event_is_downloaded_once_at_its_time(field, download):
    field.start(BARE + f"FENCES = {{'yard': {(*place(0), 100)}}}\n")
    go(field, range(0, 300, 20), 20)
    field.run(HELP + "\ntracker.mark('Gate')")
    go(field, [300, 320], 20)
    field.run("tracker.close()")
    rows = rows_of(download().stdout)
    events = [(row["event"], row["name"], row["marked"]) for row in rows if row["event"]]
    assert events == [("leave", "yard", ""), ("help", "", ""), ("mark", "Gate", "1")]
    assert [row["time"] for row in rows] == sorted(row["time"] for row in rows)
    gpx = gpxpy.parse(download("--format", "gpx").stdout)
    assert (gpx.get_points_no(), len(gpx.waypoints)) == (17, 3)
    assert [row["name"] for row in rows_of(download("--marks").stdout)] == ["Gate"]


def test_there_is_room_for_a_thousand_and_then_marking_fails_aloud(field):
    field.allow("no room for events")
    field.start(BARE).receiver.play()
    field.sleep(3)
    stored = field.run("sum(tracker.mark('Point %d' % number) for number in range(2000))")
    assert 1000 <= stored < 2000
    assert [mark["name"] for mark in marks(field)] == [f"Point {n}" for n in range(stored)]
    assert (len(field.files()[EVENTS]) <= 102_400, len(faults(field))) == (True, 1)


def test_on_a_full_flash_the_track_gives_way_and_no_event_does(field):
    field.allow("log: ")
    field.write_file("/geofix_log/00000001.gfx", bytes(32_000))
    field.start(BARE)
    go(field, [0] * 2)
    assert field.run("all(tracker.mark(60 * 'x') for _ in range(10))")
    fill_the_flash(field)
    assert field.run("all(tracker.mark('Gate') for _ in range(100))")
    fill_the_flash(field)
    assert not field.run("tracker.make_room()")
    assert len(marks(field)) == 110


@pytest.mark.parametrize("nth_write", range(1, 4))
def test_a_power_cut_while_an_event_is_saved_costs_no_other(field, nth_write):
    field.start(BARE)
    go(field, [0] * 2)
    field.run("for _ in range(10): tracker.mark(60 * 'x')")
    field.power_cut_in_write(nth_write, seconds=600)
    with pytest.raises(PowerLost):
        field.run("tracker.mark('Last')")
    assert (len(marks(field)), field.flash.log().damaged_bytes) == (10, 0)


def test_an_antennas_height_becomes_a_column(tmp_path):
    details = ["mark", "Peg", *[None] * 5, 2000]
    path = tmp_path / "events.gfx"
    path.write_bytes(sealed(b"GE", b"\x1c\x00\x02\x03\x00" + json.dumps(details).encode()))
    (row,) = rows_of(geofix("convert", path).stdout)
    assert (row["name"], row["antenna_height_m"]) == ("Peg", "2.0")


def test_the_name_of_a_damaged_old_mark_goes_to_no_other():
    _, second_name = old_mark(b"Second")
    records = tracklog.parse([b"".join(old_mark(b"First")) + b"damage" + second_name]).records
    assert [record["name"] for record in records] == ["First"]


def test_old_marks_are_rescued_whole_and_once():
    files = sorted((ROOT / "tests/released/flash_91b9a9c").rglob("*.gfx"))
    ring = [*(path.read_bytes() for path in files), b"".join(old_mark("Süd".encode()))]
    events = tracklog.rescued(ring)

    def points(contents):
        found = [record for record in tracklog.parse(contents).records if record["is_mark"]]
        return sorted(
            str(sorted((record | {"antenna_height_mm": None}).items())) for record in found
        )

    assert len(points(ring)) > 1
    assert points(ring) == points([*ring, events]) == points([events])
    assert tracklog.rescued([*ring, events]) == b""
