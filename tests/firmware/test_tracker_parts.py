import json
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geofix import precise
from geofix.receiver import Fix
from geofix.tracker import _pages
from geofix.tracker._console import report
from geofix.tracker._journey import Journey
from geofix.tracker._log import Log
from geofix_host.errors import GeofixError
from geofix_host.formats import tracklog
from geofix_host.simulator import simulation
from support import ROOT


def fix_at(lat, lon, height=100.0, **more):
    fix = Fix()
    fix._llh[:] = precise.llh_from_text(f"{lat:.9f}", f"{lon:.9f}", f"{height:.4f}")
    precise.geodetic2ecef(fix._llh, fix._ecef)
    vars(fix).update(
        valid=True, llh=fix._llh, ecef=fix._ecef, height_mm=round(height * 1000), **more
    )
    return fix


def travel(fixes):
    journey = Journey(None)
    for fix in fixes:
        journey.take(fix)
        journey.advance()
    return journey


@pytest.mark.parametrize("sends_speed", [True, False])
def test_an_hour_at_rest_is_no_trip(sends_speed):
    rng, wander, fixes = np.random.default_rng(1), np.zeros(2), []
    for _ in range(3600):  # a cheap receiver: 4 m of drift, and now and then a burst of speed
        wander = 0.99 * wander + rng.normal(0, 0.56, 2)
        speed = int(rng.exponential(150)) if sends_speed else None
        fixes.append(fix_at(44 + wander[0] / 111e3, -121 + wander[1] / 80e3, speed_mm_s=speed))
    journey = travel(fixes)
    assert (journey.trip_mm, journey.mean.count) == (0, 3600)


def test_a_walk_is_measured():
    journey = travel(fix_at(*simulation.place(second), speed_mm_s=1500) for second in range(600))
    assert journey.trip_mm == pytest.approx(900_000, abs=12_000)


def test_the_longest_values_fit_the_display():
    fix = fix_at(-89.123456789, -179.123456789, -99_999.1234, msl_mm=-99_999_123, mode=3, quality=4)
    vars(fix).update(satellites=128, time_ms=86_400_000, speed_mm_s=7_800_000)
    journey = travel([fix, fix])
    journey.waypoint, journey.trip_mm = precise.llh_from_text("89", "1"), 99_999_999_999
    pages = [page(journey) for page in _pages.PAGES]
    assert max(len(row) for page in pages for row in page) == 16
    assert max(map(len, pages)) == 8
    assert {"   -89.123456789", "  -179.123456789", "HAE-99999.1234 m", "MSL -99999.123 m"} <= set(
        pages[0]
    )


def test_reports_leave_out_what_is_unknown():
    assert json.loads(report(fix_at(-0.5, -121.312757202, -0.5, quality=5))) == {
        "class": "TPV", "mode": 3, "status": 4, "lat": -0.5, "lon": -121.312757202, "altHAE": -0.5,
        "ecefx": pytest.approx(-3314651, abs=200), "ecefy": pytest.approx(-5448909, abs=200),
        "ecefz": pytest.approx(-55286.4, abs=1),
    }  # fmt: skip


def saved(folder):
    return tracklog.parse([path.read_bytes() for path in sorted(folder.iterdir())])


MAYBE = st.none() | st.integers(0, 2**29)
FIXES = st.tuples(
    st.integers(-90 * 10**9, 90 * 10**9), st.integers(-180 * 10**9, 180 * 10**9), MAYBE, MAYBE
)


@given(st.lists(FIXES, min_size=1, max_size=40))
def test_the_log_keeps_every_digit(tmp_path_factory, rows):
    folder = tmp_path_factory.mktemp("log")
    log = Log(65536, True, str(folder))
    for lat, lon, time_ms, speed in rows:
        log.add(fix_at(lat / 1e9, lon / 1e9, -0.0001, time_ms=time_ms, speed_mm_s=speed))
        if log.is_nearly_full():
            log.save()
    log.save()
    records = saved(folder).records
    assert [(r["lat_e9"], r["lon_e9"], r["time_ms"], r["speed_mm_s"]) for r in records] == rows
    assert {(r["height_e4"], r["date"]) for r in records} == {(-1, None)}


def fill(log, count):
    for second in range(count):
        log.add(fix_at(1, 1, time_ms=second))
        log.save()


def test_a_full_log_loses_its_oldest(tmp_path):
    fill(Log(16384, True, str(tmp_path)), 1500)
    times = [record["time_ms"] for record in saved(tmp_path).records]
    assert times == list(range(times[0], 1500))
    assert 12_000 < sum(path.stat().st_size for path in tmp_path.iterdir()) <= 16384


def test_or_stops(tmp_path):
    with pytest.raises(OSError, match="full"):
        fill(Log(16384, False, str(tmp_path)), 1500)
    assert saved(tmp_path).records[0]["time_ms"] == 0


def test_damage_costs_one_block(tmp_path):
    fill(Log(16384, True, str(tmp_path)), 3)
    data = next(tmp_path.iterdir()).read_bytes()
    log = tracklog.parse([data[:40] + b"GF" + data[42:]])
    assert [record["time_ms"] for record in log.records] == [0, 2]
    assert log.damaged_bytes == len(data) // 3


def test_format_1_stays_readable():
    """The block that docs/tracker.md shows."""
    text = (ROOT / "docs/tracker.md").read_text()
    block = bytes.fromhex(text.partition("<!-- example block -->")[2].split("```")[1])
    (record,) = tracklog.parse([block]).records
    assert (record["lat_e9"], record["lon_e9"], record["msl_mm"]) == (
        44068724278,
        -121312757202,
        None,
    )
    future = block[:2] + b"\2" + block[3:-4]
    with pytest.raises(GeofixError, match="format 2"):
        tracklog.parse([future + struct.pack("<I", zlib.crc32(future))])
