"""The position, in the form that COORDINATES names, and its heights."""

from geofix import precise
from geofix._core.words import decimal
from geofix._viper import const
from geofix.precise import llh_to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DROPPED_WITHOUT_RTK = const(3)  # digits that would be noise, and make the rest smaller


def _grid(canvas: "Any", fix: "Any", form: str) -> bool:
    from geofix import utm

    try:
        if form == "utm":
            zone, band, east_mm, north_mm = utm.from_llh(fix)
            east, north, name = (
                decimal(east_mm // 10, 2),
                decimal(north_mm // 10, 2),
                f"{zone}{band}",
            )
        else:
            square = utm.mgrs(fix)
            east, north, name = square[-10:-5], square[-5:], square[:-12] + " " + square[-12:-10]
    except ValueError:  # near a pole
        return False
    canvas.big(1, east, "E")
    canvas.big(3, north, "N")
    canvas.row(6, form.upper(), name)
    return True


def draw(canvas: "Any", tracker: "Any") -> None:
    fix, form = tracker.fix, tracker.setting("COORDINATES", "degrees")
    canvas.row(5, "MSL", *tracker.units.height(fix.msl_mm))
    if form in ("utm", "mgrs") and _grid(canvas, fix, form):
        return
    to_text = getattr(precise, "llh_to_" + form) if form in ("dm", "dms") else llh_to_text
    for axis, text in enumerate(to_text(fix.llh)[:2]):
        digits, side = (text[:-2], text[-1]) if form in ("dm", "dms") else (text, "")
        if side or (canvas.graphics and fix.quality not in (4, 5)):
            digits = digits[:-_DROPPED_WITHOUT_RTK]
        canvas.big(1 + 2 * axis, digits, side)
    canvas.row(6, "HAE", *tracker.units.height(fix.height_mm))
