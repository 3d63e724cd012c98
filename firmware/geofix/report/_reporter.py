"""When a report is made, and its way from the queue to the server.

A format is a module. Its `messages` gives the bytes of a report's position, and then of any event.
"""

import json
import time
from collections import namedtuple
from hashlib import sha256

import geofix
from geofix._nap import nap
from geofix._settings import Settings
from geofix._viper import const
from geofix.receiver import Fix
from geofix.receiver.calendar import DAY_MS
from geofix.report import Fault, Job, Link, Refused, has_passed
from geofix.report._queue import Queue, is_event
from geofix.report._url import Url

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from geofix.report import Steps

FORMATS = ("traccar", "owntracks", "cayenne")
REPORT_PORTS = {"http": 80, "https": 443, "mqtt": 1883, "mqtts": 8883}
_FOLDER = const("/geofix_reports")
_USUAL_EVERY_S = const(30)
_LEAST_APART_MS = const(1000)
_LONGEST_UNSAVED_MS = const(300_000)  # since each write wears the flash
_LONGEST_REPORT = const(1000)
_PAUSES_MS = const((2000, 120_000))
_POLL_MS = const(10)
_ID_BYTES = const(6)  # which fit a row of the display
_OWNER_BYTES = const(3)
_VALUES = const(14)

# It waits in the queue as a list in JSON. `lat` and `lon` are text. What is not known is None.
Report = namedtuple(
    "Report",
    "unix_ms lat lon msl_mm height_mm speed_mm_s course_mdeg hdop_x100"
    " horizontal_accuracy_mm vertical_accuracy_mm event name regions fields",
)


def _plain(value: "Any") -> "Any":
    """MicroPython's json writes what it is given, even if that cannot be read back."""
    if isinstance(value, float):
        return value if value - value == 0 else None
    return value if value is None or isinstance(value, (bool, int, str)) else str(value)


def _line(values: "list[Any]", fields: "Any") -> bytes:
    own = {str(key): _plain(value) for key, value in fields.items()}
    return json.dumps(values + [own], separators=(",", ":")).encode() + b"\n"


