"""Watching a tracker with SLEEP_S wake and fall asleep. Times are right to within a second."""

import json
import math
import re
from dataclasses import dataclass, field

from geofix_host.field.field import Field
from geofix_host.field.server import Report

_SLEEP_LINE = re.compile(r'^\{"class":"SLEEP".*', re.MULTILINE)
FALLING_ASLEEP_S = 5  # from its last line, in which it may try the makers' standby commands
_LONGEST_GLANCE_S = 300


@dataclass
class Wake:
    """With the sleep that follows it. `cause` is "deep sleep", "power cut" or "restart"."""

    start_s: float
    cause: str
    end_s: float = math.inf  # when it said that it would sleep, or else was stopped
    stop_s: float = math.inf  # when the sleep ended too
    reports: list[tuple[float, Report]] = field(default_factory=list)  # as the server took them
    left_on: dict[str, float] = field(default_factory=dict)  # and when that was first seen

    @property
    def seconds(self) -> float:
        return self.end_s - self.start_s


class Watch:
    """Call `look` at least every `patience_s`."""

    def __init__(self, place: Field) -> None:
        self.wakes = [Wake(place.seconds, "power cut")]
        self._field, self._looked_s, self._due_s = place, place.seconds, 0.0
        self._reports = 0

    @property
    def is_asleep(self) -> bool:
        wake = self.wakes[-1]
        return wake.end_s < math.inf == wake.stop_s

    @property
    def patience_s(self) -> float:
        now_s = self._field.seconds
        if self.is_asleep and now_s > self.wakes[-1].end_s + FALLING_ASLEEP_S:
            return max(min(self._due_s - now_s, _LONGEST_GLANCE_S), 1)
        return 1

    def look(self, output: str) -> Wake | None:
        """`output` is what has been printed since the last look. Returns a wake that has begun."""
        place, wake, now_s = self._field, self.wakes[-1], self._field.seconds
        looked_s, self._looked_s = self._looked_s, now_s
        wake.reports += [(now_s, report) for report in place.server.reports[self._reports :]]
        self._reports = len(place.server.reports)
        if line := _SLEEP_LINE.search(output):
            wake.end_s, self._due_s = now_s, now_s + json.loads(line[0])["asleep"] - 1
        if stops := place.stops[len(self.wakes) - 1 :]:
            wake.stop_s, cause = stops[0]
            wake.end_s = min(wake.end_s, wake.stop_s)
            if place.is_running or len(stops) > 1:
                self.wakes.append(Wake(max(wake.stop_s, looked_s), cause))
                return self.wakes[-1]
        elif wake.end_s + FALLING_ASLEEP_S < now_s < self._due_s - FALLING_ASLEEP_S:
            self._note_what_is_on(wake)
        return None

    def _note_what_is_on(self, wake: Wake) -> None:
        place, device = self._field, self._field.receiver.device
        if place.network.station.is_active:
            wake.left_on.setdefault("radio", place.seconds)
        if device and device.standby_s <= 0:
            wake.left_on.setdefault("receiver", place.seconds)
