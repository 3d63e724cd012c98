"""The monitor's two small charts, as lines of text."""

import math
from collections.abc import Iterable
from typing import Any

_BARS = " ▁▂▃▄▅▆▇█"
_STRONG_DBHZ, _MOST_BARS, _BAR_ROWS = 50, 20, 3
_COLUMNS, _ROWS = 33, 7
_M_A_DEGREE = 111_320


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e12


def signal_bars(satellites: Any) -> list[str]:
    listed = [s for s in satellites if isinstance(s, dict)] if isinstance(satellites, list) else []
    heard = [s for s in listed if is_number(s.get("ss")) and is_number(s.get("PRN"))]
    heard = sorted(heard, key=lambda satellite: -satellite["ss"])[:_MOST_BARS]
    if not listed:
        return ["Satellites: no list. A tracker sends one with CONSOLE_SKY = True."]
    eighths = [round(8 * _BAR_ROWS * s["ss"] / _STRONG_DBHZ) for s in heard]
    rows = [
        "".join(f" {_BARS[min(max(height - 8 * row, 0), 8)] * 2} " for height in eighths)
        for row in reversed(range(_BAR_ROWS))
    ]
    numbers = "".join(f"{s['PRN']:3.0f}{'*' if s.get('used') else ' '}" for s in heard)
    return [
        f"Satellites: {len(listed)} in view. A full bar is 50 dB-Hz; * is in use.",
        *rows,
        numbers,
    ]


def scatter(places: Iterable[tuple[float, float]]) -> list[str]:
    """Round their mean, with north up. The newest is an X."""
    places = list(places)
    if len(places) < 2:
        return []
    lat, lon = places[-1]
    offsets = [
        complex(((b - lon + 180) % 360 - 180) * math.cos(math.radians(lat)), a - lat) * _M_A_DEGREE
        for a, b in places
    ]
    mean = sum(offsets) / len(offsets)
    offsets = [offset - mean for offset in offsets]
    reach = max(*map(abs, offsets), 0.01)
    rms = math.sqrt(sum(abs(offset) ** 2 for offset in offsets) / len(offsets))
    grid = [[" "] * _COLUMNS for _ in range(_ROWS)]
    for count, offset in enumerate(offsets, 1):
        row = round(_ROWS // 2 * (1 - offset.imag / reach))
        column = round(_COLUMNS // 2 + 2 * (_ROWS // 2) * offset.real / reach)  # cells are tall
        grid[row][column] = "X" if count == len(offsets) else "·"
    title = f"Scatter of {len(offsets)} fixes: {rms:.3f} m rms, and {reach:.3f} m to the top edge."
    return [title, *(f"│{''.join(row)}│" for row in grid)]
