"""The position in ECEF, in metres."""

from geofix._core.text import ecef_to_text
from geofix.tracker import Page

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker import Canvas, Tracker


def say_no_height(canvas: "Canvas", title: str) -> None:
    for row, text in enumerate((title, "", "needs a height:", "deploy geofix", "with --geoid")):
        canvas.row(1 + row, text)


class EcefPage(Page):
    def draw(self, canvas: "Canvas", tracker: "Tracker") -> None:
        if not tracker.fix.ecef:
            say_no_height(canvas, "ECEF")
            return
        for axis, text in enumerate(ecef_to_text(tracker.fix.ecef)):
            canvas.big(1 + 2 * axis, text[:-1], "XYZ"[axis])
