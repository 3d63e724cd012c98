"""Running the tracker under the host's eye."""

import gc
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WARM_MS = 2000
_state: "dict[str, Any]" = {"tracker": None, "before": 0}


def _module(board_file: str) -> "Any":
    names: dict[str, Any] = {"__name__": "geofix_board"}
    exec(board_file, names)

    class Module:
        pass

    module = Module()
    for name, value in names.items():
        setattr(module, name, value)
    return module


def settings_of(board_file: str) -> "dict[str, Any]":
    """The values that the board file ends up with, however it works them out."""
    names: dict[str, Any] = {"__name__": "geofix_board"}
    exec(board_file, names)
    return {name: _plain(value) for name, value in names.items() if name == name.upper()}


def _plain(value: "Any") -> "Any":
    if isinstance(value, (tuple, list)):
        return tuple(_plain(item) for item in value)
    return value if value is None or isinstance(value, (int, float, str)) else {}


def try_buses(board_file: str) -> None:
    """Raises if the board has no such UART or pins."""
    from geofix.receiver.wiring import i2c_of, uart_of

    board = _module(board_file)
    uart_of(board, 9600)
    i2c_of(board)


def log_folder() -> "str | None":
    """The one that the installed board file names, mounted if need be."""
    try:
        with open("/geofix_board.py") as file:
            source = file.read()
        if "LOG_FOLDER" not in source and "mount_log" not in source:
            return None  # so there is no need to run it
        import geofix_board as board
    except Exception:  # there is none, or it is broken: the usual folder is still read
        return None
    if hasattr(board, "mount_log"):
        try:
            board.mount_log()
        except OSError:
            pass  # a card that is mounted already
    return getattr(board, "LOG_FOLDER", None)


def start(board_file: str) -> None:
    gc.collect()
    _state["before"] = gc.mem_alloc()
    from geofix.tracker import Tracker

    _state["tracker"] = Tracker(_module(board_file))


def queue_reports(stream: bytes, count: int) -> None:
    """Of the fix in `stream`, as a backlog."""
    from geofix.receiver import Decoder

    reporter = _state["tracker"].reporter
    decoder = Decoder(lambda fix: [reporter.report(fix) for _ in range(count)], protocols="nmea")
    decoder.feed(stream)
    decoder.flush()
    _state["tracker"].add_output(_Drain(reporter))


class _Drain:
    """Times the backlog, from its first report to its last."""

    def __init__(self, reporter: "Any") -> None:
        self._reporter, self._began = reporter, 0
        _state["drained"] = None

    def tick(self) -> None:
        if not self._reporter.sent:
            self._began = time.ticks_ms()
        elif not self._reporter.queue.waiting and not _state["drained"]:
            _state["drained"] = self._reporter.sent, time.ticks_diff(time.ticks_ms(), self._began)


def drained() -> "tuple[int, int] | None":
    """So many reports in so many milliseconds."""
    return _state["drained"]


def _activity(tracker: "Any") -> "tuple[int, int]":
    return (
        tracker.log.saves if tracker.log else 0,
        tracker.display.busy_steps if tracker.display else 0,
    )


def run(marks_ms: "list[int]", pause_at_ms: int, pause_ms: int) -> "tuple[Any, ...]":
    """Step until the last mark.

    Returns the RAM in use at each, the count of errors, the microseconds spent in `step`, and
    the longest step that neither wrote the flash nor loaded code at the start.
    """
    tracker, started = _state["tracker"], time.ticks_ms()
    used = [0] * len(marks_ms)
    spent_us = longest_us = 0
    for index in range(len(marks_ms)):
        while (now_ms := time.ticks_diff(time.ticks_ms(), started)) < marks_ms[index]:
            saves, began = tracker.log and tracker.log.saves, time.ticks_us()
            fix = tracker.step()
            step_us = time.ticks_diff(time.ticks_us(), began)
            spent_us += step_us
            if now_ms > _WARM_MS and saves == (tracker.log and tracker.log.saves):
                longest_us = max(longest_us, step_us)
            if not fix:
                time.sleep_ms(20)  # as Tracker.run does
            if pause_ms and now_ms >= pause_at_ms:
                time.sleep_ms(pause_ms)
                pause_ms = 0
        gc.collect()
        used[index] = gc.mem_alloc() - _state["before"]
    return used, tracker.errors, spent_us, longest_us


def heap_a_fix(count: int) -> float:
    """Over so many fixes, leaving out the steps that save a block or see to the display."""
    tracker, heap, fixes = _state["tracker"], 0, 0
    while fixes < count:
        gc.collect()
        activity = _activity(tracker)
        before = gc.mem_alloc()
        fix = tracker.step()
        used = gc.mem_alloc() - before
        if activity == _activity(tracker):
            heap, fixes = heap + used, fixes + bool(fix)
    return heap / fixes
