"""Times against those of an earlier run."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geofix_host.errors import GeofixError
from geofix_host.messages import length

TOLERANCE_PERCENT = 10.0
_MOST_ERROR_GROWTH = 10  # times: a change of rounding stays well within it
_NEGLIGIBLE_M = 0.001
_PACES = ("median_us", "median_instructions", "us_per_byte", "instructions_per_byte")
# The lists of `geofix bench --json`, and the field that names each row.
_BENCH_LISTS = {"methods": "method", "decoder": "input", "geometry": "call", "arrays": "function"}
Figures = Mapping[str, Any]


def by_name(report: Figures) -> dict[str, Figures]:
    """The rows of a report from `geofix bench --json`, or from --geofix-report."""
    rows = {row[key]: row for part, key in _BENCH_LISTS.items() for row in report.get(part, ())}
    return rows | dict(report.get("timings", {}))


def read(path: Path) -> dict[str, Figures]:
    return _read(path)[0]


def _read(path: Path) -> tuple[dict[str, Figures], str | None]:
    """Its rows, and the architecture of its board if it names one."""
    try:
        report = json.loads(path.read_bytes())
        rows, architecture = by_name(report), report.get("board", {}).get("architecture")
    except OSError as error:
        raise GeofixError(f"cannot read the baseline {path}: {error.strerror}") from error
    except (ValueError, KeyError, TypeError, AttributeError):
        rows = {}
    if not rows:
        raise GeofixError(f"{path} has no times from `geofix bench --json` or --geofix-report")
    return rows, architecture


def _has_a_pace(row: Figures | None) -> bool:
    return bool(row and shared_pace(row, row))


def regressions(path: Path, report: Figures, tolerance: float, is_whole: bool) -> list[str]:
    """Of a `bench` report. Unless it `is_whole`, the user may have left rows out on purpose."""
    (before, architecture), now = _read(path), by_name(report)
    is_comparable = any(shared_pace(row, before.get(name)) for name, row in now.items())
    if not is_comparable or architecture not in (None, report["board"]["architecture"]):
        raise GeofixError("the baseline has none of these times: make it with the same --port")
    gone = [name for name in before if _has_a_pace(before[name]) and not _has_a_pace(now.get(name))]
    new = [row["method"] for row in report["methods"] if row["method"] not in before]
    return [
        *filter(None, (slowdown(name, now[name], before.get(name), tolerance) for name in now)),
        *filter(None, (_lost_accuracy(name, now[name], before.get(name, {})) for name in now)),
        *(f"{name} is in the baseline, and was not timed" for name in gone if is_whole),
        *(f"{name} is not in the baseline: save a new one with --json" for name in new),
    ]


def _lost_accuracy(name: str, now: Figures, before: Figures) -> str | None:
    """For a method that states no bound, nothing else would tell that it has gone wrong."""
    worst_m, was_m = now.get("worst_m"), before.get("worst_m")
    if (
        worst_m is None
        or was_m is None
        or worst_m <= max(was_m * _MOST_ERROR_GROWTH, _NEGLIGIBLE_M)
    ):
        return None
    return f"{name}'s worst error has grown from {length(was_m)} to {length(worst_m)}"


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
