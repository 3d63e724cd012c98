"""The link that reports and corrections share, and its state for the console and the display."""

from geofix._viper import const
from geofix.report import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_TELL_EVERY_S = const(10)


class Network:
    def __init__(self, tracker: "Any") -> None:
        self._tracker, self.link = tracker, Link(tracker.board)
        self.close = self.link.close
        if tracker.watchdog:
            self.link.before_waiting = tracker.watchdog.close
        self._faults = self._fault_s = self._told_s = 0
        self._was_up: bool | None = None

    def state(self) -> "dict[str, Any]":
        """What is unknown, or not in use, is left out."""
        tracker, link = self._tracker, self.link
        state: dict[str, Any] = {"link": "up" if link.is_up else "down"}
        if address := link.address():
            state["address"] = address
        if reporter := tracker.reporter:
            state.update(
                waiting=reporter.waiting, sent=reporter.sent, dropped=reporter.queue.dropped
            )
        if tracker.ntrip and (age_ms := tracker.ntrip.age_ms()) is not None:
            state["age"] = age_ms // 1000
        if link.fault:
            state.update(fault=link.fault, faultAge=tracker.seconds - self._fault_s)
        return state

    def tick(self) -> None:
        tracker, link = self._tracker, self.link
        link.tick()
        has_changed = link.is_up != self._was_up or link.faults != self._faults
        if tracker.seconds - self._told_s >= (1 if has_changed else _TELL_EVERY_S):
            if link.faults != self._faults:
                self._fault_s = tracker.seconds
            self._told_s, self._was_up, self._faults = tracker.seconds, link.is_up, link.faults
            if tracker.console:
                tracker.console.tell("NETWORK", self.state())
