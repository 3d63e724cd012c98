"""An invariant that holds of a true history must fail once that is spoilt."""

import math
from copy import deepcopy
from functools import cache

import pytest

from geofix_host.field.history import live
from geofix_host.field.invariants import INVARIANTS, verdict
from geofix_host.field.invariants.common import bright_wakes, is_attended
from geofix_host.field.life import Life
from scenes import SLEEPER

pytestmark = pytest.mark.usefixtures("micropython")
RIDER = Life(10, 0.3)  # which rests for over an hour between two rides
SPOILERS = []
lived = cache(live)


def breaks(life, name, words):
    def note(spoil):
        SPOILERS.append(pytest.param(life, spoil, name, words, id=spoil.__name__))
        return spoil

    return note


def change(items, **values):
    """Each value is a function of the item."""
    items[:] = [item._replace(**{key: of(item) for key, of in values.items()}) for item in items]


def quiet_wake(history):
    """One with sky and a link, that nobody attends to."""
    return next(w for w in bright_wakes(history) if w.reports and not is_attended(history, w))


def lengthen_every_wake(history, seconds):
    history.presses_s = []  # which would excuse it
    for wake in history.wakes:
        wake.end_s = wake.start_s + seconds


@breaks(RIDER, "a_tracker_at_rest_adds_no_moving_time", "at rest")
def the_moving_time_runs_at_rest(history):
    change(history.looks, moving_s=lambda look: round(look.seconds))


@breaks(RIDER, "the_moving_time_is_about_the_time_ridden", "in a ride of")
def the_moving_time_is_halved(history):
    change(history.looks, moving_s=lambda look: look.moving_s // 2)


@breaks(RIDER, "only_a_mark_is_lowered_by_the_pole", "this mark is 0.000 m low")
def the_pole_is_not_taken_off(history):
    change(history.downloads[-1].points, height_m=lambda _: history.height_m)


@breaks(RIDER, "only_a_mark_is_lowered_by_the_pole", "this fix is")
def the_pole_is_taken_off_every_report(history):
    change(history.reports, msl_m=lambda _: history.msl_m - history.plan.pole_mm / 1000)


@breaks(RIDER, "the_rides_lose_no_fix", "fixes became")
def the_rides_lack_the_last_fix(history):
    history.rides.pop()


@breaks(RIDER, "the_rides_are_the_true_journeys", "is in no ride")
def there_are_no_rides(history):
    change(history.rides, ride=lambda _: None)


@breaks(RIDER, "the_rides_are_the_true_journeys", "a short stop has ended")
def each_stop_ends_a_ride(history):
    leg = history.plan.route.leg
    change(history.rides, ride=lambda fix: fix.ride and f"Ride {leg(fix.seconds).start_s}")


@breaks(RIDER, "the_rides_are_the_true_journeys", "goes on after a rest")
def two_rides_are_one(history):
    change(history.rides, ride=lambda fix: fix.ride and "Ride")


@breaks(RIDER, "the_rides_are_the_true_journeys", "of a long rest is in")
def the_parking_is_part_of_the_ride(history):
    change(history.rides, ride=lambda _: "Ride")


@breaks(SLEEPER, "it_wakes_every_sleep_s", "has not woken")
def it_oversleeps(history):
    quiet_wake(history).stop_s += 20


@breaks(SLEEPER, "it_wakes_every_sleep_s", "s early")
def it_wakes_early(history):
    quiet_wake(history).stop_s -= 20


@breaks(SLEEPER, "the_button_wakes_it_for_a_minute", "slept through")
def a_press_does_not_wake_it(history):
    history.presses_s = sorted([*history.presses_s, quiet_wake(history).end_s + 10])


@breaks(SLEEPER, "the_button_wakes_it_for_a_minute", "within a minute")
def a_press_does_not_keep_it_awake(history):
    history.presses_s = sorted([*history.presses_s, quiet_wake(history).start_s])


@breaks(SLEEPER, "a_wake_ends_in_time", "this wake lasts")
def a_wake_drags_on(history):
    quiet_wake(history).end_s += 100


@breaks(SLEEPER, "it_gives_up_sooner_each_time", "for the sky")
def it_always_searches_for_two_minutes(history):
    history.plan.troubles, history.plan.outages, history.sent = [], [(0, math.inf)], []
    lengthen_every_wake(history, 120)


@breaks(SLEEPER, "it_gives_up_sooner_each_time", "for the Wi-Fi")
def it_always_waits_a_minute_for_the_wifi(history):
    history.plan.troubles, history.plan.outages = [(0, math.inf, "down")], []
    lengthen_every_wake(history, 60)


@breaks(SLEEPER, "a_wake_with_sky_logs_and_reports_one_fix", "the log has 0 fixes")
def nothing_is_logged(history):
    history.downloads.clear()


@breaks(SLEEPER, "a_wake_with_sky_logs_and_reports_one_fix", "the server has 2 fixes")
def a_wake_reports_twice(history):
    history.reports += [report._replace(seconds=report.seconds - 1) for report in history.reports]


@breaks(SLEEPER, "a_wake_with_sky_logs_and_reports_one_fix", "a wild fix")
def a_wake_keeps_a_wild_fix(history):
    history.plan.wild = dict.fromkeys((fix.seconds for fix in history.sent), 200j)


@breaks(SLEEPER, "a_dark_wake_says_that_it_is_alive", "no bare")
def a_dark_wake_is_silent(history):
    for wake in history.wakes:
        wake.reports.clear()


@breaks(SLEEPER, "a_crossing_that_holds_at_a_wake_is_told", "has not said so")
def no_crossing_is_told(history):
    history.told = [told for told in history.told if not told.is_crossing]


@pytest.mark.parametrize(("life", "spoil", "name", "words"), SPOILERS)
def test_a_spoilt_history_is_caught(life, spoil, name, words):
    history = deepcopy(lived(life))
    assert verdict(history, name) is None
    spoil(history)
    assert any(words in breach for _, breach in INVARIANTS[name](history))
