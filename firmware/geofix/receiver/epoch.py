"""Gathers the messages of one instant into a Fix, and decides when that instant is over."""

from geofix._core.kernel import TO_ECEF, TO_LLH, convert, copy_words
from geofix._viper import const
from geofix.precise import words
from geofix.receiver._calendar import from_days, to_days
from geofix.receiver._fix import Fix, clear, clear_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# What a message says about the fix.
NO_FIX = const(0)
FIX = const(1)
UNSURE = const(2)  # it has a place for a position, but no flag
SILENT = const(3)  # it is about something else. An epoch of only these is not reported

# A position's resolution is in micrometres, and an epoch keeps the finest.
FINEST = const(100)  # that six words can hold
_NONE_YET = const(0x3FFFFFFF)

_DAY_MS = const(86_400_000)
_ROLLOVER_DAYS = const(1024 * 7)
_DATE_LASTS_MS = const(600_000)
_HEIGHT = const(2)  # words of an llh
_HEIGHT_TENTHS = const(5)
_UNKNOWN = const(-0x40000000)
_ESTIMATED = const(6)  # the quality of dead reckoning


class Epoch:
    """A parser checks a whole message, calls an `admit` method, and only then fills in `fix`.

    `kind` is the message's bit. When its time cannot tell, a repeat begins a new epoch.
    """

    closed: bool
    seen: int  # the kinds of message that it has had
    utc_ms: "int | None"
    week_ms: "int | None"
    verdict: int  # the lowest that any message says, so one NO_FIX outweighs the rest
    plausible: bool  # an UNSURE position looks like a fix
    ecef_step: int
    angle_step: int
    _height_step: int
    _msl_step: int

    def __init__(self, on_fix: "Callable[[Fix], object]", earliest_date: int) -> None:
        self.on_fix = on_fix
        self.earliest_date = earliest_date
        self.fix = Fix()
        self.staged = words()  # a parser puts a position here, and then offers it
        self.serial = 0  # changes with each epoch
        self.late = False  # a message came after its epoch had been closed
        self.error: Exception | None = None  # the first that a user's function raised
        self.gps_time: Any = None  # binary.GpsTime, once a protocol has needed it
        self._turner: Any = None
        self.finishers: list[Any] = []  # each is given the epoch just before it is reported
        self.heard_at: int | None = None  # a Reader's ticks, from before the bytes in hand came
        self.last_date: int | None = None
        self._last_ms = 0
        self._derived = words()
        self._kinds = 1  # the next free bit
        _begin(self)
        # A method is sought among the attributes first, and a search that fails is a slow one.
        for name in "admit admit_utc admit_untimed offer_angles offer_height".split():
            setattr(self, name, getattr(self, name))

    def new_kinds(self, count: int) -> int:
        """Hands out a bit for each of a protocol's kinds of message. Returns the lowest."""
        self._kinds <<= count
        return self._kinds >> count

    def admit_untimed(self, kind: int) -> bool:
        """For a message that has no time, and so belongs with the one before it."""
        if self.closed:
            if not self.seen & kind:
                self.late = True
                return False
            _begin(self)
        self.seen |= kind
        return True

    def admit_utc(self, kind: int, utc_ms: "int | None", exact: int, says: int) -> bool:
        """`exact`: the time has decimals. Without them, several epochs a second look alike."""
        if utc_ms is None:
            return self.admit(kind, None, says)
        same = None
        if self.utc_ms is not None:
            same = utc_ms == self.utc_ms
        elif self.week_ms is not None:
            same = self.gps_time.agrees(utc_ms, None)
        if same and not exact:
            same = None
        if not self.admit(kind, same, says):
            return False
        self.utc_ms = self.fix.time_ms = utc_ms
        return True

    def admit(self, kind: int, same: "bool | None", says: int) -> bool:
        """`same`: whether the message's time is this epoch's, or None if there is no telling."""
        repeated = self.seen & kind
        if same is None:
            same = not repeated and says + self.verdict != FIX + NO_FIX
        if not same or (self.closed and repeated):
            self.close()
            _begin(self)
        elif self.closed:
            self.late = True
            return False
        self.seen |= kind
        if says < self.verdict:
            if self.verdict == SILENT:
                self.fix._heard_at = self.heard_at
            self.verdict = says
        return True

    def offer_ecef(self, step: int) -> None:
        """`staged` holds an ECEF position of this resolution."""
        if step < self.ecef_step:
            self.ecef_step = step
            copy_words(self.staged, self.fix._ecef)

    def offer_angles(self, step: int) -> None:
        """`staged` holds a latitude and a longitude of this resolution."""
        if step < self.angle_step:
            self.angle_step = step
            llh = self.fix._llh
            self.staged[_HEIGHT] = llh[_HEIGHT]
            self.staged[_HEIGHT_TENTHS] = llh[_HEIGHT_TENTHS]
            copy_words(self.staged, llh)

    def offer_height(self, step: int, mm: "int | None", tenths: int) -> None:
        """Above the ellipsoid: millimetres, and tenths of one to add to them."""
        if mm is not None and step < self._height_step:
            self._height_step = step
            llh = self.fix._llh
            llh[_HEIGHT] = mm + tenths // 10
            llh[_HEIGHT_TENTHS] = tenths % 10

    def offer_sea_level(self, step: int, mm: "int | None") -> None:
        if mm is not None and step < self._msl_step:
            self._msl_step = step
            self.fix.msl_mm = mm

    def offer_ecef_velocity(self, x: "int | None", y: "int | None", z: "int | None") -> None:
        """In mm/s. Turning it to east, north and up takes code that is loaded only if needed."""
        if self._turner is None:
            from geofix.receiver._motion import Turner

            self._turner = Turner(self)
        self._turner.take(x, y, z)

    def close(self) -> None:
        if self.closed or self.verdict == SILENT:
            return
        self.closed = True
        fix = self.fix
        believed = self.plausible if self.verdict == UNSURE else self.verdict
        if believed and _complete_position(self):
            fix.valid = True
            if fix.quality == _ESTIMATED:
                fix.dead_reckoning = True
            if fix.mode == 1 or fix.quality == _ESTIMATED:
                fix.mode = 2
        else:
            clear_position(fix)
            fix.mode = 1
            fix.quality = 0
        if self.finishers:
            for finish in self.finishers:
                finish(self)
        _complete_date(self)
        self.tell(self.on_fix, fix)

    def tell(self, handler: "Any", value: object) -> None:
        """Call a user's function. What it raises is held until the bytes in hand are used."""
        try:
            handler(value)
        except Exception as error:
            self.error = self.error or error

    def raise_error(self) -> None:
        error, self.error = self.error, None
        if error:
            raise error


