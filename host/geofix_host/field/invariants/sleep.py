"""What must hold of each wake and sleep. A life without SLEEP_S has none."""

from bisect import bisect_right
from itertools import groupby

from geofix_host.field.history import History
from geofix_host.field.invariants.common import (
    Breaches,
    bright_wakes,
    during,
    ever_logged,
    has_any,
    has_sky,
    invariant,
    is_attended,
    told_of,
    whole_wakes,
)
from geofix_host.field.life import CLEAR_M, DAY_S, HOUR_S
from geofix_host.field.wakes import FALLING_ASLEEP_S, Wake

# As docs/battery.md promises.
_ATTENDED_S, _SEARCH_S, _SENDING_S, _SHORTEST_WAIT_S, _RETRY_S = 60, 120, 60, 10, 60
_POOR_WILL_DO_S = 30
_HALVINGS = 4  # which bring either wait down to the shortest
_LATE_S = 5  # for a join, a report, and the watch's own seconds


def _is_dark(history: History, wake: Wake) -> bool:
    return any(start <= wake.start_s and wake.end_s < end for start, end in history.plan.outages)


def _has_link(history: History, wake: Wake) -> bool:
    troubles = history.plan.troubles
    return not any(start <= wake.end_s and wake.start_s <= end for start, end, _ in troubles)


@invariant
def it_wakes_every_sleep_s(history: History) -> Breaches:
    """A long wake is still followed by half a sleep."""
    period_s = history.plan.life.sleep_s
    for wake in history.wakes:
        due_s = max(wake.start_s + period_s, wake.end_s + period_s / 2)
        is_roused = has_any(history.presses_s, wake.stop_s - 2, wake.stop_s)
        is_by_timer = not (is_roused or has_any(history.cuts_s, wake.stop_s, wake.stop_s))
        if min(wake.stop_s, history.plan.seconds) > due_s + FALLING_ASLEEP_S + _LATE_S:
            yield due_s, "it has not woken"
        elif is_by_timer and wake.stop_s < due_s - _LATE_S:
            yield wake.stop_s, f"it has woken {due_s - wake.stop_s:.0f} s early"


@invariant
def the_button_wakes_it_for_a_minute(history: History) -> Breaches:
    for wake in history.wakes:
        for press_s in history.presses_s:
            if wake.end_s + FALLING_ASLEEP_S < press_s < wake.stop_s - 1:
                yield press_s, "it has slept through a press"
    for wake in whole_wakes(history):
        presses_s = [s for s in history.presses_s if wake.start_s - 1 < s < wake.end_s - 2]
        if presses_s and wake.end_s < presses_s[-1] + _ATTENDED_S - _LATE_S:
            yield wake.end_s, "it sleeps within a minute of a press"


@invariant
def a_wake_ends_in_time(history: History) -> Breaches:
    """Each report that the server takes for the first time gives it longer."""
    sent_s, taken = [fix.seconds for fix in history.sent], set()
    for wake in history.wakes:
        fixes_s, presses_s = during(wake, sent_s), during(wake, history.presses_s)
        busy_s = (fixes_s[0] if fixes_s else wake.start_s) + _SEARCH_S
        if fixes_s and has_sky(history, fixes_s[0], wake.end_s):
            busy_s = fixes_s[0] + _POOR_WILL_DO_S
        if is_attended(history, wake):
            busy_s = max(busy_s, max([wake.start_s, *presses_s]) + _ATTENDED_S)
        for seconds, report in wake.reports:
            if (key := (report.unix_s, report.event, report.name)) not in taken:
                busy_s = max(busy_s, seconds)
                taken.add(key)
        # The wait for the server begins afresh if the link comes back.
        ends_s = [end for _, end, _ in history.plan.troubles if wake.start_s < end < wake.end_s]
        due_s = max([busy_s, *ends_s]) + (0 if _has_link(history, wake) else _SENDING_S)
        if wake.end_s > due_s + _LATE_S:
            yield wake.start_s, f"this wake lasts {wake.seconds:.0f} s"