class Reporter:
    """`board` is a board file's module. Give it each fix by `on_fix`, and call `tick` often.

    `fences` says whether it is inside each, by name. `make_room` is the Queue's.
    """

    def __init__(
        self,
        board: "Any",
        link: "Link | None" = None,
        folder: str = _FOLDER,
        fences: "dict[str, bool | None] | None" = None,
        make_room: "Callable[[], object]" = bool,
    ) -> None:
        settings = self._settings = Settings(board)
        self.link = link or Link(board)
        self.sent = 0
        self._saved_ms = time.ticks_ms()  # when nothing waited in memory
        self._refusals = 0  # in a row
        self._fences = {} if fences is None else fences
        self._every_mm = round(1000 * (settings["REPORT_EVERY_M"] or 0))
        every_s = settings["REPORT_EVERY_S"] or (0 if self._every_mm else _USUAL_EVERY_S)
        self._every_ms = round(1000 * every_s)
        if self._every_mm:
            self._distance_mm, self._last = geofix._imported("geofix.local").distance_mm, Fix()
        self._since: int | None = None  # the last report, by the board's clock
        self._time_ms: int | None = None  # and by the receiver's
        self._connection: Any = None
        self._tls: Any = None
        to, device = settings["REPORT_TO"], settings["DEVICE_ID"]
        url = self.url = None if callable(to) else Url(to or "", REPORT_PORTS)
        protocol = url and url.scheme.rstrip("s")
        name = settings["REPORT_FORMAT"] or ("owntracks" if protocol == "mqtt" else "traccar")
        if name not in FORMATS:
            raise ValueError("REPORT_FORMAT must be one of " + ", ".join(FORMATS))
        if device is None and url:
            from machine import unique_id

            # A digest, since an ESP32's id is its Wi-Fi address, and a batch of Picos share digits.
            device = sha256(b"geofix" + unique_id()).digest()[:_ID_BYTES].hex()
        self.device = "geofix" if device is None else str(device)
        self._format = geofix._imported("geofix.report._" + name)
        if url:
            client = geofix._imported(f"geofix.report._{protocol}").Client
            self._connection = client(url, self.link, settings["CA_CERTIFICATE"])
            self._tls = self._connection.tls
        # The files are named for where the reports are to go, which a password does not change.
        to = url and f"{url.user}@{url.host}:{url.port}{url.path}"
        owner = sha256(f"{self.device} {to}".encode()).digest()[:_OWNER_BYTES].hex()
        owners = "." + owner, f".{settings['REPORT_ADOPT']}", ""
        queue = self.queue = Queue(folder, 1024 * settings["REPORT_QUEUE_KB"], make_room, owners)
        if queue.other:
            self.link.complain(
                f"reports for another server or id wait: REPORT_ADOPT = '{queue.other[1:]}'"
                " sends them"
            )
        if self._tls:
            self._tls.on_backlog(queue)
        self._job = Job(self._work, self.link, _PAUSES_MS)

    @property
    def waiting(self) -> int:
        return self.queue.waiting

    def on_fix(self, fix: Fix) -> None:
        """Report it if one is due. Such a report may wait in memory for five minutes."""
        if self._tls:
            self._tls.on_fix(fix)
        if fix.valid and self._is_due(fix):
            self._add(fix, None, None, True)

    def report(self, fix: Fix, event: "str | None" = None, name: "str | None" = None) -> bool:
        """Put a valid fix on the flash, due or not. False if it has no date, or the flash fails."""
        if not fix.valid:
            raise ValueError("only a valid fix can be reported")
        if self._tls:
            self._tls.on_fix(fix)
        return self._add(fix, event, name, False)

    def report_alive(self) -> None:
        """Tell the server that the board still runs. The report has no position and no time."""
        self._add(Fix(), "alive", None, True)

    def _add(self, fix: Fix, event: "str | None", name: "str | None", may_wait: bool) -> bool:
        complain, seconds = self.link.complain, fix.unix_time()
        if fix.valid:
            if seconds is None and self._format.NEEDS_THE_TIME:
                complain("the receiver has sent no date, so no report is made")
                return False
            if self._every_mm:
                fix.copy(self._last)
            self._since, self._time_ms = time.ticks_ms(), fix.time_ms
        values: list[Any] = [seconds and seconds * 1000 + (fix.time_ms or 0) % 1000]
        values += fix.degrees() or (None, None)
        values += fix.msl_mm, fix.height_mm, fix.speed_mm_s, fix.course_mdeg, fix.hdop_x100
        values += fix.horizontal_accuracy_mm, fix.vertical_accuracy_mm, _plain(event), _plain(name)
        values.append(sorted(str(fence) for fence, inside in self._fences.items() if inside))
        try:
            own_fields = self._settings["report_fields"]
            line = _line(values, (own_fields and own_fields(fix)) or {})
            if len(line) > _LONGEST_REPORT:
                raise ValueError(f"a report may have {_LONGEST_REPORT} bytes")
        except Exception as error:  # the position goes all the same
            complain(f"report_fields: {error!r}")
            line = _line(values, {})
        return self._save(self.queue.add, line, may_wait)

    def _save(self, write: "Callable[..., None]", *arguments: object) -> bool:
        complain, queue, dropped = self.link.complain, self.queue, self.queue.dropped
        try:
            write(*arguments)
        except OSError as error:
            complain(f"reports cannot be saved: {error}")
            return False
        if queue.dropped != dropped:
            complain(f"the queue is full: {queue.dropped} reports thinned out")
        return True

    def tick(self) -> None:
        self.link.tick()
        self._job.tick()
        unsaved = self.queue.unsaved
        if not unsaved or has_passed(_LONGEST_UNSAVED_MS, self._saved_ms):
            self._saved_ms = time.ticks_ms()
            if unsaved:
                self._save(self.queue.save)

    def flush(self, timeout_ms: int) -> bool:
        """Wait until every report has gone. False if some still wait when time is up."""
        started = time.ticks_ms()
        while self.waiting and not has_passed(timeout_ms, started):
            self.tick()
            nap(_POLL_MS)
        self._save(self.queue.save)
        return not self.waiting

    def close(self) -> None:
        """Call this before a deep sleep. It turns the Wi-Fi off."""
        self._save(self.queue.save)
        self._job.close()
        self.link.close()

    def _is_due(self, fix: Fix) -> bool:
        if self._since is None:
            return True
        if fix.time_ms is None or self._time_ms is None:
            passed_ms = time.ticks_diff(time.ticks_ms(), self._since)
        else:
            passed_ms = (fix.time_ms - self._time_ms) % DAY_MS
        if 0 <= passed_ms < _LEAST_APART_MS:
            return False
        if self._every_ms and not 0 <= passed_ms < self._every_ms:
            return True
        return self._every_mm > 0 and self._distance_mm(self._last, fix) >= self._every_mm

    def _work(self) -> "Steps":
        try:
            while True:
                yield
                if self.queue.waiting and (self.link.is_up or not self._connection):
                    yield from self._send()
        finally:
            if self._connection:
                self._connection.close()
            self.queue.save_place()

    def _send(self) -> "Steps":
        """The first report that waits."""
        queue = self.queue
        line = queue.read(0)
        try:
            if self._format.NEEDS_THE_TIME or queue.waiting == 1 or is_event(line):
                yield from self._deliver(line)
            else:  # with no time of its own, it would pass for the present position
                queue.dropped += 1
            queue.remove_first(line)
        except Refused as refusal:
            yield from self._sort_out(refusal)
        self._job.pause_ms = self._refusals = 0

    def _deliver(self, line: bytes) -> "Steps":
        """Its value is False if the line is damaged."""
        connection, form = self._connection, self._format
        try:
            report = Report(*json.loads(line)[:_VALUES])
            messages = form.messages(report, self.device, self.url)
        except (ValueError, TypeError, AttributeError, LookupError):
            self.link.complain("a damaged report was dropped")
            return False
        for index, message in enumerate(messages):
            yield  # making it took long enough for one step
            if connection:
                connection.begin()
                is_an_event = index > 0 or report.lat is None
                yield from connection.send(message, is_an_event, form, self.device)
                connection.succeeded()
            elif not self._settings["REPORT_TO"](message):
                raise Fault("REPORT_TO did not send a report")
        self.sent += 1
        return True

    def _try(self, line: bytes) -> "Steps":
        """On a connection of its own, since only there does a hang-up count as a refusal."""
        close = self._connection.close if self._connection else bool
        close()
        try:
            return (yield from self._deliver(line))
        finally:
            close()

    def _sort_out(self, refusal: Refused) -> "Steps":
        """Try a later report. If it is taken, any before it that is refused once more is set aside.

        With each refusal in a row, the try is twice as far down the queue, until its end, since a
        run of reports may share a bad field.
        """
        queue = self.queue
        last = queue.waiting - 1
        ahead = min(1 << self._refusals % len(f"0{last:b}"), last)
        self._refusals += 1
        later = queue.read(ahead)
        if not (ahead and (yield from self._try(later))):
            raise refusal
        while (line := queue.read(0)) != later:
            if not ahead or queue.waiting == 1:  # the later one has been thinned out meanwhile
                return
            ahead -= 1
            try:
                yield from self._try(line)
            except Refused as error:
                if is_event(line):
                    queue.with_room(
                        queue.write, f"{queue.folder}/refused{queue.owner}", "ab", [line]
                    )
                queue.refused += 1
                self.link.complain(f"a report was set aside: {error}")
            queue.remove_first(line)
        queue.remove_first(later)
