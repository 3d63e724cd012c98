"""The mean of the fixes since the receiver last moved, with both heights.

One hold of the button starts it afresh, and the next stores it as a marked point.
"""

from geofix._viper import const
from geofix.local import distance_mm
from geofix.precise import llh_to_text
from geofix.receiver.fix import RTK
from geofix.tracker.pages.ecef import lacks_a_height

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEEDS_TRIP = True
# How near a waypoint must be to give the point its name.
_RTK_NEAR_MM = const(1000)
_NEAR_MM = const(10_000)

_begun: "Any" = None  # the mean that a hold has started, until the next one stores it


def draw(canvas: "Any", tracker: "Any") -> None:
    fix, mean, height = tracker.fix, tracker.mean, tracker.units.height
    llh = mean.llh()
    if not llh:
        lacks_a_height(canvas, "The survey")
        return
    has_both = fix.msl_mm is not None and fix.height_mm is not None
    canvas.row(1, "Hold stores" if _begun is mean else "Mean of", mean.count)
    for axis, text in enumerate(llh_to_text(llh)[:2]):
        canvas.row(2 + axis, "", text)
    canvas.row(4, "MSL", *height(llh[2] - fix.height_mm + fix.msl_mm if has_both else None))
    canvas.row(5, "HAE", *height(llh[2]))
    canvas.row(6, "Spread", *height(mean.spread_mm()))


def hold(tracker: "Any") -> str:
    global _begun
    mean = tracker.mean
    if _begun is not mean:
        mean.clear()
        _begun = mean if tracker.log else None
        return "New survey"
    if not mean.count:
        return "No mean yet"
    _begun = None  # even if the save fails, because the log keeps the point and tries again
    try:
        return "Stored " + _store(tracker, mean)
    except OSError as error:
        tracker.complain("log", error)
        return "Log not saved"


def _store(tracker: "Any", mean: "Any") -> str:
    name = _waypoint_at(tracker, mean.llh())
    if name:
        tracker.mark(name, mean)
        return name
    path = tracker.settings["LOG_FOLDER"].rstrip("/") + "/last_point.txt"
    name = str(_last_number(path) + 1)
    tracker.mark(name, mean)
    with open(path, "w") as file:  # so that a restart does not use a number again
        file.write(name)
    return name


def _waypoint_at(tracker: "Any", llh: "Any") -> "str | None":
    """The nearest, which need not be the one that is being made for."""
    found, least_mm = None, _RTK_NEAR_MM if tracker.fix.quality in RTK else _NEAR_MM
    for name, place in tracker.waypoints.places:
        away_mm = distance_mm(llh, place)
        if away_mm < least_mm:
            found, least_mm = str(name), away_mm
    return found


def _last_number(path: str) -> int:
    try:
        with open(path) as file:
            return int(file.read())
    except (OSError, ValueError):
        return 0
