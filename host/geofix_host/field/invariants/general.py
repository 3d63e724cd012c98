"""What must hold of the log, the reports, the fences, the trip and the rides."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from itertools import groupby, pairwise

from geofix_host.field.history import LONGEST_NAP_S, History, Look, Mark, Point
from geofix_host.field.invariants.common import (
    Breaches,
    bright_wakes,
    during,
    ever_logged,
    has_any,
    invariant,
    told_of,
)
from geofix_host.field.life import CLEAR_M, DAY_S, MINUTE_S

_SAVED_WITHIN_S = 41 + LONGEST_NAP_S  # as docs/tracker.md promises, but for a step that is late
_AT_REST_SAVED_WITHIN_S = 16 * MINUTE_S
_AT_REST_LOGGED_EVERY_S = 2 * MINUTE_S
_REPORT_SAVED_WITHIN_S = 5 * MINUTE_S + 2 * LONGEST_NAP_S  # if it cannot be sent
_THINNED_GAP_S = 30 * MINUTE_S
_SAME_PLACE_M = 0.05  # UBX has seven decimals of a degree
_FIXES_TO_BE_SURE = 4
_HEAP_SLACK_BYTES = 16_000  # a full queue's index, and a report on its way
_LAST_STRIDE_M = 50  # the end of a ride may count only once the wander has added to it
_SAVED_TRIP_M = 1500  # which has taken a minute
_NO_ROOM = re.compile(r"OSError\(28\b|ENOSPC")
_CRAMPED = "room is short"  # which is the log's due warning on a crowded flash
_LAST_STRIDE_S = 13  # at the slowest that a life rides
_SAME_HEIGHT_M = 0.0011  # each of two heights is rounded to a millimetre
# A rest of an hour parts two rides. The host sees its ends only by the moves that are logged.
_SURELY_ONE_RIDE_S, _SURELY_TWO_RIDES_S = 55 * MINUTE_S, 65 * MINUTE_S
_RIDES_FRINGE_S = 11 * MINUTE_S  # of a rest
_STRETCH_M, _STRETCHES_OF_A_RIDE = 100, 6


def unless_it_sleeps(check: Callable[[History], Breaches]) -> Callable[[History], Breaches]:
    """For what is asked of every fix. A wake keeps only one, and has invariants of its own."""

    @wraps(check)
    def judged(history: History) -> Breaches:
        return iter(()) if history.plan.life.sleep_s else check(history)

    return judged


def _events(points: Iterable[Point]) -> list[Point]:
    return [point for point in points if point.event]


def _points_of(mark: Mark, events: Iterable[Point]) -> list[Point]:
    return [
        point
        for point in events
        if (point.event, point.name) == ("mark", mark.name)
        and 0 <= mark.asked_s - point.seconds < MINUTE_S
    ]


def _missing_marks(history: History, points: Iterable[Point], where: str) -> Breaches:
    events = _events(points)
    for mark in history.marks:
        if mark.is_acknowledged and not _points_of(mark, events):
            yield mark.asked_s, f"the mark {mark.name or 'by the button'} is not {where}"


def _missing_crossings(history: History, points: Iterable[Point], where: str) -> Breaches:
    found = {(point.seconds, point.event, point.name) for point in _events(points)}
    for told in history.told:
        event = "enter" if told.is_inside else "leave"
        if told.is_crossing and (told.seconds, event, told.name) not in found:
            yield told.seconds, f"'{event} {told.name}' is not {where}"


def _heard_s(history: History) -> list[int]:
    """The fixes that a tracker must have had, which the first after a start need not be."""
    cuts_s, every_s = history.cuts_s, history.plan.life.fix_every_s
    if history.wakes:
        sent_s = [fix.seconds for fix in history.sent]
        return [second for wake in bright_wakes(history) for second in during(wake, sent_s)]
    return [
        fix.seconds
        for before, fix in pairwise(history.sent)
        if not has_any(cuts_s, before.seconds, fix.seconds + min(every_s, 1))
    ]


@invariant
def a_mark_is_taken_while_there_is_a_fix(history: History) -> Breaches:
    sent_s, every_s = [fix.seconds for fix in history.sent], history.plan.life.fix_every_s
    for mark in history.marks:
        since_s = mark.asked_s - _FIXES_TO_BE_SURE * every_s
        fixes = bisect_left(sent_s, mark.asked_s) - bisect_left(sent_s, since_s)
        is_wild = any(since_s <= second <= mark.asked_s for second in history.plan.wild)
        was_cut = has_any(history.cuts_s, since_s, mark.asked_s + 1)
        if fixes >= _FIXES_TO_BE_SURE and not (mark.is_acknowledged or was_cut or is_wild):
            yield mark.asked_s, "marking failed"


@invariant
def a_mark_reaches_the_log_once(history: History) -> Breaches:
    yield from _missing_marks(history, ever_logged(history), "in any download")
    for download in history.downloads:
        events = _events(download.points)
        if len(set(events)) < len(events):
            yield download.seconds, "the download has an event twice"


@invariant
def a_mark_stays_in_the_log(history: History) -> Breaches:
    yield from _missing_marks(history, history.downloads[-1].points, "in the last download")


@invariant
def a_crossing_stays_in_the_log(history: History) -> Breaches:
    yield from _missing_crossings(history, history.downloads[-1].points, "in the last download")


@invariant
def an_event_reaches_the_server(history: History) -> Breaches:
    yield from _missing_marks(history, history.reports, "at the server")
    yield from _missing_crossings(history, history.reports, "at the server")


@invariant
@unless_it_sleeps
def the_server_gets_the_whole_way(history: History) -> Breaches:
    plan = history.plan
    gap_s = _THINNED_GAP_S if plan.has("long-offline") else plan.report_every_s
    reported_s = sorted(report.seconds for report in history.reports)
    for second in _heard_s(history):
        is_cut = has_any(history.cuts_s, second - gap_s, second + _REPORT_SAVED_WITHIN_S)
        if not (is_cut or has_any(reported_s, second - gap_s + 1, second)):
            yield second, f"the server has no report of the {gap_s} s up to this fix"


@invariant
def the_reports_are_in_order(history: History) -> Breaches:
    """A report may come again, after a power cut or a lost answer.

    That of a lost fix has the time of the last good one.
    """
    reports = (report for report in history.reports if report.event != "lost")
    for before, report in pairwise(dict.fromkeys(reports)):
        if report.seconds < before.seconds:
            yield report.seconds, f"this report came after that of {before.seconds:.0f} s"


@invariant
def the_log_is_in_order_and_undamaged(history: History) -> Breaches:
    for download in history.downloads:
        if download.damaged_bytes:
            yield download.seconds, f"{download.damaged_bytes} bytes are damaged"
        track_s = [point.seconds for point in download.points if not point.event]
        for before_s, seconds in pairwise(track_s):
            if seconds <= before_s:
                yield seconds, f"this fix is logged after that of {before_s:.0f} s"


@invariant
def every_position_is_one_that_the_receiver_gave(history: History) -> Breaches:
    sent: dict[float, complex] = {fix.seconds: fix.place for fix in history.sent}
    for point in [*ever_logged(history), *history.reports]:
        if point.seconds not in sent:
            yield point.seconds, "there is a position for a time that had no fix"
        elif (off_m := abs(point.place - sent[point.seconds])) > _SAME_PLACE_M:
            yield point.seconds, f"the position is {off_m:.2f} m from the receiver's"


@invariant
@unless_it_sleeps
def a_power_cut_loses_only_the_last_seconds(history: History) -> Breaches:
    """Nothing else loses a fix of a ride, unless there is no room, and the log says so.

    At rest the log may be thinner, and later.
    """
    warnings_s = [seconds for seconds, words in history.faults if _CRAMPED in words]
    cramped_s = max(warnings_s, default=-1) if history.plan.has("no-room") else -1
    logged_s = sorted(point.seconds for point in ever_logged(history))
    ends_s = [*history.cuts_s, history.plan.seconds]
    for second in _heard_s(history):
        if history.plan.route.velocity(second):
            near_s, wait_s = 0, _SAVED_WITHIN_S
        else:
            near_s, wait_s = _AT_REST_LOGGED_EVERY_S, _AT_REST_SAVED_WITHIN_S
        is_logged = has_any(logged_s, second - near_s, second + near_s)
        if not (is_logged or second <= cramped_s or has_any(ends_s, second, second + wait_s)):
            yield second, "this fix is in no download"


@invariant
def parking_does_not_push_the_ride_out(history: History) -> Breaches:
    heard_s, route = _heard_s(history), history.plan.route
    ridden_s = [second for second in heard_s if route.velocity(second)]
    for download in history.downloads:
        last = bisect_left(ridden_s, download.seconds - MINUTE_S)
        if last and download.seconds - (last_s := ridden_s[last - 1]) < DAY_S:
            oldest_s = min((p.seconds for p in download.points if not p.event), default=last_s + 1)
            if oldest_s > last_s:
                yield download.seconds, f"the ride that ended at {last_s} s has left the log"


@invariant
def the_flash_never_fills_for_good(history: History) -> Breaches:
    heard_s = _heard_s(history)
    for download in history.downloads:
        due = bisect_left(heard_s, download.seconds - _AT_REST_SAVED_WITHIN_S)
        newest_s = max((point.seconds for point in download.points), default=-DAY_S)
        if due and newest_s < heard_s[due - 1] - _AT_REST_SAVED_WITHIN_S:
            yield download.seconds, "the log has none of the latest fixes"


@invariant
def no_other_file_is_touched(history: History) -> Breaches:
    for download in history.downloads:
        if download.has_lost_the_other_file:
            yield download.seconds, "the user's own file has changed or gone"


@invariant
@unless_it_sleeps
def a_true_crossing_is_told(history: History) -> Breaches:
    """Once a few fixes in a row have been well on the other side."""
    heard_s, route = set(_heard_s(history)), history.plan.route
    for fence in history.plan.fences:
        told = told_of(history, fence.name)
        told_s, side, in_a_row = [each.seconds for each in told], 0, 0
        for fix in history.sent:
            depth_m = fence.depth_m(route.place(fix.seconds))
            is_sure = abs(depth_m) > CLEAR_M and fix.seconds in heard_s and not fix.is_wild
            before, side = side, is_sure * (1 if depth_m > 0 else -1)
            in_a_row = in_a_row + 1 if side == before else 1
            if side and in_a_row == _FIXES_TO_BE_SURE:
                last = bisect_right(told_s, fix.seconds)
                if not last or told[last - 1].is_inside != (side > 0):
                    verb = "entered" if side > 0 else "left"
                    yield fix.seconds, f"it has {verb} {fence.name}, and has not said so"


@invariant
def no_false_crossing_is_told(history: History) -> Breaches:
    """So a tracker at rest crosses no fence. The wander may bring a true crossing forward."""
    early_s = 10
    for fence in history.plan.fences:
        crossings = history.plan.crossings[fence]
        for before, told in pairwise(told_of(history, fence.name)):
            since_s, until_s = before.seconds - early_s, told.seconds + early_s
            ways = [inwards for second, inwards in crossings if since_s <= second <= until_s]
            if told.is_inside != before.is_inside and told.is_inside not in ways:
                verb = "enter" if told.is_inside else "leave"
                yield told.seconds, f"it did not {verb} {fence.name}"


@invariant
def a_crossing_is_told_once(history: History) -> Breaches:
    for fence in history.plan.fences:
        crossings_s = [second for second, _ in history.plan.crossings[fence]]
        events = [p for p in dict.fromkeys(_events(history.reports)) if p.name == fence.name]
        on_console = [(told.seconds, told.is_inside) for told in told_of(history, fence.name)]
        at_server = [(point.seconds, point.event == "enter") for point in events]
        for where, told in (("on the console", on_console), ("at the server", at_server)):
            for (before_s, was_inside), (seconds, is_inside) in pairwise(told):
                is_one = not has_any(crossings_s, before_s + 1, seconds)
                if is_inside == was_inside and is_one:
                    yield seconds, f"a crossing of {fence.name} is {where} a second time"


def _looks_at_rest(history: History) -> Iterator[tuple[Look, Look]]:
    """Two in one rest, the first of them once the tracker has seen that it has stopped."""
    heard_s, route = _heard_s(history), history.plan.route
    for before, look in pairwise(history.looks):
        rest = route.leg(before.seconds)
        fixes = bisect_left(heard_s, before.seconds) - bisect_left(heard_s, rest.start_s)
        if rest is route.leg(look.seconds) and fixes >= _FIXES_TO_BE_SURE:
            yield before, look


@invariant
def a_tracker_at_rest_adds_no_moving_time(history: History) -> Breaches:
    for before, look in _looks_at_rest(history):
        if (grown_s := look.moving_s - before.moving_s) > _LAST_STRIDE_S:
            yield look.seconds, f"the moving time grew by {grown_s} s at rest"


@invariant
def the_moving_time_is_about_the_time_ridden(history: History) -> Breaches:
    """Between two looks with no restart. What it did with no fix, it can only estimate."""
    route, every_s = history.plan.route, history.plan.life.fix_every_s
    good_s = [fix.seconds for fix in history.sent if not fix.is_wild]
    rides = [leg for leg in route.legs if leg.velocity]
    for before, look in pairwise(history.looks):
        # What it made of an outage is counted at the first fixes after that.
        seen = bisect_right(good_s, before.seconds)
        since_s = good_s[seen - _FIXES_TO_BE_SURE] if seen >= _FIXES_TO_BE_SURE else 0
        if has_any(history.stops_s, since_s, look.seconds):
            continue
        ridden = [leg for leg in rides if since_s < leg.end_s and leg.start_s < look.seconds]
        seen_s = good_s[max(seen - 1, 0)]  # the last fix that the first look had
        true_s = sum(max(leg.end_s - max(leg.start_s, seen_s), 0) for leg in ridden)
        fixes = bisect_right(good_s, look.seconds) - bisect_right(good_s, since_s)
        blind_s = max(look.seconds - since_s - (fixes + 1) * every_s, 0)
        slack_s = len(ridden) * 2 * every_s + _LAST_STRIDE_S + blind_s
        if abs((grown_s := look.moving_s - before.moving_s) - true_s) > slack_s:
            yield look.seconds, f"the moving time grew by {grown_s} s, in a ride of {true_s:.0f} s"


@invariant
def a_tracker_at_rest_adds_no_trip(history: History) -> Breaches:
    for before, look in _looks_at_rest(history):
        if look.trip_m > before.trip_m + _LAST_STRIDE_M:
            yield look.seconds, f"the trip grew by {look.trip_m - before.trip_m:.0f} m at rest"


@invariant
def the_trip_is_about_the_way_ridden(history: History) -> Breaches:
    """It lacks what was ridden while it was off or asleep, and may cut corners in an outage."""
    plan, every_s = history.plan, history.plan.life.fix_every_s
    look = history.looks[-1]
    since_s = 0.0
    if plan.has("no-remember"):
        since_s = max((cut_s for cut_s in history.cuts_s if cut_s < look.seconds), default=0)
    seen_s = (second for second in _heard_s(history) if since_s < second < look.seconds)
    seen_m = sum(abs(plan.route.velocity(second)) * every_s for second in seen_s)
    if look.trip_m < 0.8 * seen_m - 1000 and not plan.life.sleep_s:
        yield look.seconds, f"the trip is {look.trip_m:.0f} m, though it saw {seen_m:.0f} m"
    for look in history.looks:
        if look.trip_m > 1.05 * (way_m := plan.route.way_m(look.seconds)) + 100:
            yield look.seconds, f"the trip is {look.trip_m:.0f} m, for a way of {way_m:.0f} m"


@invariant
def the_trip_keeps_its_start(history: History) -> Breaches:
    for before, look in pairwise(history.looks):
        was_cut = has_any(history.stops_s, before.seconds, look.seconds)
        is_saved = before.trip_m > _SAVED_TRIP_M and not history.plan.has("no-remember")
        if before.trip_start and look.trip_start != before.trip_start and (is_saved or not was_cut):
            yield look.seconds, f"the trip's start has moved since {before.seconds:.0f} s"


@invariant
def the_heap_does_not_grow(history: History) -> Breaches:
    """Since the last start, which may have left some garbage that looks alive."""
    least: dict[int, int] = {}
    for seconds, used in history.heap_bytes:
        starts = bisect_right(history.stops_s, seconds)
        least[starts] = min(least.get(starts, used), used)
        if used > least[starts] + _HEAP_SLACK_BYTES:
            yield seconds, f"the heap holds {used - least[starts]} bytes more than it did"


@invariant
def no_write_fails_for_want_of_room(history: History) -> Breaches:
    for seconds, words in history.faults:
        if _NO_ROOM.search(words):
            yield seconds, f"by now the console had: {words}"


@invariant
def nothing_else_fails(history: History) -> Breaches:
    """The other file and a full queue together crowd the log too, and it must say so."""
    is_crowded = history.plan.has("no-room") or history.plan.has("long-offline")
    for seconds, words in history.faults:
        if not (_NO_ROOM.search(words) or (_CRAMPED in words and is_crowded)):
            yield seconds, f"by now the console had: {words}"


@invariant
def only_a_mark_is_lowered_by_the_pole(history: History) -> Breaches:
    for point in [*ever_logged(history), *history.reports]:
        pole_m = history.plan.pole_mm / 1000 if point.event == "mark" else 0
        for found_m, sent_m in (point.msl_m, history.msl_m), (point.height_m, history.height_m):
            if found_m is not None and abs(sent_m - pole_m - found_m) > _SAME_HEIGHT_M:
                what = point.event or "fix"
                yield point.seconds, f"this {what} is {sent_m - found_m:.3f} m low, not {pole_m} m"


@invariant
def the_rides_lose_no_fix(history: History) -> Breaches:
    logged_s = [point.seconds for point in history.downloads[-1].points if not point.event]
    if [fix.seconds for fix in history.rides] != logged_s:
        yield history.plan.seconds, f"{len(logged_s)} fixes became {len(history.rides)}"


@invariant
def the_rides_are_the_true_journeys(history: History) -> Breaches:
    """As far as the log shows them."""
    last = None  # the latest fix that was surely part of a journey
    ended: set[str | None] = set()  # the rides from before a long rest
    for leg, group in groupby(history.rides, lambda fix: history.plan.route.leg(fix.seconds)):
        fixes = list(group)
        first_s, last_s = fixes[0].seconds, fixes[-1].seconds
        if leg.velocity:
            stretches = [abs(leg.place(fix.seconds) - leg.start) // _STRETCH_M for fix in fixes]
            is_seen = len(set(stretches)) >= _STRETCHES_OF_A_RIDE
            for fix in fixes[stretches.count(0) :] if is_seen else ():
                is_soon = last and fix.seconds - last.seconds < _SURELY_ONE_RIDE_S
                if not fix.ride:
                    yield fix.seconds, "this fix of a journey is in no ride"
                elif fix.ride in ended:
                    yield fix.seconds, f"{fix.ride} goes on after a rest of over an hour"
                elif last and is_soon and fix.ride != last.ride:
                    yield fix.seconds, f"a short stop has ended {last.ride}"
                last = fix
        elif last_s - first_s > _SURELY_TWO_RIDES_S:
            ended.add(last.ride if last else None)
            for fix in fixes:
                if fix.ride and first_s + _RIDES_FRINGE_S < fix.seconds < last_s - _RIDES_FRINGE_S:
                    yield fix.seconds, f"this fix of a long rest is in {fix.ride}"
