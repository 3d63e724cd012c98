"""Times against those of an earlier run."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geofix_host.errors import GeofixError

TOLERANCE_PERCENT = 10.0
_PACES = ("median_us", "median_instructions", "us_per_byte", "instructions_per_byte")
# The lists of `geofix bench --json`, and the field that names each row.
_BENCH_LISTS = {"methods": "method", "decoder": "input", "geometry": "call", "arrays": "function"}
Figures = Mapping[str, Any]


def by_name(report: Figures) -> dict[str, Figures]:
    """The rows of a report from `geofix bench --json`, or from --geofix-report."""
    rows = {row[key]: row for part, key in _BENCH_LISTS.items() for row in report.get(part, ())}
    return rows | dict(report.get("timings", {}))


def read(path: Path) -> dict[str, Figures]:
    try:
        rows = by_name(json.loads(path.read_bytes()))
    except OSError as error:
        raise GeofixError(f"cannot read the baseline {path}: {error.strerror}") from error
    except (ValueError, KeyError, TypeError, AttributeError):
        rows = {}
    if not rows:
        raise GeofixError(f"{path} has no times from `geofix bench --json` or --geofix-report")
    return rows


def shared_pace(now: Figures, before: Figures | None) -> str | None:
    return next((pace for pace in _PACES if now.get(pace) and (before or {}).get(pace)), None)


def slowdown(name: str, now: Figures, before: Figures | None, tolerance: float) -> str | None:
    pace = shared_pace(now, before)
    if not (pace and before) or now[pace] <= before[pace] * (1 + tolerance / 100):
        return None
    return (
        f"{name} is {now[pace] / before[pace] - 1:.0%} slower than its baseline, past the "
        f"tolerance of {tolerance:g}%: {pace} went from {before[pace]:g} to {now[pace]:g}"
    )
