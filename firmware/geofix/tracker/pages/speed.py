"""The speed and the trip."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEEDS_TRIP = True


def draw(canvas: "Any", tracker: "Any") -> None:
    units, trip = tracker.units, tracker.trip
    canvas.big(1, *units.speed(tracker.fix.speed_mm_s), rows=4)
    canvas.row(5, "Trip", *units.distance(trip.distance_mm))
    canvas.row(6, "Top", *units.speed(trip.top_speed_mm_s))


def hold(tracker: "Any") -> str:
    """A trip that is not remembered ends with the power, and the button marks as elsewhere."""
    if not tracker.settings["REMEMBER"]:
        return "Marked" if tracker.mark() else "Not marked"
    tracker.trip.clear()
    return "Trip cleared"
