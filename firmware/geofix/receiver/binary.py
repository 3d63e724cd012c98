"""For binary protocols: reading integers without the heap, and keeping GPS time."""

from geofix._viper import const, load
from geofix.receiver._calendar import from_days

load("geofix.receiver._words")
from geofix.receiver._words import integer as integer
from geofix.receiver._words import put_position as put_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver.epoch import Epoch

# Forms for `integer`. They are little-endian, unless BIG_ENDIAN is added.
U16 = const(2)
U32 = const(4)
I8 = const(9)
I16 = const(10)
I32 = const(12)
BIG_ENDIAN = const(16)
# Layouts for `put_position`, to which it may be added too.
XYZ = const(0)
LAT_LON = const(2)
LON_LAT = const(3)

WEEK_MS = const(604_800_000)
_DAY_MS = const(86_400_000)
_GPS_START_DAYS = const(3657)  # 6 January 1980
_LAST_WEEK = const(11_000)  # about the year 2190
_SAME_INSTANT_MS = const(10)  # NMEA gives hundredths of a second
_FEWEST_LEAP_S = const(10)
_MOST_LEAP_S = const(30)


def gps_time(epoch: "Epoch") -> "GpsTime":
    """The one that all of a decoder's protocols share."""
    if epoch.gps_time is None:
        epoch.gps_time = GpsTime(epoch)
        epoch.finishers.insert(0, epoch.gps_time.finish)
    return epoch.gps_time


class GpsTime:
    """Matches times of week with UTC, which is behind by the leap seconds."""

    def __init__(self, epoch: "Epoch") -> None:
        self._epoch = epoch
        self._leap_ms = 18_000
        self._stated = False
        self._suspected_ms = 0

    def state_leap(self, leap_ms: int) -> None:
        self._leap_ms = leap_ms
        self._stated = True

    def admit(self, kind: int, week_ms: int, says: int) -> bool:
        epoch = self._epoch
        same = None
        if epoch.week_ms is not None:
            same = week_ms == epoch.week_ms
        elif epoch.utc_ms is not None:
            same = self.agrees(None, week_ms)
        if not epoch.admit(kind, same, says):
            return False
        epoch.week_ms = week_ms
        return True

    def agrees(self, utc_ms: "Any", week_ms: "Any") -> bool:
        """Whether a message's time, in one form, is the epoch's, which is in the other."""
        epoch = self._epoch
        ahead_ms = epoch.week_ms - utc_ms if week_ms is None else week_ms - epoch.utc_ms
        ahead_ms = (ahead_ms + _SAME_INSTANT_MS - 1) % _DAY_MS
        leap_ms = ahead_ms - ahead_ms % 1000
        if ahead_ms - leap_ms >= 2 * _SAME_INSTANT_MS - 1:
            return False
        if leap_ms == self._leap_ms:
            self._suspected_ms = 0
        elif not self._stated and _FEWEST_LEAP_S <= leap_ms // 1000 <= _MOST_LEAP_S:
            # After a cold start a receiver uses the leap seconds that it was built with. That
            # shows when its time seems to run backwards from one protocol to the other.
            if (leap_ms > self._leap_ms) == (week_ms is None):
                self._leap_ms = self._suspected_ms or leap_ms
                self._suspected_ms = 0
            elif not epoch.closed:
                self._suspected_ms = leap_ms
        return leap_ms == self._leap_ms

    def offer_week(self, week: "int | None") -> None:
        """Date the epoch from its GPS week, unless it has a date."""
        epoch = self._epoch
        fix = epoch.fix
        if fix.date is None and week is not None and 0 <= week < _LAST_WEEK:
            utc_ms = (epoch.week_ms or 0) - self._leap_ms
            if fix.time_ms is None:
                fix.time_ms = utc_ms % _DAY_MS
            # The day of the time in hand, which may be a leap second or rounded otherwise.
            days = (utc_ms - fix.time_ms + _DAY_MS // 2) // _DAY_MS
            fix.date = from_days(_GPS_START_DAYS + week * 7 + days)

    def finish(self, epoch: "Epoch") -> None:
        if epoch.fix.valid and epoch.fix.time_ms is None and epoch.week_ms is not None:
            epoch.fix.time_ms = (epoch.week_ms - self._leap_ms) % _DAY_MS
