"""The position in degrees, or with minutes or seconds, and its heights."""

from geofix._viper import const
from geofix.receiver.fix import RTK
from geofix.tracker import Page

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker import Canvas, Tracker

_DROPPED_WITHOUT_RTK = const(3)  # digits that would be noise, and make the rest smaller


class PositionPage(Page):
    def draw(self, canvas: "Canvas", tracker: "Tracker") -> None:
        fix, form = tracker.fix, tracker.settings["COORDINATES"]
        texts = (
            fix.degrees_minutes() if form == "dm" else fix.dms() if form == "dms" else fix.degrees()
        )
        for axis, text in enumerate(texts):
            digits, side = (text[:-2], text[-1]) if form in ("dm", "dms") else (text, "")
            if side or (canvas.graphics and fix.quality not in RTK):
                digits = digits[:-_DROPPED_WITHOUT_RTK]
            canvas.big(1 + 2 * axis, digits, side)
        canvas.row(5, "MSL", *tracker.units.height(fix.msl_mm))
        canvas.row(6, "HAE", *tracker.units.height(fix.height_mm))
