"""An antenna on a pole: a marked point is moved down to the ground, before anything stores it."""

from geofix._core.kernel import TO_ECEF, convert
from geofix._core.words import HEIGHT
from geofix._viper import const
from geofix.tracker import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker import Event, Tracker

TALLEST_M = const(50)  # more is likely to be centimetres or millimetres


def is_a_height(metres: float) -> bool:
    return type(metres) in (int, float) and 0 <= metres <= TALLEST_M


class Antenna(Part):
    def __init__(self, tracker: "Tracker") -> None:
        metres = tracker.settings["ANTENNA_HEIGHT_M"]
        if not is_a_height(metres):
            raise ValueError(f"ANTENNA_HEIGHT_M must be from 0 to {TALLEST_M}")
        self.height_mm: int = round(1000 * metres)

    def store_event(self, event: "Event") -> None:
        """Along the ellipsoid's normal, so the latitude and the longitude stay as they are."""
        fix, down_mm = event.fix, self.height_mm
        has_height = fix.height_mm is not None or fix.msl_mm is not None
        if event.kind != "mark" or not has_height or event.antenna_height_mm is not None:
            return
        if fix.msl_mm is not None:
            fix.msl_mm -= down_mm
        if fix.llh and fix.height_mm is not None:
            fix.height_mm -= down_mm
            fix.llh[HEIGHT] -= down_mm
            if fix.ecef and not convert(fix.llh, fix.ecef, TO_ECEF):
                fix.ecef = None
        event.antenna_height_mm = down_mm
