"""When a report is made, and its way from the queue to the server."""

import time

import geofix
from geofix._nap import nap
from geofix._settings import Settings
from geofix._viper import const
from geofix.receiver import Fix
from geofix.receiver.calendar import DAY_MS
from geofix.report._link import Link
from geofix.report._queue import Queue
from geofix.report._report import Report, line_of
from geofix.report._steps import Fault, Job, has_passed
from geofix.report._url import Url, quote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from geofix.report._steps import Steps

FORMATS = ("traccar", "owntracks", "cayenne")
REPORT_SCHEMES = ("http", "https", "mqtt", "mqtts")
_FOLDER = "/geofix_reports"
_USUAL_EVERY_S = const(30)
_LEAST_APART_MS = const(1000)  # each report is a write to the flash
_LONGEST_REPORT = const(1000)
_FIRST_PAUSE_MS = const(2000)
_LONGEST_PAUSE_MS = const(120_000)
_POLL_MS = const(10)


def _topic_level(name: str) -> str:
    """A broker hangs up on a wildcard or a control character."""
    return "".join(quote(c) if c in "/+#%" or c < " " or "~" < c < "\xa0" else c for c in name)


class _Function:
    """The user's own way to send, such as a LoRa radio."""

    def __init__(self, send: "Any") -> None:
        self._send = send

    def send(self, message: bytes, is_event: bool) -> "Steps":
        yield
        if not self._send(message):
            raise Fault("REPORT_TO did not send a report")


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
        settings = Settings(board)
        self.link = link or Link(board)
        self.queue = Queue(folder, 1024 * settings["REPORT_QUEUE_KB"], make_room)
        self.sent, self.waiting = 0, self.queue.waiting
        self._fences = {} if fences is None else fences
        self._own_fields = settings["report_fields"]
        self._every_mm = round(1000 * (settings["REPORT_EVERY_M"] or 0))
        every_s = settings["REPORT_EVERY_S"] or (0 if self._every_mm else _USUAL_EVERY_S)
        self._every_ms = round(1000 * every_s)
        if self._every_mm:
            self._distance_mm = geofix._imported("geofix.local").distance_mm
        self._last, self._last_at = Fix(), 0
        self._connection: Any = None
        self._choose_the_way(settings)
        self._job = Job(self._send_all, self.link.complain, _FIRST_PAUSE_MS, _LONGEST_PAUSE_MS)

    def _choose_the_way(self, settings: Settings) -> None:
        to, device = settings["REPORT_TO"], settings["DEVICE_ID"]
        url = None if callable(to) else Url(to or "", REPORT_SCHEMES)
        protocol = url and url.scheme.rstrip("s")
        name = settings["REPORT_FORMAT"] or ("owntracks" if protocol == "mqtt" else "traccar")
        if name not in FORMATS:
            raise ValueError("REPORT_FORMAT must be one of " + ", ".join(FORMATS))
        if device is None and url:
            raise ValueError("REPORT_TO needs a DEVICE_ID")
        device = "geofix" if device is None else device
        user = (url and url.user) or "geofix"
        topic = f"owntracks/{_topic_level(user)}/{_topic_level(str(device))}"
        self._format = geofix._imported("geofix.report._" + name).Format(str(device), user, topic)
        if not url:
            self._transport = _Function(to)
            return
        connect = geofix._imported("geofix.report._connection").Connection
        self._connection = connect(url, self.link, settings["CA_CERTIFICATE"])
        transport = geofix._imported(f"geofix.report._{protocol}").Transport
        self._transport = transport(url, self._connection, self._format)

    def on_fix(self, fix: Fix) -> None:
        """Report it if one is due."""
        if fix.valid and self._is_due(fix):
            self.report(fix)

    def report(self, fix: Fix, event: "str | None" = None, name: "str | None" = None) -> bool:
        """Put a valid fix in the queue, whether or not one is due. False if it has no date."""
        if not fix.valid:
            raise ValueError("only a valid fix can be reported")
        if self._format.needs_the_time and (fix.date is None or fix.time_ms is None):
            self.link.complain(Fault("the receiver has sent no date, so no report is made"))
            return False
        fix.copy(self._last)
        self._last_at, dropped = time.ticks_ms(), self.queue.dropped
        try:
            self.queue.add(self._line_of(fix, event, name))
        except OSError as error:
            self.link.complain(Fault(f"reports cannot be saved: {error}"))
        finally:
            self.waiting = self.queue.waiting
        if self.queue.dropped != dropped:
            self.link.complain(Fault(f"the queue is full: {self.queue.dropped} reports dropped"))
        if self._connection:
            self._connection.on_fix(fix)
        return True

    def tick(self) -> None:
        self.link.tick()
        self._job.tick()

    def flush(self, timeout_ms: int) -> bool:
        """Wait until every report has gone. False if some still wait when time is up."""
        started = time.ticks_ms()
        while self.waiting and not has_passed(timeout_ms, started):
            self.tick()
            nap(_POLL_MS)
        return not self.waiting

    def close(self) -> None:
        """Call this before a deep sleep. It turns the Wi-Fi off."""
        self._job.stop()
        self.link.close()

    def _is_due(self, fix: Fix) -> bool:
        last = self._last
        if not last.valid:
            return True
        if fix.time_ms is None or last.time_ms is None:
            passed_ms = time.ticks_diff(time.ticks_ms(), self._last_at)
        else:
            passed_ms = (fix.time_ms - last.time_ms) % DAY_MS
        if 0 <= passed_ms < _LEAST_APART_MS:
            return False
        if self._every_ms and not 0 <= passed_ms < self._every_ms:
            return True
        return self._every_mm > 0 and self._distance_mm(last, fix) >= self._every_mm

    def _line_of(self, fix: Fix, event: "str | None", name: "str | None") -> bytes:
        regions = sorted(str(fence) for fence, is_inside in self._fences.items() if is_inside)
        try:
            fields = self._own_fields and self._own_fields(fix)
            line = line_of(fix, event, name, regions, fields or {})
            if len(line) > _LONGEST_REPORT:
                raise ValueError(f"a report may have {_LONGEST_REPORT} bytes")
        except Exception as error:  # the position goes all the same
            self.link.complain(Fault(f"report_fields: {error!r}"))
            line = line_of(fix, event, name, regions, {})
        return line

    def _send_all(self) -> "Steps":
        try:
            while True:
                yield
                if self.queue.waiting and (self.link.is_up or not self._connection):
                    yield from self._send_the_first()
        finally:
            if self._connection:
                self._connection.close()
            self.queue.save_place()

    def _send_the_first(self) -> "Steps":
        line = self.queue.first()
        try:
            messages = self._format.messages(Report(line))
        except (ValueError, TypeError, AttributeError, LookupError):
            self.link.complain(Fault("a damaged report was dropped"))
            messages = []
        for message, is_event in messages:
            yield  # making it took long enough for one step
            if self._connection:
                self._connection.begin()
            yield from self._transport.send(message, is_event)
        if self._connection:
            self._connection.succeeded()
        try:
            self.queue.remove_first()
        finally:
            self.waiting = self.queue.waiting
        self.sent += bool(messages)
        self._job.succeeded()
