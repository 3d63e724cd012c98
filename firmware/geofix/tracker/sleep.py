"""A tracker on a battery: it wakes, gets one good fix, has that logged and reported, and sleeps.

Every wake is a restart, so all that one wake tells the next goes through the state file.
"""

import time

import machine

from geofix._viper import const
from geofix.receiver import BAUD_RATES
from geofix.receiver.fix import ESTIMATED
from geofix.receiver.setup.standby import WAKING_BYTES, all_commands, silences
from geofix.tracker import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix
    from geofix.tracker import Tracker

# The waits for a fix and for the server. Each halves with every wake in a row on which it fails.
_LONGEST_SEARCH_S = const(120)
_LONGEST_SENDING_S = const(60)
_SHORTEST_WAIT_S = const(10)
_MOST_HALVINGS = const(8)  # since a machine's shift wraps round
# A receiver whose orbits have gone stale needs over 30 s, so short waits alone would never end.
_RETRY_S = const(60)
_RETRY_EVERY_S = const(7200)

_GOOD_HDOP_X100 = const(250)
_GOOD_ACCURACY_MM = const(25_000)
_GOOD_FIXES = const(3)  # in a row, since the first after a standby are the worst
_POOR_WILL_DO_S = const(30)  # after the first valid fix
_BELIEVED_FIXES = const(2)  # in a row
_JUDGED_FIXES = const(6)  # from which a fence can tell that the tracker moves

_ATTENDED_S = const(60)  # awake after a power-up or a press, for the display and the host's tools
_LAST_BYTES_MS = const(200)  # to the receiver and the console
_LONGEST_DOZE_MS = const(3_600_000)  # a Pico raises past 71 minutes
_BUTTON_DOZE_MS = const(250)
_RESTART_MS = const(10)
_DAY_S = const(86_400)
_IS_ESP32 = hasattr(machine, "wake_reason")


