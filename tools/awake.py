"""Counts the seconds that the battery tracker is awake in a simulated day."""

import re
import tempfile
from pathlib import Path

from geofix_host.field.field import Field

EXAMPLE = Path(__file__).parents[1] / "firmware/examples/battery_tracker.py"
COLUMNS = ["The day", "Seconds awake", "The longest wake, s", "The usual wake, s"]
_HOME = ("44.0687", "-121.3127")
_FENCE = f"FENCES = {{'yard': {(*_HOME, 50)}}}\n"
# Each with its lines for the board file, and whether it has sky and a network.
DAYS = {
    "With sky": ("", True, True),
    "With sky and a fence": (_FENCE, True, True),
    "With sky, and no network": ("", True, False),
    "Without sky": ("", False, True),
    "Without sky or network": ("", False, False),
}
# The ticks start from 0 at each wake.
_STOPWATCH = """
import machine, time
_lightsleep = machine.lightsleep
def _first_lightsleep(ms):
    print("awake for", time.ticks_ms())
    machine.lightsleep = _lightsleep
    _lightsleep(ms)
machine.lightsleep = _first_lightsleep
"""


def _wakes_s(lines: str, has_sky: bool, has_network: bool) -> list[float]:
    """The day begins after the minute that follows a power-up, which has both."""
    with tempfile.TemporaryDirectory() as folder, Field(Path(folder)) as field:
        (Path(folder) / "mine.py").write_text(EXAMPLE.read_text() + lines + _STOPWATCH)
        field.deploy("mine.py", _HOME)
        field.rest(minutes=5)
        field.take_output()
        if not has_sky:
            field.lose_sky()
        if not has_network:
            field.network.down()
        field.rest(days=1)
        return [int(ms) / 1000 for ms in re.findall(r"awake for (\d+)", field.output)]


def rows() -> list[list[str]]:
    found = []
    for name, day in DAYS.items():
        wakes_s = sorted(_wakes_s(*day))
        figures = sum(wakes_s), wakes_s[-1], wakes_s[len(wakes_s) // 2]
        found.append([name, *(f"{seconds:,.0f}" for seconds in figures)])
    return found


if __name__ == "__main__":
    for row in [COLUMNS, *rows()]:
        print(" | ".join(row))
