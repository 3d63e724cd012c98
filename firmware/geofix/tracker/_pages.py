"""What the display says. A page is up to eight rows of 16 characters."""

from geofix import local
from geofix.precise._text import decimal, ecef_to_text, llh_to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from geofix.receiver import Fix
    from geofix.tracker._journey import Journey
    from geofix.tracker._line import Line

_QUALITIES = "fix,fix,DGPS,PPS,RTK fixed,RTK float,Estimated,Manual,Simulated"


def cells(rows: "list[str]") -> bytes:
    return "".join(f"{row[:16]:16}" for row in (rows + [""] * 8)[:8]).encode()


def _row(label: str, value: object, unit: str = "") -> str:
    """The unit gives way to digits."""
    text = "unknown" if value is None else f"{value}{unit}"
    text = text if len(label + text) <= 16 else str(value)
    return label + " " * (16 - len(label + text)) + text


def _metres(label: str, mm: "int | None") -> str:
    return _row(label, None if mm is None else decimal(mm, 3), " m")


def _length(label: str, mm: int) -> str:
    if mm < 1000000:
        return _metres(label, mm)
    return _row(label, decimal((mm + 500) // 1000, 3), " km")


def _place(llh: "array") -> "list[str]":
    lat, lon, height = llh_to_text(llh)
    return ["Lat, lon (deg)", _row("", lat), _row("", lon), _row("HAE", height, " m")]


def _clock(fix: "Fix") -> str:
    clock = fix.clock()
    return _row("UTC", clock and clock[:8])


def _no_height(title: str) -> "list[str]":
    return [title, ""] + "Unknown: no|ellipsoid height|from receiver".split("|")


def position(journey: "Journey") -> "list[str]":
    fix = journey.fix
    assert fix.llh
    quality = _QUALITIES.split(",")[fix.quality if fix.quality and fix.quality < 9 else 0]
    mode = f"{fix.mode}D " if fix.mode else ""
    return (
        [mode + quality]
        + _place(fix.llh)
        + [_metres("MSL", fix.msl_mm), _row("Sats", fix.satellites), _clock(fix)]
    )


def ecef(journey: "Journey") -> "list[str]":
    fix = journey.fix
    if not fix.ecef:
        return _no_height("ECEF")
    rows = [_row(axis, text, " m") for axis, text in zip("XYZ", ecef_to_text(fix.ecef))]
    return ["ECEF", "", rows[0], rows[1], rows[2], "", "", _clock(fix)]


def navigation(journey: "Journey") -> "list[str]":
    fix = journey.fix
    assert fix.llh
    goal = journey.waypoint or journey.start or fix.llh
    bearing, speed = local.bearing_mdeg(fix.llh, goal), fix.speed_mm_s
    return [
        "To waypoint" if journey.waypoint else "To start",
        "",
        _length("Dist", local.distance_mm(fix.llh, goal)),
        _row("Brg", None if bearing is None else decimal((bearing + 50) // 100 % 3600, 1), " deg"),
        "",
        _row("Speed", None if speed is None else decimal((speed * 36 + 500) // 1000, 1), " km/h"),
        _length("Trip", journey.trip_mm),
    ]


def survey(journey: "Journey") -> "list[str]":
    title, mean = "Surveyed mean", journey.mean
    llh = mean.llh()
    if not llh:
        return _no_height(title)
    return (
        [title] + _place(llh) + ["", _row("Fixes", mean.count), _metres("Spread", mean.spread_mm())]
    )


PAGES = (position, ecef, navigation, survey)


def trouble(
    line: "Line", journey: "Journey", lost_s: "int | None", in_view: "int | None"
) -> "list[str]":
    """For when there is no fix. `lost_s` is None if there never was one."""
    if line.is_silent():
        cause = "No data from|the receiver:|check the wiring".split("|")
    elif line.is_senseless():
        cause = f"Only noise from|the receiver at|{line.baud} baud".split("|")
    else:
        cause = ["Searching", "", _row("In view", in_view)]
    if lost_s is None or not journey.fix.llh:
        return ["", ""] + cause
    return ["Fix lost", f"{lost_s} s ago"] + cause + ["Last fix:"] + _place(journey.fix.llh)[1:3]
