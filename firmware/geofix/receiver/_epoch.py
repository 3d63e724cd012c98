"""Gathers the messages of one instant into a Fix, and decides when that instant is over."""

from geofix._viper import const
from geofix.precise import words
from geofix.precise._kernel import TO_ECEF, TO_LLH, convert
from geofix.receiver._calendar import from_days, to_days
from geofix.receiver._fix import Fix
from geofix.receiver._scanner import copy_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_DAY_MS = const(86400000)
_SAME_INSTANT_MS = const(10)  # NMEA gives hundredths of a second
_ROLLOVER_DAYS = const(7168)  # 1024 weeks
_UNKNOWN = const(-0x40000000)
# Each kind of message has a bit. These are the bits of kinds that say where the receiver is, or
# that it is lost: an epoch with none of them is not reported.
_TELLING = const(0xFFF)


class Epoch:
    """A parser checks a whole message, calls an `admit` method, and only then fills in `fix`.

    Positions come with a rank, the finest highest, and the highest is kept.
    """

    def __init__(self, on_fix: "Callable[[Fix], object]", earliest_date: int) -> None:
        self.on_fix = on_fix
        self.earliest_date = earliest_date
        self.fix = Fix()
        self.staged = words()  # a position on its way in
        self._derived = words()
        self.leap_ms = 18000  # GPS time less UTC, until the receiver says otherwise
        self.has_status = False  # the stream has PVT, SOL or STATUS
        self.late = 0
        self.answer: int | None = None
        self._begin()

    def _begin(self) -> None:
        self.fix._clear()
        self.seen = 0
        self.closed = False
        self.utc_ms: int | None = None
        self.week_ms: int | None = None
        self.verdict: bool | None = None
        self.plausible = False  # a position with no flag looks like a fix
        self.ecef_rank = self.angle_rank = self.height_rank = self.msl_rank = 0

    def admit_untimed(self, kind: int) -> bool:
        """For a sentence that has no time, and so belongs with the one before it."""
        if self.closed:
            if not self.seen & kind:
                self.late += 1
                return False
            self._begin()
        self.seen |= kind
        return True

    def admit_nmea(self, kind: int, utc_ms: "int | None", exact: int, says: "bool | None") -> bool:
        """`exact`: the time has decimals. Without them, several epochs a second look alike."""
        same = None
        if utc_ms is not None:
            if self.utc_ms is not None:
                same = utc_ms == self.utc_ms
            elif self.week_ms is not None:
                same = self._is_one_instant(utc_ms, self.week_ms)
        if not self._admit(kind, same if exact or not same else None, says):
            return False
        if utc_ms is not None:
            self.utc_ms = self.fix.time_ms = utc_ms
        return True

    def admit_ubx(self, kind: int, week_ms: int, says: "bool | None") -> bool:
        same = None
        if self.week_ms is not None:
            same = week_ms == self.week_ms
        elif self.utc_ms is not None:
            same = self._is_one_instant(self.utc_ms, week_ms)
        if not self._admit(kind, same, says):
            return False
        self.week_ms = week_ms
        return True

    def _is_one_instant(self, utc_ms: int, week_ms: int) -> bool:
        apart_ms = (week_ms - self.leap_ms - utc_ms + _SAME_INSTANT_MS - 1) % _DAY_MS
        return apart_ms < 2 * _SAME_INSTANT_MS - 1

    def _admit(self, kind: int, same: "bool | None", says: "bool | None") -> bool:
        """`same`: whether the message's time is this epoch's, or None if there is no telling."""
        repeated = self.seen & kind
        if same is None:
            agrees = says is None or self.verdict is None or says == self.verdict
            same = agrees and not repeated
        if not same or (self.closed and repeated):
            self.close()
            self._begin()
        elif self.closed:
            self.late += 1
            return False
        self.seen |= kind
        if says is not None and self.verdict is not False:  # one "no fix" outweighs the rest
            self.verdict = says
        return True

    def take_ecef(self, rank: int) -> None:
        if rank > self.ecef_rank:
            self.ecef_rank = rank
            copy_words(self.staged, self.fix._ecef)

    def take_angles(self, rank: int) -> None:
        if rank > self.angle_rank:
            self.angle_rank = rank
            llh, staged = self.fix._llh, self.staged
            staged[2] = llh[2]
            staged[5] = llh[5]
            copy_words(staged, llh)

    def take_heights(
        self, rank: int, height_mm: "int | None", tenths: int, msl_mm: "int | None"
    ) -> None:
        if height_mm is not None and rank > self.height_rank:
            self.height_rank = rank
            llh = self.fix._llh
            llh[2] = height_mm + tenths // 10
            llh[5] = tenths % 10
        if msl_mm is not None and rank > self.msl_rank:
            self.msl_rank = rank
            self.fix.msl_mm = msl_mm

    def close(self) -> None:
        if self.closed or not self.seen & _TELLING:
            return
        self.closed = True
        fix = self.fix
        believed = self.plausible if self.verdict is None else self.verdict
        if believed and self._complete_position():
            fix.valid = True
            if fix.mode == 1:
                fix.mode = None
            if fix.time_ms is None and self.week_ms is not None:
                fix.time_ms = (self.week_ms - self.leap_ms) % _DAY_MS
        else:
            fix._clear_position()
            fix.mode = 1
            fix.quality = 0
        while fix.date is not None and fix.date < self.earliest_date:
            # Without a fix an early date is the receiver's default, not a rolled-over week.
            later = to_days(fix.date) + _ROLLOVER_DAYS
            fix.date = from_days(later) if fix.valid else None
        self.on_fix(fix)

    def _complete_position(self) -> bool:
        fix, derived = self.fix, self._derived
        llh = fix._llh
        finer = self.ecef_rank > self.angle_rank
        needed = finer or (self.ecef_rank and not self.height_rank)
        if needed and convert(fix._ecef, derived, TO_LLH):
            if finer:
                copy_words(derived, llh)
                fix.ecef = fix._ecef
            self.take_heights(9, derived[2], derived[5], None)
        if not (fix.ecef or self.angle_rank):
            return False
        fix.llh = llh
        if not self.height_rank:
            llh[2] = _UNKNOWN
            llh[5] = 0
            return True
        fix.height_mm = llh[2] + (llh[5] + 5) // 10
        if fix.ecef or convert(llh, fix._ecef, TO_ECEF):
            fix.ecef = fix._ecef
        return True
