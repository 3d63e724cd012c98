"""A picture of converted positions: a track or named points with their heights, or a scatter."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from geofix_host.geodesy.reference import Points
from geofix_host.positions.readers.model import Block
from geofix_host.positions.writers.table import METRES_A_DEGREE, Table

_MOST_POINTS = 40_000
_MOST_LABELS, _LONGEST_LABEL = 50, 24
_SURVEY_WITHIN_M = 30
_FEWEST_IN_A_SCATTER = 10  # of positions that are no track


class Sketch:
    """Keeps every Nth position, with N doubling as need be, so that its memory stays flat."""

    def __init__(self) -> None:
        self._count = self._segment = 0
        self._every = 1
        self._kept = np.zeros((0, 6))  # latitude, longitude, both heights, segment and number
        self._labels: dict[str, tuple[float, float]] = {}  # the place of each name

    def watching(self, table: Table) -> Iterator[Block]:
        waiting: list[Block] = []
        rows = replace(table, blocks=iter(waiting.pop, None)).rows()
        for block in table.blocks:
            waiting.append(block)
            kept = []
            for (lat, lon, height), row in zip(block.points.tolist(), rows, strict=False):
                self._count += 1
                self._segment += row.starts_segment
                is_alone = row.is_mark or not table.is_track
                if is_alone and len(self._labels) <= _MOST_LABELS:
                    title = row.title(any_will_do=False)
                    self._labels.setdefault("" if title is None else str(title), (lon, lat))
                if (self._count - 1) % self._every == 0:
                    segment = None if is_alone else self._segment
                    kept.append((lat, lon, height, row.msl_m, segment, self._count))
            self._kept = np.vstack([self._kept, np.array(kept, float).reshape(-1, 6)])
            if len(self._kept) > _MOST_POINTS:
                self._every, self._kept = 2 * self._every, self._kept[::2]
            yield block

    def draw(self, figure: Any, title: str, is_track: bool) -> None:
        lat, lon, height, msl, segments, numbers = self._kept.T
        lon = np.degrees(np.unwrap(np.radians(lon)))
        squeeze = max(np.cos(np.radians(lat.mean())), 0.01)
        east = (lon - lon.mean()) * squeeze * METRES_A_DEGREE
        north = (lat - lat.mean()) * METRES_A_DEGREE
        plan, profile = figure.subplots(1, 2, width_ratios=[1.2, 1])
        figure.suptitle(f"{title}: {self._count:,} positions", parse_math=False)
        is_one_place = len(self._labels) < 2 and (is_track or self._count >= _FEWEST_IN_A_SCATTER)
        if is_one_place and np.hypot(east, north).max() < _SURVEY_WITHIN_M:
            _scatter(plan, east, north, f"{lat.mean():.8f}, {lon.mean():.8f}")
        else:
            _lines(plan, lon, lat, segments)
            if is_track:
                plan.plot(lon[0], lat[0], "o", label="start")
                plan.legend()
            self._label(plan, lon.mean())
            plan.set(xlabel="longitude, degrees", ylabel="latitude, degrees")
            plan.set_aspect(1 / squeeze, adjustable="datalim")  # a thin box has no room for ticks
            plan.margins(0.1)
            plan.ticklabel_format(useOffset=False)
            plan.locator_params(nbins=4)
        has_msl = not np.isnan(msl).all()
        _lines(profile, numbers, msl if has_msl else height, segments)
        datum = "sea level" if has_msl else "the ellipsoid"
        profile.set(xlabel="position's number", ylabel=f"height above {datum}, m")
        profile.locator_params("x", integer=True)
        profile.ticklabel_format(useOffset=False)

    def _label(self, axes: Any, middle_lon: float) -> None:
        for name, (lon, lat) in self._labels.items() if len(self._labels) <= _MOST_LABELS else ():
            place = (lon + 360 * round((middle_lon - lon) / 360), lat)
            axes.plot(*place, ".", color="C3")
            text = name[:_LONGEST_LABEL]
            axes.annotate(text, place, (4, 4), textcoords="offset points", parse_math=False)


def _lines(axes: Any, x: Points, y: Points, segments: Points) -> None:
    """Joins the points of each segment. One whose segment is NaN stands alone."""
    is_alone = np.isnan(segments)
    breaks = np.flatnonzero(np.diff(segments[~is_alone])) + 1
    axes.plot(*(np.insert(axis[~is_alone], breaks, np.nan) for axis in (x, y)), ".-", ms=2, lw=1)
    axes.plot(x[is_alone], y[is_alone], ".", color="C3")


def _scatter(axes: Any, east: Points, north: Points, mean: str) -> None:
    axes.plot(east, north, ".", alpha=0.5)
    turn = np.linspace(0, 2 * np.pi, 100)
    for share in (50, 95):
        radius = np.percentile(np.hypot(east, north), share)
        axes.plot(radius * np.cos(turn), radius * np.sin(turn), label=f"{share}%: {radius:.3g} m")
    axes.set(xlabel="east of the mean, m", ylabel="north, m", aspect=1, title=f"Mean {mean}")
    axes.legend()
