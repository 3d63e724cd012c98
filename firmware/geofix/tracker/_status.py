"""The status bar, and what shows while there is no fix."""

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_QUALITIES = ("", "", "DGPS", "PPS", "RTK", "FLT", "DR", "MAN", "SIM")
_DAY_S = const(86_400)
# While searching, the words and the sky take turns.
_WORDS_S = const(5)
_SKY_S = const(3)


def bar(tracker: "Any") -> str:
    fix, time_ms = tracker.fix, tracker.time_ms
    state, count, clock = "--", "", ""
    if tracker.has_fix:
        state = _QUALITIES[fix.quality if fix.quality and fix.quality < len(_QUALITIES) else 0]
        state = state or (f"{fix.mode}D" if fix.mode else "Fix")
        count = "" if fix.satellites is None else str(min(fix.satellites, 99))
    if time_ms is not None:
        seconds = min(time_ms // 1000, _DAY_S - 1) + 60 * tracker.settings["UTC_OFFSET_MIN"]
        leap = time_ms // 1000 >= _DAY_S
        clock = f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60 + leap:02}"
    return f"{state:5}{count:>2} {clock:>8}"


def span(seconds: int) -> str:
    if seconds < 100:
        return f"{seconds}s"
    return f"{seconds // 60}m" if seconds < 6000 else f"{seconds // 3600}h"


def without_a_page(canvas: "Any", tracker: "Any") -> None:
    canvas.row(2, "No page could")
    canvas.row(3, "be loaded")


def _searching(canvas: "Any", tracker: "Any") -> None:
    seconds, is_lost = tracker.seconds - tracker.fix_seconds, tracker.fix.valid
    if tracker.sky and seconds % (_WORDS_S + _SKY_S) >= _WORDS_S:
        remark = "Lost " + span(seconds) if is_lost else ""
        tracker.display.draw_sky(canvas, tracker, "Searching", remark)
        return
    canvas.row(1, "Fix lost" if is_lost else "Searching", span(seconds))
    found = tracker.search and tracker.search.found
    if not found:
        return
    canvas.row(2, "Heard", found.get("heard"))
    if "ss" in found:
        canvas.row(3, "Strongest", found["ss"], "dB")
    if "antenna" in found:
        canvas.row(4, "Antenna", found["antenna"])
    canvas.row(6, "> " + found["remedy"])


def without_a_fix(canvas: "Any", tracker: "Any") -> None:
    line, lost = tracker.line, tracker.fix.valid and span(tracker.seconds - tracker.fix_seconds)
    if not line.is_senseless():
        _searching(canvas, tracker)
        return
    cause = f"Only noise from|the receiver at|{line.baud} baud"
    cause = "No data from|the receiver:|check the wiring" if line.is_silent() else cause
    for number, text in enumerate(cause.split("|")):
        canvas.row(number + (1 if lost else 2), text)
    if lost:
        canvas.row(4, "Last fix", lost + " ago")
        for number, text in enumerate(tracker.fix.degrees()):
            canvas.row(5 + number, "", text)
