"""The trip's moving time and average speed, against a true route that a receiver wanders about."""

import datetime
import json
from random import Random

import pytest

from geofix_host.field.field import Field
from geofix_host.field.reception import Reception
from geofix_host.field.route import TrueRoute
from geofix_host.simulator.playback import Playback
from scenes import PICO, go, hold, restart
from support import ROOT

BARE = PICO + "DISPLAY = CONSOLE = None\nLOG_KB, PARTS = 0, ['trip']\n"
BIKE = PICO + "REMEMBER, PAGES = True, ['speed']\n"
STATE = "/geofix_state.json"
WITH_SPEED, NO_SPEED = "RMC GGA", "GGA"


def timing(field):
    return field.run("tracker.trip.moving_s, tracker.trip.average_speed_mm_s")


def follow(field, legs, every_s=1, messages=WITH_SPEED, outages=()):
    """A leg is so many seconds at a speed, northward."""
    route = TrueRoute(44, -121)
    for seconds, speed_m_s in legs:
        if speed_m_s:
            route.ride(route.end + 1j * seconds * speed_m_s, speed_m_s)
        else:
            route.rest(seconds)
    playback = Playback(rate_hz=1 / every_s, messages=messages.split())
    start = datetime.datetime(2026, 6, 1, 12, tzinfo=datetime.UTC)
    playback.scenario = Reception(route, start, outages, {}, lambda: True, Random(1))
    field.receiver.start(playback)
    field.start(BARE).sleep(route.seconds)


@pytest.mark.parametrize("messages", [WITH_SPEED, NO_SPEED])
@pytest.mark.parametrize(("every_s", "speed_m_s"), [(1, 6), (1, 1.4), (3, 25), (10, 6), (30, 6)])
def test_stops_are_left_out(field, every_s, speed_m_s, messages):
    legs = [(95, 0), *[(217, speed_m_s), (67, 0)] * 3]
    follow(field, legs, every_s, messages)
    moving_s, average_mm_s = timing(field)
    # Without a speed, each start and stop is known only to within a fix, or five seconds.
    most_s = 15 if messages == WITH_SPEED else 3 * max(every_s, 10)
    assert moving_s == pytest.approx(651, abs=most_s)
    assert average_mm_s == pytest.approx(1000 * speed_m_s, rel=most_s / 651 + 0.04)


@pytest.mark.parametrize("messages", [WITH_SPEED, NO_SPEED])
def test_a_tunnel_counts_whole_though_the_traffic_in_it_is_slow(field, messages):
    follow(field, [(20, 0), (40, 20), (200, 5), (40, 20), (20, 0)], 1, messages, [(55, 265)])
    assert timing(field)[0] == pytest.approx(280, abs=6)


def test_an_hour_in_a_garage_does_not(field):
    follow(field, [(30, 0), (100, 6), (3600, 0), (100, 6)], 5, outages=[(120, 3740)])
    assert timing(field)[0] == pytest.approx(200, abs=10)


def test_a_ride_that_begins_and_ends_with_no_fix_is_timed_at_the_average_speed(field):
    legs = [(30, 0), (200, 6), (400, 0), (100, 6), (400, 0)]
    follow(field, legs, 5, outages=[(330, 1030)])
    assert timing(field)[0] == pytest.approx(300, abs=15)


@pytest.mark.parametrize("messages", [WITH_SPEED, NO_SPEED])
def test_a_night_at_rest_adds_nothing(micropython, messages):
    with Field(longest_nap_ms=1000) as field:
        follow(field, [(8 * 3600, 0), (600, 6)], 30, messages)
        assert timing(field)[0] == pytest.approx(600, abs=30)


def test_a_climb_too_slow_for_the_speed_to_show_is_timed_too(field):
    follow(field, [(900, 0.5)], 3)
    assert timing(field)[1] == pytest.approx(500, rel=0.1)


def test_bursts_of_speed_at_rest_count_for_no_more_than_one_stride(field):
    field.start(BARE)
    for _ in range(50):
        go(field, [0] * 2, speed_m_s=0)
        go(field, [0] * 2, speed_m_s=1)
    assert timing(field) == (0, None)
    go(field, range(11, 111, 11), speed_m_s=11)
    assert 10 <= timing(field)[0] <= 10 + 11 / 0.7


def ride(field, start_m=0):
    go(field, [start_m] * 3, speed_m_s=0)
    go(field, range(start_m + 12, start_m + 841, 12), speed_m_s=12)
    go(field, [start_m + 840] * 3, speed_m_s=0)


def test_they_are_shown_remembered_and_cleared(field):
    ride(field.start(BIKE))
    assert "Trip 840.0 m | Moving 0:01:10 | Avg 43.2 km/h | Top 43.2 km/h" in field.screen()
    field.stop()
    restart(field)
    ride(field, 5000)
    assert timing(field) == (140, pytest.approx(12_000, abs=2))
    assert (hold(field), timing(field)) == ("Trip cleared", (0, None))


def test_hours_of_moving_are_shown_with_their_minutes(field):
    ride(field.start(BIKE))
    field.run("tracker.trip.moving_s = 2 * 3600 + 59 * 60 + 7")
    field.sleep(1.5)
    assert "Moving 2:59:07" in field.screen()


def test_a_trip_that_was_saved_without_its_time_has_none_until_it_is_cleared(field):
    field.write_file(STATE, (ROOT / "tests/released/state_91b9a9c.json").read_bytes())
    ride(field.start(BIKE))
    assert "Trip 1.12 km | Moving unknown | Avg unknown" in field.screen()
    field.stop()
    restart(field)
    ride(field)
    assert timing(field) == (None, None)
    hold(field)
    ride(field, 840)
    assert timing(field)[0] == 70


def test_one_that_had_gone_nowhere_is_timed_from_there(field):
    field.write_file(STATE, json.dumps({"trip": [0, None, []]}))
    ride(field.start(BIKE))
    assert timing(field)[0] == 70
