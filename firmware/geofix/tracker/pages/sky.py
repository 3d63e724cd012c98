"""Where the satellites are, and how strongly each is heard. Those in use are solid."""

from math import cos, radians, sin

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEEDS_SKY = True
_X = const(26)
_Y = const(37)
_RADIUS = const(25)
_BARS_X = const(58)
_MOST_BARS = const(14)
_MOST_DOTS = const(32)  # more would hide each other
_TALLEST_BAR = const(32)
_STRONG_DBHZ = const(50)
_FLOOR = const(64)


def draw(canvas: "Any", tracker: "Any", title: str = "Sky", remark: str = "") -> None:
    rows = sorted(tracker.sky, key=lambda row: -(row[4] or 0))
    canvas.row(1, "", title)
    canvas.row(2, "", remark or (f"{len(rows)} seen" if rows else ""))
    graphics = canvas.graphics
    if not graphics:
        for number, row in enumerate([row for row in rows[:4] if row[4]]):
            canvas.row(3 + number, f"{row[0]} {row[1]}", row[4], "dB")
        return
    for radius in (_RADIUS, _RADIUS // 2):
        graphics.ellipse(_X, _Y, radius, radius, 1)
    graphics.vline(_X, _Y - _RADIUS, 5, 1)  # north
    for index, (_, _, elevation, azimuth, signal, used) in enumerate(rows[:_MOST_DOTS]):
        box = graphics.fill_rect if used else graphics.rect
        if elevation is not None and azimuth is not None and elevation >= 0:
            reach, turn = (_RADIUS - 1) * (90 - elevation) // 90, radians(azimuth)
            box(_X - 2 + round(reach * sin(turn)), _Y - 2 - round(reach * cos(turn)), 4, 4, 1)
        if signal and index < _MOST_BARS:
            height = max(min(signal, _STRONG_DBHZ) * _TALLEST_BAR // _STRONG_DBHZ, 1)
            box(_BARS_X + 5 * index, _FLOOR - height, 4, height, 1)
