"""What a receiver said about one instant."""

from geofix import precise
from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

_SYSTEMS = const(7)
_UNKNOWN_COUNT = const(255)
_view: "Any" = None


class Fix:
    """Every value is an integer, or None if the receiver did not send it."""

    mode: "int | None"  # 1 no fix, 2 2-D, 3 3-D
    quality: "int | None"  # as in GGA: 1 plain, 2 DGPS, 4 RTK fixed, 5 RTK float
    date: "int | None"  # UTC, yyyymmdd
    time_ms: "int | None"  # since UTC midnight; 86,400,000 begins a leap second
    satellites: "int | None"
    hdop_x100: "int | None"
    vdop_x100: "int | None"
    pdop_x100: "int | None"
    valid: bool
    dead_reckoning: bool  # sensors had a part in the position
    height_modelled: bool  # a geoid gave one of the two heights
    llh: "array | None"
    ecef: "array | None"
    height_mm: "int | None"  # above the ellipsoid
    msl_mm: "int | None"  # above sea level
    speed_mm_s: "int | None"
    course_mdeg: "int | None"
    east_mm_s: "int | None"
    north_mm_s: "int | None"
    up_mm_s: "int | None"
    horizontal_accuracy_mm: "int | None"
    vertical_accuracy_mm: "int | None"
    accuracy_mm: "int | None"  # 3-D
    correction_age_ms: "int | None"
    correction_station: "int | None"

    def __init__(self) -> None:
        self._llh = precise.words()
        self._ecef = precise.words()
        self._in_view = bytearray(_SYSTEMS)
        self._heard_at: int | None = None
        clear(self)

    def __getattr__(self, name: str) -> "Any":
        """The methods and the floats are in _views.py, which loads on first use."""
        global _view
        if _view is None:
            from geofix.receiver._views import view as _view
        return _view(self, name)

    def __repr__(self) -> str:
        return self._described()


def clear(fix: Fix) -> None:
    clear_position(fix)
    fix.mode = None
    fix.quality = None
    fix.date = None
    fix.time_ms = None
    fix.satellites = None
    fix.hdop_x100 = None
    fix.vdop_x100 = None
    fix.pdop_x100 = None
    counts = fix._in_view
    counts[0] = counts[1] = counts[2] = counts[3] = _UNKNOWN_COUNT
    counts[4] = counts[5] = counts[6] = _UNKNOWN_COUNT


def clear_position(fix: Fix) -> None:
    fix.valid = False
    fix.dead_reckoning = False
    fix.height_modelled = False
    fix.llh = None
    fix.ecef = None
    fix.height_mm = None
    fix.msl_mm = None
    fix.speed_mm_s = None
    fix.course_mdeg = None
    fix.east_mm_s = None
    fix.north_mm_s = None
    fix.up_mm_s = None
    fix.horizontal_accuracy_mm = None
    fix.vertical_accuracy_mm = None
    fix.accuracy_mm = None
    fix.correction_age_ms = None
    fix.correction_station = None
