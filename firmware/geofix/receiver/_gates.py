"""Whether a fix is good enough. A gate on something that the receiver does not send stays shut."""

from geofix.receiver._views import age_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from geofix.receiver import Fix

# GGA's qualities, worst first: simulated, estimated, manual, plain, PPS, DGPS, float, fixed.
_RANKING = (8, 6, 7, 1, 3, 2, 5, 4)
_PLAIN = 1


def gate(
    accuracy_mm: "int | None",
    hdop: "float | None",
    satellites: "int | None",
    quality: "int | None",
    max_age_ms: int,
) -> "Callable[[Fix], bool]":
    if quality is not None and quality not in _RANKING:
        raise ValueError("quality is as in GGA: 1 plain, 2 DGPS, 5 RTK float, 4 RTK fixed")

    def at_most(value: "int | None", limit: "float | None") -> bool:
        return limit is None or (value is not None and value <= limit)

    def passes(fix: "Fix") -> bool:
        stated_mm = fix.horizontal_accuracy_mm
        rank = _RANKING.index(fix.quality if fix.quality in _RANKING else _PLAIN)
        return (
            fix.valid
            and at_most(age_ms(fix), max_age_ms)
            and at_most(fix.accuracy_mm if stated_mm is None else stated_mm, accuracy_mm)
            and at_most(fix.hdop_x100, hdop and round(hdop * 100))
            and (fix.satellites or 0) >= (satellites or 0)
            and (quality is None or rank >= _RANKING.index(quality))
        )

    return passes
