"""Sweeps of latitude and height, in the papers' own error measures."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geofix_host.checks import judging
from geofix_host.geodesy import reference
from geofix_host.geodesy.catalog import NEAR_SURFACE_M, Method
from geofix_host.geodesy.points import Sample
from geofix_host.geodesy.reference import Points
from geofix_host.link.board import Board

HEIGHTS_M = (-1e4, -1e3, 0, 1e3, 1e4, 3e4, 1e5, 3e5, 1e6, 1.999e6, 4e6, 7e6, 1.3e7, 2.02e7, 3e7)
POLE_OFFSETS_DEG = tuple(10.0**-power / np.e for power in range(11))
_MAS = 180 / np.pi * 3600e3
_WIDE = np.longdouble


@dataclass(frozen=True)
class Measures:
    """The largest of each. All are None if the method answered at no point."""

    points: int
    refused: int
    delta_mas: float | None = None  # |d lat| + |d h| / (a + h): Fukushima 2006
    distance_m: float | None = None  # D, from the input to the answer's image: Toms
    sum_m: float | None = None  # L = |d p| + |d z|: Fukushima 1999
    lat_rad: float | None = None  # Kadaj; Tatar and Farzaneh
    height_m: float | None = None


@dataclass(frozen=True)
class Sweep:
    method: str
    near: Measures  # the papers' range B: heights within 10 km
    far: Measures  # their range A: -10 km to 30,000 km
    by_height: list[float | None]
    by_latitude: list[float | None]  # over range B
    by_pole_offset: list[float | None]
    arithmetic: str
    failure: str | None


def errors_of(
    answers: Points, ecef: Points, shape: tuple[float, float] = reference.WGS84
) -> Points:
    truth = reference.ecef2geodetic(ecef, shape, _WIDE)
    with np.errstate(invalid="ignore"):
        off = reference.geodetic2ecef(answers, shape, _WIDE) - ecef
    lat_rad = np.radians(abs(answers[:, 0] - truth[:, 0]))
    height_m = abs(answers[:, 2] - truth[:, 2])
    delta = (lat_rad + height_m / (shape[0] + truth[:, 2])) * _MAS
    across = abs(np.hypot(*(ecef + off)[:, :2].T) - np.hypot(*ecef.astype(_WIDE)[:, :2].T))
    distance = np.sqrt((off**2).sum(axis=1))
    return np.column_stack([delta, distance, across + abs(off[:, 2]), lat_rad, height_m]).astype(
        float
    )


def largest(rows: Points) -> Measures:
    answered = rows[~np.isnan(rows).any(axis=1)]
    worst = answered.max(axis=0).tolist() if len(answered) else []
    return Measures(len(rows), len(rows) - len(answered), *worst)


def latitudes(count: int) -> Points:
    """From 0 to 90 degrees, none of them round: round ones hide faults."""
    return (np.arange(count) + 1 / np.e) * 90 / count


def grid(count: int) -> Points:
    """On the meridian of Greenwich, since the papers leave the longitude out."""
    lats = [*latitudes(count), *(90 - offset for offset in POLE_OFFSETS_DEG)]
    return np.array([(lat, 0, height) for height in HEIGHTS_M for lat in lats])


def sweep(board: Board | None, method: Method, count: int, advance: Callable[[int], None]) -> Sweep:
    llh = grid(count)
    ecef = reference.geodetic2ecef(llh, dtype=_WIDE).astype(float)
    trial = judging.trial(board, method, Sample(ecef, llh), advance)
    inside, rows = trial.inside, errors_of(trial.answers, ecef)
    near = abs(llh[:, 2]) <= NEAR_SURFACE_M
    distance = rows[:, 1].reshape(len(HEIGHTS_M), -1)
    along = _worst(distance[np.abs(HEIGHTS_M) <= NEAR_SURFACE_M].T)
    measures = largest(rows[inside & near]), largest(rows[inside])
    curves = _worst(distance), along[:count], along[count:]
    failure = trial.verdict.failure_with_its_point
    return Sweep(method.name, *measures, *curves, trial.arithmetic, failure)


def _worst(table: Points) -> list[float | None]:
    return [None if np.isnan(row).all() else float(np.nanmax(row)) for row in table]