@invariant
def it_gives_up_sooner_each_time(history: History) -> Breaches:
    """With no sky, or with no Wi-Fi. Now and then it tries for longer."""
    downs = [(start, end) for start, end, what in history.plan.troubles if what == "down"]
    bright_s = {wake.start_s for wake in bright_wakes(history)}
    sent_s = [fix.seconds for fix in history.sent]

    def lack(wake: Wake) -> str | None:
        if is_attended(history, wake):
            return None
        if _is_dark(history, wake):
            return "sky" if _has_link(history, wake) else None
        is_down = any(start < wake.start_s and wake.end_s < end for start, end in downs)
        return "Wi-Fi" if is_down and wake.start_s in bright_s else None

    for lacking, wakes in groupby(history.wakes, lack):
        retried_s = -DAY_S
        for wake in list(wakes)[_HALVINGS:] if lacking else ():
            fixes_s = during(wake, sent_s)
            waited_s = wake.end_s - (fixes_s[0] + _LATE_S if fixes_s else wake.start_s)
            if waited_s > _SHORTEST_WAIT_S + _LATE_S:
                if waited_s > _RETRY_S + _LATE_S or wake.start_s - retried_s < HOUR_S:
                    yield wake.start_s, f"it still waits {waited_s:.0f} s for the {lacking}"
                retried_s = int(wake.start_s)


@invariant
def a_wake_with_sky_logs_and_reports_one_fix(history: History) -> Breaches:
    """While somebody attends to it, there may be more. A long time offline thins the reports.

    The report of a crossing stands for the wake's own, which is not due so soon after it.
    """
    crossed_s = sorted(p.seconds for p in history.reports if p.event in ("enter", "leave"))
    is_thinned = history.plan.has("long-offline")
    logged_s = sorted(point.seconds for point in ever_logged(history) if not point.event)
    reported_s = sorted({point.seconds for point in history.reports if not point.event})
    for wake in bright_wakes(history):
        attended = is_attended(history, wake)
        for where, sorted_s in ("the log", logged_s), ("the server", reported_s):
            found_s = during(wake, sorted_s)
            may_lack = where == "the server" and (is_thinned or during(wake, crossed_s))
            if not (found_s or may_lack) or (len(found_s) > 1 and not attended):
                yield wake.start_s, f"{where} has {len(found_s)} fixes of this wake"
            elif found_s and found_s[0] in history.plan.wild and not attended:
                yield found_s[0], f"{where} has a wild fix for this wake"


@invariant
def a_dark_wake_says_that_it_is_alive(history: History) -> Breaches:
    for wake in whole_wakes(history):
        if _is_dark(history, wake) and _has_link(history, wake):
            said = [report for _, report in wake.reports if report.event == "alive"]
            if not any(report.unix_s is report.lat is None for report in said):
                yield wake.start_s, 'the server has had no bare "alive" in this wake'


@invariant
def a_crossing_that_holds_at_a_wake_is_told(history: History) -> Breaches:
    route = history.plan.route
    for fence in history.plan.fences:
        told = told_of(history, fence.name)
        told_s = [each.seconds for each in told]
        for wake in bright_wakes(history):
            seconds = range(int(wake.start_s), int(wake.end_s) + 1)
            depths_m = [fence.depth_m(route.place(second)) for second in seconds]
            if min(depths_m) > CLEAR_M or max(depths_m) < -CLEAR_M:
                last = bisect_right(told_s, wake.end_s)
                if not last or told[last - 1].is_inside != (depths_m[0] > 0):
                    side = "inside" if depths_m[0] > 0 else "outside"
                    yield wake.start_s, f"it is {side} {fence.name}, and has not said so"


@invariant
def the_receiver_and_the_radio_sleep_too(history: History) -> Breaches:
    for wake in history.wakes:
        for what, seconds in wake.left_on.items():
            yield seconds, f"the {what} is on"
