"""The track log: which fixes go into it, and when it is saved."""

import time

from geofix._viper import const
from geofix.receiver import Fix
from geofix.receiver.calendar import DAY_MS
from geofix.tracker.outputs._logfile import FOLLOWS_LOSS, MARK, LogFile

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# An RP2040 is deaf while it writes to its flash, so a save waits for the end of an epoch, but
# never so long that a power cut could take ten seconds of track.
_SAVE_FROM_MS = const(6000)
_SAVE_BY_MS = const(8000)
_SHORTEST_LOSS_S = const(3)
_LONGEST_NAME = const(64)


def _moved(fix: Fix, mean: "Any") -> Fix:
    """A copy that is at rest at a mean's position."""
    llh = mean.llh()
    if not llh:
        raise ValueError("the mean has no fixes")
    moved = fix.copy()
    moved.quality = getattr(mean, "quality", fix.quality)
    moved.llh, moved.height_mm = llh, llh[2]
    moved.msl_mm = moved.speed_mm_s = moved.course_mdeg = None
    if fix.msl_mm is not None and fix.height_mm is not None:
        moved.msl_mm = llh[2] - fix.height_mm + fix.msl_mm
    return moved


class Log:
    def __init__(self, tracker: "Any") -> None:
        settings = tracker.settings
        self._tracker = tracker
        overwrite = settings["LOG_WHEN_FULL"] != "stop"
        self.file = LogFile(settings["LOG_KB"] * 1024, overwrite, settings["LOG_FOLDER"])
        self.saves = 0
        self._every_ms = round(1000 * (settings["LOG_EVERY_S"] or 0))
        self._every_mm = round(1000 * (settings["LOG_EVERY_M"] or 0))
        if self._every_mm:
            from geofix.local import distance_mm

            self._distance_mm = distance_mm
        self._last, self._last_s = Fix(), 0  # that was logged
        self._heard_s = self._gap_s = 0  # the last epoch, and how long after the one before it
        self._flags = FOLLOWS_LOSS
        self._waiting_since = time.ticks_ms()
        self._has_failed = False

    def on_fix(self, fix: Fix) -> None:
        if self._ends_a_silence() or not fix.valid:
            self._flags = FOLLOWS_LOSS
        if fix.valid and self._is_due(fix):
            self._flags = 0 if self._add(fix, self._flags) else FOLLOWS_LOSS
            self._last_s = self._tracker.seconds
            if self._every_ms or self._every_mm:
                fix.copy(self._last)
        is_urgent = self.file.is_nearly_full() and not self._has_failed
        if is_urgent or (self._has_waited(_SAVE_FROM_MS) and not self._tracker.uart.any()):
            self.flush()

    def tick(self) -> None:
        if self._has_waited(_SAVE_BY_MS):
            self.flush()

    def mark(self, fix: Fix, name: "str | None" = None, mean: "Any" = None) -> None:
        if self.file.is_nearly_full():
            self.flush()
        details = (
            fix.horizontal_accuracy_mm or fix.accuracy_mm,
            fix.vertical_accuracy_mm,
            fix.correction_age_ms,
            mean and mean.count,
            mean and mean.spread_mm(),
            None if name is None else str(name)[:_LONGEST_NAME],
        )
        self._add(_moved(fix, mean) if mean else fix, MARK)
        self.file.describe(details)
        self.flush()

    def flush(self) -> None:
        self._waiting_since, self._has_failed = time.ticks_ms(), True
        self.saves += 1
        self.file.flush()
        self._has_failed = False

    def close(self) -> None:
        self.flush()

    def _ends_a_silence(self) -> bool:
        """A receiver that is set to a slow rate has long gaps too, but even ones."""
        usual_s, self._gap_s = self._gap_s, self._tracker.seconds - self._heard_s
        self._heard_s += self._gap_s
        return self._gap_s >= _SHORTEST_LOSS_S and 2 * self._gap_s > 3 * usual_s

    def _is_due(self, fix: Fix) -> bool:
        last = self._last
        if self._flags or not last.valid or not (self._every_ms or self._every_mm):
            return True
        if fix.time_ms is None or last.time_ms is None:
            passed_ms = 1000 * (self._tracker.seconds - self._last_s)
        else:
            passed_ms = (fix.time_ms - last.time_ms) % DAY_MS
        if 0 < self._every_ms <= passed_ms:
            return True
        return self._every_mm > 0 and self._distance_mm(last, fix) >= self._every_mm

    def _add(self, fix: Fix, flags: int) -> bool:
        if self.file.is_empty():
            self._waiting_since = time.ticks_ms()
        return self.file.add(fix, flags)

    def _has_waited(self, ms: int) -> bool:
        waited_ms = time.ticks_diff(time.ticks_ms(), self._waiting_since)
        return not 0 <= waited_ms < ms and not self.file.is_empty()
