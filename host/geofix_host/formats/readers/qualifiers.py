"""Columns that qualify a table's positions: the hemisphere, and whether there was a fix."""

import re

from geofix_host.formats.readers.layout import Layout
from geofix_host.messages import note

SIGNS = ({"n": 1, "north": 1, "s": -1, "south": -1}, {"e": 1, "east": 1, "w": -1, "west": -1})
_HEMISPHERE = re.compile(r"(?i)lat|lon|hemi|^\W*(n\W?s|e\W?w)\b|north.*south|east.*west")
_STATUS = re.compile(r"(?i)valid|fix|status|quality|mode|solution")
_NO_FIX = {"no fix", "nofix", "no_fix", "no-fix", "invalid", "void"}
# Under other headings 0 can mean a fix, as it does under ROS's "status".
_VALIDITY = re.compile(r"(?i)(gps|is|has)?[ _]?(valid|fix|fix[ _]?(valid|type|quality|mode))")
_FALSE = {"0", "0.0", "false", "no", "none", "v"}


def hemisphere_columns(name: str, layout: Layout, rows: list[list[str]]) -> dict[int, int]:
    """For latitude (0) and longitude (1), the column of its letters, if it has one."""
    found: dict[int, int] = {}
    if layout.is_ecef or layout.zone_indices is not None:
        return found
    for index, title in enumerate(layout.names):
        cells = list(filter(None, (row[index].strip().lower() for row in rows if len(row) > index)))
        for axis, signs in enumerate(SIGNS):
            if 2 * sum(cell in signs for cell in cells) <= len(cells):
                continue
            if _HEMISPHERE.search(title) or index == layout.indices[axis] + 1:
                found.setdefault(axis, index)
            verdict = "taking" if found.get(axis) == index else "not taking"
            note(f"{name}: {verdict} {title!r} as the hemisphere")
    return found


def no_fix_marks(layout: Layout) -> dict[int, set[str]]:
    """For each column that may tell of the fix, what it says when there is none."""
    return {
        index: _NO_FIX | _FALSE if _VALIDITY.fullmatch(title) else _NO_FIX
        for index, title in enumerate(layout.names)
        if _STATUS.search(title)
    }