class Sleep(Part):
    """The fences, before it in the table, see every fix. The parts after it get only the good one.

    While somebody attends to the tracker, they get every fix from that one on.
    """

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker, self._period_s = tracker, tracker.settings["SLEEP_S"]
        self._kept: dict[str, Any] = {}  # by the last wake
        self._attended_until_s = 0 if _woke_by_its_timer() else _ATTENDED_S
        self._first_valid_s: int | None = None
        self._last_valid_s = self._first_heard_baud = 0
        self._good = self._believed = self._progress = self._progress_s = 0
        self._has_fix = self._has_searched = self._has_told_alive = False
        self._was_pressed = True  # so a button that is stuck down makes no press at each wake
        tracker.uart.write(WAKING_BYTES)

    def on_start(self) -> None:
        if _IS_ESP32 and (button := self._button()):
            button.init(hold=False)

    def on_fix(self, fix: "Fix") -> None:
        self._first_heard_baud = self._first_heard_baud or self._tracker.line.baud
        if self._has_fix:
            fix.valid = fix.valid and self._tracker.seconds < self._attended_until_s
            return
        self._has_fix = fix.valid = self._is_the_one(fix)
        if fix.valid and (now := fix.datetime()):
            machine.RTC().datetime(now)

    def _is_the_one(self, fix: "Fix") -> bool:
        if not fix.valid or fix.quality == ESTIMATED:
            self._good = self._believed = 0
            return False
        now_s, plausibility = self._tracker.seconds, self._tracker.plausibility
        if self._first_valid_s is None:
            self._first_valid_s = now_s
        self._last_valid_s = now_s
        is_good = (fix.hdop_x100 or 0) <= _GOOD_HDOP_X100
        is_good &= (fix.horizontal_accuracy_mm or 0) <= _GOOD_ACCURACY_MM
        self._good = self._good + 1 if is_good else 0
        self._believed = 0 if plausibility and plausibility.is_wild else self._believed + 1
        will_do = self._good >= _GOOD_FIXES or now_s - self._first_valid_s >= _POOR_WILL_DO_S
        is_judged = not self._tracker.fences or self._tracker.fences.judged >= _JUDGED_FIXES
        return will_do and is_judged and self._believed >= _BELIEVED_FIXES

    def tick(self) -> None:
        tracker, button = self._tracker, self._button()
        is_pressed = bool(button) and not button.value()
        if is_pressed and not self._was_pressed:
            self._attended_until_s = tracker.seconds + _ATTENDED_S
        self._was_pressed = is_pressed
        if not self._has_searched:
            if not self._has_fix and tracker.seconds < self._end_of_search_s():
                return
            self._has_searched = True
            if tracker.fences:
                tracker.fences.conclude()
        if not self._is_sending() and tracker.seconds >= self._attended_until_s:
            self._sleep()

    def _button(self) -> "Any":
        return getattr(self._tracker.parts.get("button"), "pin", None)

    def _patience_s(self, longest_s: int, failures: str) -> int:
        count = self._kept.get(failures, 0)
        wakes_a_retry = max(_RETRY_EVERY_S // self._period_s, 1)
        least_s = _SHORTEST_WAIT_S if count % wakes_a_retry else _RETRY_S
        return int(max(longest_s >> min(count, _MOST_HALVINGS), least_s))

    def _end_of_search_s(self) -> int:
        """The wait begins afresh with each valid fix, but not for ever."""
        patience_s = self._patience_s(_LONGEST_SEARCH_S, "no fix")
        return min(self._last_valid_s + patience_s, (self._first_valid_s or 0) + _LONGEST_SEARCH_S)

    def _is_sending(self) -> bool:
        """The wait begins afresh when the link first comes up, and with each report that goes."""
        reporter, now_s = self._tracker.reporter, self._tracker.seconds
        if not reporter:
            return False
        if not (self._has_fix or self._has_told_alive or reporter.waiting):
            self._has_told_alive = True
            reporter.report_alive()
        if (progress := reporter.sent + reporter.link.is_up) > self._progress:
            self._progress, self._progress_s = progress, now_s
        patience_s = self._patience_s(_LONGEST_SENDING_S, "no server")
        return bool(reporter.waiting) and now_s - self._progress_s < patience_s

    def _sleep(self) -> None:
        """Whatever fails on the way, it sleeps."""
        tracker, kept = self._tracker, self._kept.copy()
        seconds = max(self._period_s - tracker.seconds, self._period_s // 2)
        if tracker.console:
            times = {"awake": tracker.seconds, "asleep": seconds}
            tracker.guard("sleep", tracker.console.tell, "SLEEP", times)
        tracker.close()
        tracker.guard("sleep", self._note_the_outcome, kept, seconds)
        try:
            tracker.guard("sleep", self._stop_the_receiver, kept, seconds)
            self._keep(kept)
            _darken(tracker.display)
            time.sleep_ms(_LAST_BYTES_MS)
            button = None if self._was_pressed else self._button()
            if _IS_ESP32:
                _sleep_deeply(1000 * seconds, button)
            if _doze(1000 * seconds, button):
                self._keep(dict(kept, attended=True))
        except KeyboardInterrupt:
            tracker.uart.write(WAKING_BYTES)  # the next program may know nothing of the standby
            self._keep(dict(kept, attended=True))  # to a Pico, the host's restart is like a wake
            raise
        machine.deepsleep(_RESTART_MS)

    def _note_the_outcome(self, kept: "dict[str, Any]", sleep_s: int) -> None:
        reporter, fences = self._tracker.reporter, self._tracker.fences
        is_unheard = reporter and reporter.waiting and not reporter.sent
        for failures, has_failed in (("no fix", not self._has_fix), ("no server", is_unheard)):
            kept[failures] = kept.get(failures, 0) + 1 if has_failed else 0
        kept["baud"] = self._first_heard_baud or kept.get("baud")
        kept["doubts"] = fences and fences.doubts(sleep_s)
        # A Pico's clock starts again at each wake, and with no fix, TLS has nothing else to go by.
        clock_s = int(time.time()) + sleep_s
        if kept != self._kept or abs(clock_s - kept.get("clock", 0)) > _DAY_S:
            kept["clock"] = clock_s

    def _stop_the_receiver(self, kept: "dict[str, Any]", seconds: int) -> None:
        """The first wake tries each maker's command, and the others send the one that worked."""
        reader, commands = self._tracker.reader, all_commands(seconds)
        if kept.get("standby") is not None:
            if not self._tracker.line.heard:
                self._go_to_the_known_baud()
            reader.uart.write(commands[kept["standby"]])
        elif "standby" not in kept and self._tracker.line.message_due_ms:
            kept["standby"] = None
            for index, command in enumerate(commands):
                if silences(reader, command, gap_s=self._tracker.gap_s):
                    kept["standby"] = index
                    return
            raise OSError("the receiver takes no standby, so it stays on")

    def _go_to_the_known_baud(self) -> None:
        """A hunt through all the rates takes longer than the shortest wake."""
        line, baud = self._tracker.line, self._kept.get("baud", 0)
        if baud != line.baud and baud in BAUD_RATES and not self._tracker.settings["BAUD"]:
            line.open(baud)

    def _keep(self, kept: "dict[str, Any]") -> None:
        if kept != self._kept:
            state: Any = self._tracker.parts["state"]
            self._kept = kept
            self._tracker.guard("state", state.save)

    def give_state(self, state: "dict[str, Any]") -> None:
        state["sleep"] = self._kept

    def take_state(self, state: "dict[str, Any]") -> None:
        """Whoever attends to it may have changed anything, so then only the clock still holds."""
        kept, fences = state.pop("sleep", {}), self._tracker.fences
        if kept.get("clock", 0) > time.time():
            clock = time.gmtime(kept["clock"])
            machine.RTC().datetime(clock[:3] + (clock[6],) + clock[3:6] + (0,))
        if kept.get("attended"):
            self._attended_until_s = _ATTENDED_S
        # A count that is no count would make every tick fail, and the tracker would never sleep.
        is_sound = all(kept.get(failures, 0) >= 0 for failures in ("no fix", "no server"))
        if is_sound and not self._attended_until_s:
            self._kept = kept
            self._go_to_the_known_baud()
            if fences:
                fences.wake(kept.get("doubts") or {}, _GOOD_FIXES)


def _woke_by_its_timer() -> bool:
    if _IS_ESP32:
        return bool(machine.wake_reason() == machine.TIMER_WAKE)  # type: ignore[attr-defined]
    return machine.reset_cause() != machine.PWRON_RESET


def _darken(display: "Any") -> None:
    try:
        if display:
            display.off()
    except Exception:  # it is not there, which is no fault
        pass


def _sleep_deeply(ms: int, button: "Any") -> None:
    import esp32

    try:
        if button:
            esp32.wake_on_ext0(button, esp32.WAKEUP_ALL_LOW)
            button.init(hold=True)  # or an S2 or S3 drops the pull-up, and wakes at once
    except (AttributeError, ValueError):  # this chip or this pin cannot, which leaves the reset
        pass
    machine.deepsleep(ms)


def _doze(ms: int, button: "Any") -> bool:
    """True if the button ends it. A Pico has no deeper sleep, and any interrupt ends this one."""
    before = time.ticks_ms()
    while ms > 0:
        machine.lightsleep(min(ms, _BUTTON_DOZE_MS if button else _LONGEST_DOZE_MS))
        if button and not button.value():
            return True
        now = time.ticks_ms()
        ms, before = ms - time.ticks_diff(now, before), now
    return False
