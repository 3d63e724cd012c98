"""For binary protocols: reading integers without the heap, and keeping GPS time."""

from geofix._viper import const, load
from geofix.receiver.calendar import DAY_MS, MINUTE_MS, from_days
from geofix.receiver.epoch import times_agree

TYPE_CHECKING = False
if TYPE_CHECKING:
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

LONGEST_READ = const(100)  # a longer payload is passed over like noise, unless it is wanted
WEEK_MS = const(604_800_000)
_GPS_START_DAYS = const(3657)  # 6 January 1980
_LAST_WEEK = const(11_000)  # about the year 2190
_SAME_INSTANT_MS = const(10)  # NMEA gives hundredths of a second
_FEWEST_LEAP_S = const(10)
_MOST_LEAP_S = const(30)
_MOST_TYPES = const(11)  # of message, which UBX has

_viper = load("geofix.receiver._binary_viper")
integer = _viper.integer
put_position = _viper.put_position
frame_ubx = _viper.frame_ubx


def maker_bit(epoch: "Epoch") -> int:
    """The lowest of the bits that geofix's binary protocols share, as no receiver speaks two."""
    epoch.maker_bit = epoch.maker_bit or epoch.new_kinds(_MOST_TYPES)
    return epoch.maker_bit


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
        self._is_stated = False
        self._suspected_ms = 0
        self._next_leap_ms = 0  # for when the leap second that has been seen is over
        self._resolution_ms = 1  # of the epoch's time of week

    def state_leap(self, leap_ms: int) -> None:
        self._leap_ms, self._is_stated = leap_ms, True
        self._suspected_ms = self._next_leap_ms = 0

    def state_both(self, week_ms: int, utc_ms: int) -> None:
        """Learn the leap seconds from a message that has its time in both forms."""
        leap_ms = (week_ms - utc_ms + 500) % DAY_MS // 1000 * 1000
        if leap_ms < MINUTE_MS:
            self.state_leap(leap_ms)

    def admit(self, message_bit: int, week_ms: int, status: int, resolution_ms: int = 1) -> bool:
        """As `Epoch.admit`, for a message with a time of week."""
        is_same = week_ms == self._epoch.week_ms or self._is_the_epochs(week_ms, resolution_ms)
        if not self._epoch.admit(message_bit, is_same, status):
            return False
        if self._epoch.week_ms is None or resolution_ms < self._resolution_ms:
            self._epoch.week_ms, self._resolution_ms = week_ms, resolution_ms
        return True

    def _is_the_epochs(self, week_ms: int, resolution_ms: int) -> "bool | None":
        epoch = self._epoch
        if epoch.week_ms is not None:
            return times_agree(week_ms, resolution_ms, epoch.week_ms, self._resolution_ms)
        if epoch.utc_ms is not None:
            return self.agrees(epoch.utc_ms, epoch.utc_resolution_ms, week_ms)
        return None

    def agrees(self, utc_ms: int, utc_resolution_ms: int, week_ms: int) -> bool:
        """Whether these are one instant. The epoch has one of them, and a new message the other."""
        if utc_ms >= DAY_MS:
            self._next_leap_ms = self._next_leap_ms or self._leap_ms + 1000
        elif self._next_leap_ms:
            self._leap_ms, self._next_leap_ms = self._next_leap_ms, 0
        if utc_resolution_ms > _SAME_INSTANT_MS:  # too coarse to tell anything of leap seconds
            return times_agree(utc_ms, utc_resolution_ms, (week_ms - self._leap_ms) % DAY_MS, 1)
        ahead_ms = (week_ms - utc_ms + _SAME_INSTANT_MS - 1) % DAY_MS
        leap_ms = ahead_ms - ahead_ms % 1000
        if ahead_ms - leap_ms >= 2 * _SAME_INSTANT_MS - 1:
            return False
        if leap_ms == self._leap_ms:
            if self._epoch.closed:  # the pause says that the other pairing is the true one
                self._leap_ms = self._suspected_ms or leap_ms
            self._suspected_ms = 0
        elif not self._is_stated and _FEWEST_LEAP_S <= leap_ms // 1000 <= _MOST_LEAP_S:
            # After a cold start a receiver uses the leap seconds that it was built with. That
            # shows when its time seems to run backwards from one protocol to the other, or when
            # the same other number comes twice.
            if leap_ms == self._suspected_ms or (leap_ms > self._leap_ms) == (
                self._epoch.week_ms is not None
            ):
                self._leap_ms = self._suspected_ms or leap_ms
                self._suspected_ms = 0
            elif not self._epoch.closed:
                self._suspected_ms = leap_ms
        return leap_ms == self._leap_ms

    def offer_week(self, week: "int | None") -> None:
        """Date the epoch from its GPS week, unless it has a date."""
        fix = self._epoch.fix
        if fix.date is None and week is not None and 0 <= week < _LAST_WEEK:
            utc_ms = (self._epoch.week_ms or 0) - self._leap_ms
            if fix.time_ms is None:
                fix.time_ms = utc_ms % DAY_MS
            # The day of the time in hand, which may be a leap second or rounded otherwise.
            days = (utc_ms - fix.time_ms + DAY_MS // 2) // DAY_MS
            fix.date = from_days(_GPS_START_DAYS + week * 7 + days)

    def finish(self, epoch: "Epoch") -> None:
        if epoch.fix.valid and epoch.fix.time_ms is None and epoch.week_ms is not None:
            epoch.fix.time_ms = (epoch.week_ms - self._leap_ms) % DAY_MS
