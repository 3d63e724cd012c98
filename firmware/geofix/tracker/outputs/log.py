"""The track log: which fixes go into it, and when it is saved."""

import time

from geofix import local
from geofix._viper import const
from geofix.receiver import Fix
from geofix.receiver._copying import copy
from geofix.tracker.outputs._logfile import FOLLOWS_LOSS, MARK, LogFile

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# An RP2040 is deaf while it writes to its flash, so a save waits for the end of an epoch, but
# never so long that a power cut could take ten seconds of track.
_SAVE_FROM_MS = const(6000)
_SAVE_BY_MS = const(8000)
_DAY_MS = const(86_400_000)


class Log:
    def __init__(self, tracker: "Any") -> None:
        setting = tracker.setting
        self._tracker = tracker
        overwrite = setting("LOG_WHEN_FULL") != "stop"
        self.file = LogFile(setting("LOG_KB", 512) * 1024, overwrite, setting("LOG_FOLDER"))
        self.saves = 0
        self._every_ms = round(1000 * (setting("LOG_EVERY_S") or 0))
        self._every_mm = round(1000 * (setting("LOG_EVERY_M") or 0))
        self._last, self._last_s = Fix(), 0
        self._flags = FOLLOWS_LOSS
        self._waiting_since = time.ticks_ms()
        self._has_failed = False

    def _is_due(self, fix: Fix) -> bool:
        last = self._last
        if self._flags or not last.valid or not (self._every_ms or self._every_mm):
            return True
        if fix.time_ms is None or last.time_ms is None:
            passed_ms = 1000 * (self._tracker.seconds - self._last_s)
        else:
            passed_ms = (fix.time_ms - last.time_ms) % _DAY_MS
        if 0 < self._every_ms <= passed_ms:
            return True
        return self._every_mm > 0 and local.distance_mm(last, fix) >= self._every_mm

    def _add(self, fix: Fix, flags: int) -> None:
        if self.file.is_empty():
            self._waiting_since = time.ticks_ms()
        self.file.add(fix, flags)

    def on_fix(self, fix: Fix) -> None:
        if not fix.valid:
            self._flags = FOLLOWS_LOSS
        elif self._is_due(fix):
            self._add(fix, self._flags)
            self._flags, self._last_s = 0, self._tracker.seconds
            if self._every_ms or self._every_mm:
                copy(fix, self._last)
        is_urgent = self.file.is_nearly_full() and not self._has_failed
        if is_urgent or (self._has_waited(_SAVE_FROM_MS) and not self._tracker.uart.any()):
            self.close()

    def mark(self, fix: Fix) -> None:
        self._add(fix, MARK)
        self.close()

    def _has_waited(self, ms: int) -> bool:
        waited_ms = time.ticks_diff(time.ticks_ms(), self._waiting_since)
        return not 0 <= waited_ms < ms and not self.file.is_empty()

    def tick(self) -> None:
        if self._has_waited(_SAVE_BY_MS):
            self.close()

    def close(self) -> None:
        """Save what is in hand."""
        self._waiting_since, self._has_failed = time.ticks_ms(), True
        self.saves += 1
        self.file.save()
        self._has_failed = False
