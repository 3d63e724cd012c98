"""The papers' error tables, measured again in double precision. The tests and the docs use this."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from geofix.ellipsoid import GRS80, WGS84, Ellipsoid
from geofix.methods import fukushima1999, fukushima2006, kadaj2020, pollard2002
from geofix.methods._frame import conversion
from geofix.methods.ellipsoids import with_eccentricity
from geofix_host.checks import accuracy
from geofix_host.geodesy import catalog, reference

A, B = (-1e4, 3e7), (-1e4, 1e4)
_POINTS = 6000
_UNITS = {"delta_mas": "delta, mas", "distance_m": "D, m", "sum_m": "L, m"}
_UNITS |= {"lat_rad": "latitude, rad", "height_m": "height, m"}
# Where a paper fixes the number of passes, which the library's methods choose for themselves.
_FIXED = {
    "fukushima2006a, 2 steps": partial(fukushima2006._newton, passes=2),
    "fukushima2006d, 2 steps": partial(fukushima2006._division_free, passes=2),
    "getchell, 3 passes": partial(kadaj2020._solve, passes=3),
    "getchell-newton, 1 pass": partial(kadaj2020._solve, newton=True, passes=1),
    "pollard, 4 passes": partial(pollard2002._solve, passes=4),
    "bowring2, to any depth": partial(fukushima1999._bowring, passes=2),
}


@dataclass(frozen=True)
class Claim:
    """`expected` is from an independent implementation; rounding-level ones vary twofold."""

    methods: str
    heights: tuple[float, float]
    measure: str
    published: str
    expected: float
    remark: str = "yes"
    ellipsoid: Ellipsoid = GRS80
    top_latitude: float = 90

    @property
    def names(self) -> list[str]:
        return self.methods.split("; ")

    @property
    def unit(self) -> str:
        return _UNITS[self.measure]

    def measured(self, name: str) -> float:
        solver = _FIXED.get(name)
        convert: Callable[..., Any] = (
            conversion(solver, 0) if solver else catalog.BY_NAME[name].load()
        )
        rng = np.random.default_rng(0)
        llh = rng.uniform(
            (0, 0, self.heights[0]), (self.top_latitude, 0, self.heights[1]), (_POINTS, 3)
        )
        llh[0::4, 2], llh[1::4, 2] = self.heights  # the worst is often at an end
        shape = (self.ellipsoid.a, self.ellipsoid.f)
        ecef = reference.geodetic2ecef(llh, shape, np.longdouble).astype(float)
        answers = np.array([convert(*point, self.ellipsoid) for point in ecef.tolist()])
        worst = accuracy.largest(accuracy.errors_of(answers, ecef, shape))
        return getattr(worst, self.measure)


_toms = partial(Claim, measure="distance_m", ellipsoid=WGS84)
_kadaj = partial(Claim, measure="lat_rad", top_latitude=89)
_TWO_STEPS = "fukushima2006a, 2 steps; fukushima2006d, 2 steps; bowring2"
_DEEP = "bowring2, to any depth"
_OVAL = with_eccentricity(0.3)
# fmt: off
CLAIMS = (
    Claim("fukushima2006b; newton", A, "delta_mas", "1.7", 1.74),
    Claim("fukushima2006b; newton", B, "delta_mas", "2.9e-4", 2.9e-5, "10 times better"),
    Claim("fukushima2006c; halley", A, "delta_mas", "5.4e-3", 5.4e-3),
    Claim("fukushima2006c; halley", B, "delta_mas", "< 2e-6", 1.3e-7),
    Claim(_TWO_STEPS, A, "delta_mas", "< 2e-6", 1.3e-7),
    Claim("bowring1", A, "delta_mas", "3.5", 3.47),
    Claim("bowring1", B, "delta_mas", "4.8e-4", 5.8e-5, "8 times better"),
    Claim("bowring1", B, "sum_m", "a few 1e-6", 1.3e-6),
    Claim(_DEEP, (-5e6, 0), "sum_m", "adequate", 6e-7),
    Claim(_DEEP, (-6e6, 0), "sum_m", "adequate", 3e-3, "**no**"),
    Claim(_DEEP, (-6.3e6, 0), "sum_m", "adequate", 134, "**no**"),
    Claim("fukushima1999", B, "sum_m", "about 1e-8", 3.6e-9),
    Claim("fukushima1999", (-6.3e6, 2.02e7), "sum_m", "about 1e-8", 1.5e-8),
    _toms("bowring; toms-sqrt", (-1e5, 2e6), published="< 0.01", expected=9.0e-3),
    _toms("bowring; toms-sqrt", (2.001e6, 6e6), published="< 0.01", expected=8.6e-3),
    _toms("bowring; toms-sqrt", (6.001e6, 1.8e7), published="< 0.01", expected=9.2e-3),
    _toms("bowring; toms-sqrt", (1.801e7, 1e11), published="< 0.01", expected=9.2e-3),
    _toms("toms-inline2", (-1e5, 1e9), published="< 0.01", expected=9.2e-3),
    _toms("toms-region1", (-1e5, 2e6), published="< 0.42", expected=9e-3),
    _toms("toms-region1", (-1e5, 2.02e7), published="< 0.42", expected=0.225),
    _toms("toms-region1", (-1e5, 1e10), published="< 0.42", expected=0.422, remark="to two digits"),
    _kadaj("getchell; getchell-newton", A, published="4e-14", expected=1.1e-14),
    Claim("getchell; getchell-newton", A, "delta_mas", "none", 3.2e-7, "-"),
    _kadaj("getchell, 3 passes; getchell-newton, 1 pass", B, published="enough", expected=1.1e-14),
    _kadaj("getchell, 3 passes", A, published="enough", expected=1.7e-13),
    _kadaj("getchell-newton, 1 pass", A, published="enough", expected=4.5e-14),
    Claim("tatar-fixed-point", A, "height_m", "1.5e-8", 1.5e-8),
    Claim("tatar-fixed-point", A, "lat_rad", "1e-14", 1e-14),
    Claim("tatar-halley; vermeille2011; zhang", A, "height_m", "1.1e-8", 1.1e-8),
    Claim("tatar-halley; vermeille2011; zhang", A, "lat_rad", "5e-16", 3.3e-16),
    Claim("tatar-fixed-point; tatar-halley", (0, 1e9), "height_m", "1.5e-8", 3.6e-7,
          "**no**: doubles are 1.2e-7 apart there"),
    Claim("tatar-fixed-point", A, "height_m", "6.5e-4", 6.5e-4, "yes, at e = 0.3", _OVAL),
    Claim("tatar-fixed-point", A, "lat_rad", "5e-9", 5.5e-9, "yes, at e = 0.3", _OVAL),
    Claim("halley", A, "lat_rad", "1e-11 (Tatar)", 2.6e-11, "roughly"),
    Claim("halley", (461e3, 461e3), "lat_rad", "8e-14 (Tatar)", 7.1e-14),
    Claim("vermeille2002; lin-wang; jones", A, "delta_mas", "< 2e-6", 1.3e-7),
    Claim("pollard, 4 passes", A, "delta_mas", "< 2e-6", 4.3e-7),
    Claim("heiskanen-moritz", A, "delta_mas", "< 2e-6", 9.6e-8, "only with another height formula"),
    Claim("borkowski", A, "delta_mas", "8.2e-4", 9.6e-3, "**no**: better, being rearranged"),
    Claim("borkowski", B, "delta_mas", "0.37", 4e-3, "**no**: better, being rearranged"),
)
# fmt: on


def mean_steps_of_fukushima1999() -> float:
    llh = np.random.default_rng(0).uniform((0, 0, A[0]), (90, 0, A[1]), (_POINTS, 3))
    ecef = reference.geodetic2ecef(llh).tolist()
    return float(np.mean([fukushima1999._root(p, GRS80.g * z, GRS80.c)[1] for p, _, z in ecef]))
