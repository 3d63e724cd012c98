"""The tracker's loop. Nothing but Ctrl-C ends it, and a fault in one part stops no other."""

import time

import geofix.tracker._parts as _parts
from geofix._heap import FrequentCollection
from geofix._nap import nap
from geofix._settings import Settings
from geofix._viper import const
from geofix.receiver import Fix
from geofix.receiver.wiring import i2c_of
from geofix.tracker._line import Line
from geofix.tracker._room import made_with_room
from geofix.tracker._units import Units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BEAT_MS = const(500)  # how often the line and the clocks are seen to
_NAP_MS = const(20)
_STALE_S = const(3)
_COMPLAIN_EVERY_S = const(60)
_LONGEST_COMPLAINT = const(80)
# What must stay free once a part has loaded: enough to open the log's file, and where the part
# is only for show, enough for a picture's garbage and for the user's own code as well.
_LEAST_ROOM_BYTES = const(10_000)
_AMPLE_ROOM_BYTES = const(16_000)


class Tracker:
    """`board` is a board file's module. Call `run`, or `step` from a loop of your own.

    `is_alone` says that no program but the board file will look at it.
    docs/tracker.md lists what is public.
    """

    def __init__(self, board: "Any", is_alone: bool = False) -> None:
        self.board, self.settings = board, Settings(board)
        self.fixes = self.errors = 0
        self.seconds = self.fix_seconds = self._heard_s = 0  # since the start; the ticks wrap round
        self.fix, self.has_fix = Fix(), False  # the last valid one, and whether it still holds
        self.time_ms: int | None = None
        self.units = Units(self.settings["UNITS"])
        self.left_out: dict[str, Exception] = {}  # the parts that would not load, and why
        self._complained_s: dict[str, int] = {}
        self._takers: list[Any] = []
        self._tickers: list[Any] = [("tracker", self._keep_time)]
        self._closers: list[Any] = []
        self._set_up = self.settings["set_up_receiver"]
        self._room_bytes = _LEAST_ROOM_BYTES
        self._shortage: MemoryError | None = None
        self.console: Any = None
        self.sky: Any = None
        self.trip: Any = None
        self.mean: Any = None
        self.waypoints: Any = None
        with FrequentCollection():
            self._start_the_receiver()
            self._load_the_parts(_parts.is_lean(self.settings, is_alone))
        self._add_the_users_outputs()
        self._spare_ms, self._beat_at = 0, time.ticks_ms()

    def _start_the_receiver(self) -> None:
        settings = self.settings
        self.line = Line(self.board)
        self.reader = self.line.reader
        for protocol in self.line.other_protocols:
            self._load(str(protocol), self.reader.protocol, protocol)
        if settings["CONSOLE"]:
            self.console = self._load_output("console", _parts.console)
        self.i2c = self._guard("I2C", i2c_of, self.board)
        if settings["power_up"]:
            self._guard("power_up", settings["power_up"], self.i2c)
        if settings["mount_log"]:
            self._guard("mount_log", settings["mount_log"])
        self.line.open()

    def _load_the_parts(self, is_lean: bool) -> None:
        """The most needed first, so that a lack of memory costs the least."""
        settings = self.settings
        self.watchdog = self._load_output("watchdog", _parts.watchdog, settings["WATCHDOG_S"])
        self._load_output("mode", _parts.receiver_mode, settings["RECEIVER_MODE"])
        self.log = self._load_output("log", _parts.log, settings["LOG_KB"])
        self.fences = self._load_output("fences", _parts.fences, settings["FENCES"] is not None)
        memory = self._load_output("memory", _parts.memory, settings["REMEMBER"])
        uses_a_network = settings["WIFI"] or settings["REPORT_TO"] or settings["NTRIP"]
        link = self.network = self._load_output("network", _parts.network, uses_a_network)
        self.reporter = self._load_output(
            "reports", _parts.reporter, link and settings["REPORT_TO"]
        )
        self.ntrip = self._load_output("NTRIP", _parts.ntrip, link and settings["NTRIP"])
        self._load_output("NMEA_UART", _parts.nmea_uart, settings["NMEA_UART"])
        self._load_output("NMEA_PORT", _parts.nmea_port, settings["NMEA_PORT"])
        self._load_output("button", _parts.button, settings["BUTTON"] is not None)
        self._load_what_shows(is_lean)
        if memory:
            self._guard("memory", memory.restore)

    def _load_what_shows(self, is_lean: bool) -> None:
        settings, self._room_bytes = self.settings, _AMPLE_ROOM_BYTES
        has_display = settings["make_display"] or (self.i2c and settings["DISPLAY"])
        self.display = self._load_output("display", _parts.display, has_display)
        if not is_lean:
            self._load_trip()
        if settings["CONSOLE_SKY"] or (self.display and not is_lean):
            self._load_sky()
        pages = list(settings["PAGES"]) if self.display else []
        if pages and self.network and not hasattr(self.board, "PAGES"):
            pages.insert(1, "network")
        if pages:
            self._add_page(pages.pop(0))
        # Why there is no fix matters more than a second page.
        self.search = self._load_output("search", _parts.search, self.display or self.console)
        for page in pages:
            self._add_page(page)
        if self.display and self.left_out:
            self.display.notify("Parts left out")

    def _add_page(self, given: "Any") -> None:
        name = (given if isinstance(given, str) else "own") + " page"
        if self._shortage and self.display.pages:  # so that more memory never gives fewer pages
            self.left_out[name] = self._shortage
        page = self._load(name, _parts.page, given, self.settings)
        if page is None:
            return
        if getattr(page, "NEEDS_TRIP", False) and not self._load_trip():
            self.left_out[name] = self.left_out["trip"]
        elif getattr(page, "NEEDS_SKY", False) and not self._load_sky():
            self.left_out[name] = self.left_out["sky"]
        else:
            self.display.pages.append(page)

    def _load_trip(self) -> bool:
        if self.trip is None and (journey := self._load_output("trip", _parts.journey)):
            self.trip, self.mean, self.waypoints = journey.trip, journey.mean, journey.waypoints
        return self.trip is not None

    def _load_sky(self) -> bool:
        if self.sky is None and (watch := self._load_output("sky", _parts.sky_watch)):
            self.sky = watch.sky
        return self.sky is not None

    def _add_the_users_outputs(self) -> None:
        for make in self.settings["OUTPUTS"]:
            self.add_output(self._guard("OUTPUTS", make, self))
        if self.settings["on_fix"]:
            self._takers.append(("on_fix", self.settings["on_fix"]))

    def _load_output(self, name: str, make: "Any", is_wanted: object = True) -> "Any":
        return self.add_output(self._load(name, make, self), name) if is_wanted else None

    def _load(self, name: str, make: "Any", *arguments: object) -> "Any":
        """The part, or None if it fails or would leave the others no room to work."""
        if name in self.left_out:
            return None
        try:
            return made_with_room(self._room_bytes, make, arguments)
        except MemoryError as error:
            self.left_out[name] = self._shortage = error
        except Exception as error:
            self.left_out[name] = error
            self.errors += 1
        if not self.console:
            print("geofix left out", name, repr(self.left_out[name]))
        return None

    def setting(self, name: str, default: object = None) -> "Any":
        return getattr(self.board, name, default)

    @property
    def uart(self) -> "Any":
        return self.reader.uart

    def add_output(self, output: "Any", name: str = "") -> "Any":
        """Any object with some of `on_fix(fix)`, `tick()` and `close()`."""
        name = name or type(output).__name__
        if hasattr(output, "on_fix"):
            self._takers.append((name, output.on_fix))
        if hasattr(output, "tick"):
            self._tickers.append((name, output.tick))
        if hasattr(output, "close"):
            self._closers.insert(0, (name, output.close))
        return output

    def run(self) -> None:
        try:
            while True:
                if not self.step():
                    nap(_NAP_MS)
        finally:
            self.close()

    def close(self) -> None:
        """Call off the watchdog, and save the log."""
        self._call_each(self._closers, None)

    def mark(self, name: "str | None" = None, mean: "Any" = None) -> bool:
        """Log the present position, or a Mean, as a marked point, and report it."""
        if not self.has_fix:
            return False
        is_reported = self.reporter and self.reporter.report(self.fix, "mark", name)
        if self.log:
            self.log.mark(self.fix, name, mean)
        return bool(is_reported or self.log)

    def step(self) -> "Fix | None":
        """Do what is due, without waiting. Returns a new fix, valid or not, if there is one."""
        try:
            fix = self.reader.poll()
        except Exception as error:
            fix = None
            self.complain("receiver", error)
        if fix:
            self.fixes += 1
            self.has_fix, self.time_ms, self._heard_s = fix.valid, fix.time_ms, self.seconds
            if fix.valid:
                self.fix_seconds = self.seconds
                fix.copy(self.fix)
            self._call_each(self._takers, fix)
        self._call_each(self._tickers, None)
        return fix

    def complain(self, part: str, error: Exception) -> None:
        """Count a fault, and tell the console, though not too often."""
        self.errors += 1
        try:
            if self.console and self._may_complain_of(part):
                self.console.complain(f"{part}: {error!r}"[:_LONGEST_COMPLAINT])
                self._complained_s[part] = self.seconds
        except Exception:  # there is no memory for that either, so the next fault will tell
            pass

    def _may_complain_of(self, part: str) -> bool:
        return self.seconds - self._complained_s.get(part, -_COMPLAIN_EVERY_S) >= _COMPLAIN_EVERY_S

    def _call_each(self, calls: "Any", fix: "Fix | None") -> None:
        for name, call in calls:
            try:
                call(fix) if fix else call()
            except Exception as error:
                self.complain(name, error)

    def _guard(self, part: str, action: "Any", *arguments: object) -> "Any":
        try:
            return action(*arguments)
        except Exception as error:
            self.complain(part, error)
            return None

    def _keep_time(self) -> None:
        passed_ms = time.ticks_diff(time.ticks_ms(), self._beat_at)
        if 0 <= passed_ms < _BEAT_MS:
            return
        self._beat_at, passed_ms = time.ticks_ms(), max(passed_ms, _BEAT_MS)
        self.seconds += (self._spare_ms + passed_ms) // 1000
        self._spare_ms = (self._spare_ms + passed_ms) % 1000
        if self.seconds - self._heard_s > _STALE_S:
            self.has_fix, self.time_ms = False, None
        self.line.watch(passed_ms)
        if self._set_up and self.line.heard:
            set_up, self._set_up = self._set_up, None
            if self.watchdog:  # a receiver may take longer to answer than it would allow
                self.watchdog.close()
            self._guard("set_up_receiver", set_up, self.uart)
        # Again and again, because nobody may be listening at power-up.
        if self.left_out and self.console and self._may_complain_of("left out"):
            self._complained_s["left out"] = self.seconds
            self._name_what_is_left_out()

    def _name_what_is_left_out(self) -> None:
        too_large = []
        for name, error in self.left_out.items():
            if isinstance(error, MemoryError):
                too_large.append(name)
            else:
                self.console.complain(f"{name}: {error!r}"[:_LONGEST_COMPLAINT])
        if too_large:
            self.console.complain("no memory for: " + ", ".join(sorted(too_large)))
