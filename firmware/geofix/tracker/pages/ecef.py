"""The position in ECEF, in metres."""

from geofix.precise import ecef_to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def lacks_a_height(canvas: "Any", title: str) -> None:
    for row, text in enumerate((title, "", "needs a height:", "deploy geofix", "with --geoid")):
        canvas.row(1 + row, text)


def draw(canvas: "Any", tracker: "Any") -> None:
    if not tracker.fix.ecef:
        lacks_a_height(canvas, "ECEF")
        return
    for axis, text in enumerate(ecef_to_text(tracker.fix.ecef)):
        canvas.big(1 + 2 * axis, text[:-1], "XYZ"[axis])
