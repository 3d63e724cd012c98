"""The list of invariants, and the questions that both kinds ask of a history."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from geofix_host.field.history import History, Point, Told
from geofix_host.field.life import HOUR_S
from geofix_host.field.wakes import FALLING_ASLEEP_S, Wake

_Seconds = TypeVar("_Seconds", int, float)
Breaches = Iterator[tuple[float, str]]
INVARIANTS: dict[str, Callable[[History], Breaches]] = {}

_NEW_ORBITS_WITHIN_S = 2.2 * HOUR_S  # the tracker counts the two hours in wakes
_HOT_START_S = 5


def invariant(check: Callable[[History], Breaches]) -> Callable[[History], Breaches]:
    INVARIANTS[check.__name__] = check
    return check


def has_any(sorted_s: Sequence[float], start_s: float, end_s: float) -> bool:
    return bisect_left(sorted_s, start_s) < bisect_right(sorted_s, end_s)


def ever_logged(history: History) -> set[Point]:
    return set().union(*(download.points for download in history.downloads))


def told_of(history: History, name: str) -> list[Told]:
    """The fence's first state, and then its crossings."""
    told = [each for each in history.told if each.name == name]
    return told[:1] + [each for each in told[1:] if each.is_crossing]


def during(wake: Wake, sorted_s: Sequence[_Seconds]) -> Sequence[_Seconds]:
    return sorted_s[bisect_left(sorted_s, wake.start_s) : bisect_right(sorted_s, wake.end_s)]


def whole_wakes(history: History) -> Iterator[Wake]:
    """Those that no power cut broke off."""
    for wake in history.wakes:
        if not has_any(history.cuts_s, wake.start_s + 0.001, wake.end_s + FALLING_ASLEEP_S):
            yield wake


def has_sky(history: History, start_s: float, end_s: float) -> bool:
    return not any(start <= end_s and start_s <= end for start, end in history.plan.outages)


def is_attended(history: History, wake: Wake) -> bool:
    was_pressed = has_any(history.presses_s, wake.start_s - 2, wake.end_s)
    return was_pressed or wake.cause == "power cut"


def bright_wakes(history: History) -> Iterator[Wake]:
    """Those that must get a fix. Soon after an outage, a wake may give up before a cold start."""
    sent_s = [fix.seconds for fix in history.sent]
    recovery_s = _NEW_ORBITS_WITHIN_S + history.plan.life.sleep_s
    for wake in whole_wakes(history):
        is_hot = has_any(sent_s, wake.start_s, wake.start_s + _HOT_START_S)
        since_s = wake.start_s - (0 if is_hot or is_attended(history, wake) else recovery_s)
        if has_sky(history, since_s, wake.end_s):
            yield wake
