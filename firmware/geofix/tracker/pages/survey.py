"""The mean of the fixes since the receiver last moved, with both heights."""

from geofix.precise import llh_to_text
from geofix.tracker.pages.ecef import lacks_a_height

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEEDS_TRIP = True


def draw(canvas: "Any", tracker: "Any") -> None:
    fix, mean, height = tracker.fix, tracker.mean, tracker.units.height
    llh = mean.llh()
    if not llh:
        lacks_a_height(canvas, "The survey")
        return
    has_both = fix.msl_mm is not None and fix.height_mm is not None
    canvas.row(1, "Mean of", mean.count)
    for axis, text in enumerate(llh_to_text(llh)[:2]):
        canvas.row(2 + axis, "", text)
    canvas.row(4, "MSL", *height(llh[2] - fix.height_mm + fix.msl_mm if has_both else None))
    canvas.row(5, "HAE", *height(llh[2]))
    canvas.row(6, "Spread", *height(mean.spread_mm()))


def hold(tracker: "Any") -> str:
    tracker.mean.clear()
    return "New survey"
