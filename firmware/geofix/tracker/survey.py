"""The mean of the fixes, which starts afresh when the point has moved for its accuracy."""

from geofix._core.kernel import copy_words
from geofix._core.words import llh_to_text, words
from geofix._viper import const
from geofix.local import Mean, distance_mm
from geofix.receiver.fix import DGPS, ESTIMATED, RTK, RTK_FIXED, RTK_FLOAT
from geofix.tracker import Page, Part
from geofix.tracker.ecef import say_no_height

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix
    from geofix.tracker import Canvas, Tracker

# How far a fix at rest may stray.
_STRAY_MM = {RTK_FIXED: 100, RTK_FLOAT: 2000}
_USUAL_STRAY_MM = const(40_000)
_ACCURACIES = const(5)
_RANKS = {DGPS: 1, RTK_FLOAT: 2, RTK_FIXED: 3}  # above any other kind of fix
# How near a waypoint must be to give the point its name.
_RTK_NEAR_MM = const(1000)
_NEAR_MM = const(10_000)
_KINDS = {RTK_FIXED: "RTK ", RTK_FLOAT: "FLT ", DGPS: "DGPS "}
_TURN_S = const(2)  # the spread and the pole's height share a row
_LAST_NUMBER = "/geofix_last_point.txt"
_NO_SUCH_FILE = const((2, 20))  # ENOENT and ENOTDIR


class Survey(Mean, Part):
    def __init__(self, tracker: "Tracker") -> None:
        Mean.__init__(self)
        self.quality: int | None = None  # of the least exact fix in it
        self._tracker, self._began_at, self._has_strayed = tracker, words(), False
        tracker.mean = self

    def on_second(self) -> None:
        if self._tracker.trip.has_grown:
            self.clear()
            self.on_fix(self._tracker.fix)

    def on_fix(self, fix: "Fix") -> None:
        if not fix.ecef or fix.quality == ESTIMATED or self._tracker.plausibility.is_wild:
            return
        most_mm = _STRAY_MM.get(fix.quality or 0, _USUAL_STRAY_MM)
        most_mm = max(most_mm, _ACCURACIES * (fix.horizontal_accuracy_mm or 0))
        if self.count and distance_mm(self._began_at, fix) > most_mm:
            if not self._has_strayed:  # a lone one is only left out
                self._has_strayed = True
                return
            self.clear()
        self._has_strayed = False
        if not self.count:
            copy_words(fix.llh, self._began_at)
        if not self.count or _RANKS.get(fix.quality or 0, 0) < _RANKS.get(self.quality or 0, 0):
            self.quality = fix.quality
        self.add(fix)

    def as_fix(self, last: "Fix") -> "Fix":
        fix: Fix = Mean.as_fix(self, last)
        fix.quality = self.quality
        return fix


class SurveyPage(Page):
    """One hold of the button starts the mean afresh, and the next stores it as a marked point."""

    _has_begun = False

    def draw(self, canvas: "Canvas", tracker: "Tracker") -> None:
        fix, mean, height = tracker.fix, tracker.mean, tracker.units.height
        llh = mean.llh()
        if not (llh or fix.ecef):
            say_no_height(canvas, "The survey")
            return
        kind = _KINDS.get(mean.quality or 0, "") if llh else ""  # a notice hides the status bar's
        canvas.row(1, "Hold stores" if self._has_begun else kind + "Mean of", mean.count)
        if not llh:
            canvas.row(3, "Waiting for a")
            canvas.row(4, "satellite fix" if fix.quality == ESTIMATED else "new fix")
            return
        has_both = fix.msl_mm is not None and fix.height_mm is not None
        for axis, text in enumerate(llh_to_text(llh)[:2]):
            canvas.row(2 + axis, "", text)
        antenna: Any = tracker.parts.get("antenna")
        ground_mm = llh[2] - (antenna.height_mm if antenna else 0)  # as it will be stored
        canvas.row(4, "MSL", *height(ground_mm - fix.height_mm + fix.msl_mm if has_both else None))
        canvas.row(5, "HAE", *height(ground_mm))
        if antenna and tracker.seconds // _TURN_S % 2:
            canvas.row(6, "Pole", *height(antenna.height_mm))
        else:
            canvas.row(6, "Spread", *height(mean.spread_mm()))

    def hold(self, tracker: "Tracker") -> str:
        if not self._has_begun:
            tracker.mean.clear()
            self._has_begun = bool(tracker.log)
            return "New survey"
        if not tracker.mean.count:
            return "No mean yet"
        name = _nearest_waypoint(tracker) or tracker.guard("survey", _take_a_number, tracker)
        if not name:
            return "Not stored"
        self._has_begun = not tracker.mark(name, tracker.mean)  # so that a hold can try it again
        return "Log not saved" if self._has_begun else "Stored " + name


def _nearest_waypoint(tracker: "Tracker") -> "str | None":
    """If one is near. It need not be the one that is being made for."""
    llh = tracker.mean.llh()
    found, least_mm = None, _RTK_NEAR_MM if tracker.fix.quality in RTK else _NEAR_MM
    for name, place in tracker.waypoints.places:
        away_mm = distance_mm(llh, place)
        if away_mm < least_mm:
            found, least_mm = str(name), away_mm
    return found


def _take_a_number(tracker: "Tracker") -> str:
    """It is on the flash before a point has it, so that no power cut gives it to another."""
    # Numbers also go on from one that an earlier release stored beside the log.
    in_the_log = tracker.settings["LOG_FOLDER"].rstrip("/") + "/last_point.txt"
    number = str(max(_number_in(_LAST_NUMBER), _number_in(in_the_log)) + 1)
    with open(_LAST_NUMBER, "w") as file:
        file.write(number)
    return number


def _number_in(path: str) -> int:
    try:
        with open(path) as file:
            return int(file.read() or 0)  # a power cut may leave a new file empty
    except OSError as error:
        if error.errno in _NO_SUCH_FILE:
            return 0
        raise