# These are functions because MicroPython finds a function much sooner than a method.
def _begin(epoch: Epoch) -> None:
    clear(epoch.fix)
    epoch.serial = epoch.serial % _NONE_YET + 1
    epoch.closed = False
    epoch.seen = 0
    epoch.utc_ms = None
    epoch.week_ms = None
    epoch.verdict = SILENT
    epoch.plausible = False
    epoch.ecef_step = epoch.angle_step = epoch._height_step = epoch._msl_step = _NONE_YET


def _complete_position(epoch: Epoch) -> bool:
    fix = epoch.fix
    finer = epoch.ecef_step < epoch.angle_step
    needed = finer or (epoch.ecef_step < _NONE_YET and epoch._height_step == _NONE_YET)
    if needed and convert(fix._ecef, epoch._derived, TO_LLH):
        if finer:
            copy_words(epoch._derived, fix._llh)
            fix.ecef = fix._ecef
        epoch.offer_height(0, epoch._derived[_HEIGHT], epoch._derived[_HEIGHT_TENTHS])
    if fix.ecef is None and epoch.angle_step == _NONE_YET:
        return False
    fix.llh = fix._llh
    complete_height(epoch)
    return True


def complete_height(epoch: Epoch) -> None:
    """Work out what follows from the height that has been offered."""
    fix = epoch.fix
    llh = fix._llh
    if epoch._height_step == _NONE_YET:
        llh[_HEIGHT] = _UNKNOWN
        llh[_HEIGHT_TENTHS] = 0
        return
    fix.height_mm = llh[_HEIGHT] + (llh[_HEIGHT_TENTHS] + 5) // 10
    if fix.ecef is None and convert(llh, fix._ecef, TO_ECEF):
        fix.ecef = fix._ecef


def _complete_date(epoch: Epoch) -> None:
    fix = epoch.fix
    while fix.date is not None and fix.date < epoch.earliest_date:
        # Without a fix an early date is the receiver's default, not a rolled-over week.
        fix.date = from_days(to_days(fix.date) + _ROLLOVER_DAYS) if fix.valid else None
    if fix.time_ms is None:
        return
    now_ms = fix.time_ms if fix.time_ms < _DAY_MS else _DAY_MS - 1  # in a leap second
    # Many receivers send the date less often than the position.
    if not fix.date and epoch.last_date and (now_ms - epoch._last_ms) % _DAY_MS <= _DATE_LASTS_MS:
        fix.date = epoch.last_date
        if now_ms < epoch._last_ms:
            fix.date = from_days(to_days(fix.date) + 1)
    epoch.last_date = fix.date
    epoch._last_ms = now_ms
