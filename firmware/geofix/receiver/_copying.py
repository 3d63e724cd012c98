"""`Fix.copy`. Every Reader needs it, and so it is apart from the other methods."""

from geofix._core.kernel import copy_words
from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Fix

_SYSTEMS = const(7)  # as in _fix.py


def copy(fix: "Fix", into: "Fix | None" = None) -> "Fix":
    """A Fix that the decoder will not overwrite. Given one to fill, it uses no heap."""
    into = into or type(fix)()
    copy_words(fix._llh, into._llh)
    copy_words(fix._ecef, into._ecef)
    counts, new_counts = fix._in_view, into._in_view
    for system in range(_SYSTEMS):
        new_counts[system] = counts[system]
    into.llh = fix.llh and into._llh
    into.ecef = fix.ecef and into._ecef
    into._heard_at = fix._heard_at
    into.valid = fix.valid
    into.dead_reckoning = fix.dead_reckoning
    into.height_modelled = fix.height_modelled
    into.height_mm = fix.height_mm
    into.msl_mm = fix.msl_mm
    into.speed_mm_s = fix.speed_mm_s
    into.course_mdeg = fix.course_mdeg
    into.east_mm_s = fix.east_mm_s
    into.north_mm_s = fix.north_mm_s
    into.up_mm_s = fix.up_mm_s
    into.horizontal_accuracy_mm = fix.horizontal_accuracy_mm
    into.vertical_accuracy_mm = fix.vertical_accuracy_mm
    into.accuracy_mm = fix.accuracy_mm
    into.correction_age_ms = fix.correction_age_ms
    into.correction_station = fix.correction_station
    into.mode = fix.mode
    into.quality = fix.quality
    into.date = fix.date
    into.time_ms = fix.time_ms
    into.satellites = fix.satellites
    into.hdop_x100 = fix.hdop_x100
    into.vdop_x100 = fix.vdop_x100
    into.pdop_x100 = fix.pdop_x100
    return into
