"""The precise tier's six words, as arrays on the host."""

import numpy as np
from numpy.typing import ArrayLike

from geofix_host.geodesy.reference import Points
from geofix_host.onboard.converting import REFUSED

Units = tuple[Points, Points]
# Fine units in a metre or degree, and in a coarse unit.
ECEF = (np.array([10**4] * 3), np.array([100] * 3))
LLH = (np.array([10**9, 10**9, 10**4]), np.array([100, 100, 10]))


def to_words(points: ArrayLike, units: Units) -> Points:
    per_unit, per_coarse = units
    total = np.rint(np.asarray(points).reshape(-1, 3) * per_unit).astype(np.int64)
    coarse = (total + per_coarse // 2) // per_coarse
    return np.hstack([coarse, total - coarse * per_coarse]).astype("<i4")


def from_words(words: ArrayLike, units: Units) -> Points:
    per_unit, per_coarse = units
    wide = np.asarray(words, dtype=np.int64).reshape(-1, 6)
    return (wide[:, :3] * per_coarse + wide[:, 3:]) / per_unit


def units_of(forward: bool) -> tuple[Units, Units]:
    """Of a conversion's input and of its output."""
    return (LLH, ECEF) if forward else (ECEF, LLH)


def from_answers(packed: bytes, units: Units) -> Points:
    """From what onboard.converting.words returns, with NaN where the conversion refused."""
    rows = np.frombuffer(packed, "<i4").reshape(-1, 6)
    return np.where(rows[:, :1] == REFUSED, np.nan, from_words(rows, units))
