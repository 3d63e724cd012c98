"""The one table of methods. It drives the commands, the tests and the docs."""

import importlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from geofix_host.errors import GeofixError

if TYPE_CHECKING:
    from geofix_host.geodesy.reference import Points

NEAR_SURFACE_M = 10_000
# With room for the rounding of a 24-bit float.
MOST_LATITUDE, MOST_LONGITUDE = 90.00001, 180.00002
_RADIUS_M = 6378137


@dataclass(frozen=True)
class Method:
    name: str
    function: str  # its dotted name, on the board and on CPython
    source: str
    # Bounds on the 3-D error: with 53-bit floats within 10 km of the surface and anywhere in the
    # domain, then the same with 24-bit floats. The last grows with r / a outside the Earth.
    double_near_m: float
    double_m: float
    single_near_m: float = 3.5
    single_m: float = 5.0
    nearest_m: float = 0  # from the centre
    lowest_m: float | None = None  # heights
    highest_m: float = 1.5e9
    second_hand: bool = False
    forward: bool = False  # latitude, longitude and height to ECEF
    integer: bool = False
    has_many: bool = False  # its module also converts arrays, and has a choice of arithmetic
    takes_arrays: bool = False

    @property
    def many(self) -> "Method":
        name, function = f"{self.name}-many", f"{self.function}_many"
        return replace(self, name=name, function=function, takes_arrays=True)

    def load(self) -> Callable[..., Any]:
        module, _, name = self.function.rpartition(".")
        return getattr(importlib.import_module(module), name)

    @property
    def domain(self) -> str:
        top = f"h to {self.highest_m / 1000:,.0f} km"
        if self.lowest_m is not None:
            return f"h from {self.lowest_m / 1000:.0f} km, {top[2:]}"
        return f"r from {self.nearest_m / 1000:,.0f} km, {top}" if self.nearest_m else top

    def covers(self, ecef: "Points", llh: "Points") -> "Points":
        inside = ((ecef**2).sum(axis=1) >= self.nearest_m**2) & (llh[:, 2] <= self.highest_m)
        return inside if self.lowest_m is None else inside & (llh[:, 2] >= self.lowest_m)

    def bounds(self, llh: "Points", float_bits: int) -> "Points":
        """The stated bound at each point."""
        near = abs(llh[:, 2]) <= NEAR_SURFACE_M
        if self.integer or float_bits > 24:
            return near * self.double_near_m + ~near * self.double_m
        growth = (1 + llh[:, 2] / _RADIUS_M).clip(min=1)
        return near * self.single_near_m + ~near * self.single_m * growth


_PRECISE: dict[str, Any] = {"lowest_m": -1e5, "highest_m": 2e6, "integer": True}
_TOMS: dict[str, Any] = {"lowest_m": -1e5}
_ROUNDING = (2e-8, 2e-6)  # doubles are 2e-7 m apart at the top of the domain
# fmt: off
MAIN = (
    Method("precise", "geofix.precise.ecef2geodetic", "geofix", 5e-4, 5e-4, **_PRECISE),
    Method("halley", "geofix.halley.ecef2geodetic", "Fukushima 2006 (f)", 2e-8, 2e-3,
           nearest_m=3420e3, has_many=True),
    Method("newton", "geofix.newton.ecef2geodetic", "Fukushima 2006 (e)", 2e-6, 0.5,
           nearest_m=3420e3, has_many=True),
    Method("bowring", "geofix.bowring.ecef2geodetic", "Toms 1995, step 9", 0.01, 0.01,
           highest_m=1e11, has_many=True, **_TOMS),
    Method("precise-forward", "geofix.precise.geodetic2ecef", "geofix", 5e-4, 5e-4,
           forward=True, **_PRECISE),
    Method("forward", "geofix.geodetic2ecef", "the definition", *_ROUNDING, forward=True),
)
# fmt: on


def _paper(name: str, module: str, source: str, *bounds: float, **domain: Any) -> Method:
    function = f"geofix.methods.{module}.{name.replace('-', '_')}"
    return Method(name, function, source, *bounds, **domain)  # type: ignore[arg-type]


def _comparison(name: str, module: str, source: str, *bounds: float, **domain: Any) -> Method:
    return _paper(name, module, source, *bounds, second_hand=True, **domain)


# fmt: off
PAPERS = (
    _paper("fukushima2006a", "fukushima2006", "Fukushima 2006 (a)", *_ROUNDING, nearest_m=100e3),
    _paper("fukushima2006b", "fukushima2006", "Fukushima 2006 (b)", 2e-6, 0.5, nearest_m=3420e3),
    _paper("fukushima2006c", "fukushima2006", "Fukushima 2006 (c)", 2e-8, 2e-3, nearest_m=3420e3),
    _paper("fukushima2006d", "fukushima2006", "Fukushima 2006 (d)", *_ROUNDING, nearest_m=100e3),
    _paper("fukushima1999", "fukushima1999", "Fukushima 1999", *_ROUNDING),
    _paper("bowring1", "fukushima1999", "Fukushima 1999, app. C", 2e-6, 0.6, nearest_m=3420e3),
    _paper("bowring2", "fukushima1999", "Fukushima 1999, app. C", 2e-8, 1e-3, nearest_m=450e3),
    _paper("toms-sqrt", "toms1995", "Toms 1995", 0.01, 0.01, highest_m=1e11, **_TOMS),
    _paper("toms-inline2", "toms1995", "Toms 1995, steps 7, 9", 0.01, 0.01, highest_m=1e9, **_TOMS),
    _paper("toms-region1", "toms1995", "Toms 1995", 0.01, 0.43, highest_m=1e10, **_TOMS),
    _paper("getchell", "kadaj2020", "Kadaj 2020", *_ROUNDING, nearest_m=150e3),
    _paper("getchell-newton", "kadaj2020", "Kadaj 2020", *_ROUNDING, nearest_m=150e3),
    _paper("tatar-fixed-point", "tatar2018", "Tatar, Farzaneh 2018", 2e-8, 1e-3, nearest_m=1350e3),
    _paper("tatar-halley", "tatar2018", "Tatar, Farzaneh 2018", 2e-8, 1e-3, nearest_m=620e3),
    _comparison("heiskanen-moritz", "heiskanen1967", "Heiskanen, Moritz 1967", *_ROUNDING,
                nearest_m=150e3),
    _comparison("borkowski", "borkowski1989", "Borkowski 1989", *_ROUNDING, nearest_m=100e3),
    _comparison("lin-wang", "lin1995", "Lin, Wang 1995", *_ROUNDING, single_m=20, nearest_m=150e3),
    _comparison("pollard", "pollard2002", "Pollard 2002", *_ROUNDING, nearest_m=150e3,
                single_m=8, highest_m=40e6),
    _comparison("jones", "jones2002", "Jones 2002", *_ROUNDING),
    _comparison("vermeille2002", "vermeille2002", "Vermeille 2002", *_ROUNDING, nearest_m=50e3),
    _comparison("vermeille2011", "vermeille2011", "Vermeille 2011", *_ROUNDING),
    _comparison("zhang", "zhang2005", "Zhang et al. 2005", *_ROUNDING, single_m=20,
                nearest_m=500e3),
)
# fmt: on
ALL = MAIN + PAPERS
BY_NAME = {method.name: method for method in ALL}


def choose(names: Iterable[str], default: Iterable[Method] = MAIN) -> list[Method]:
    """From --method values: names, lists with commas, or "all"."""
    chosen: list[Method] = []
    for name in (part.strip().lower() for value in names for part in value.split(",")):
        if name != "all" and name not in BY_NAME:
            raise GeofixError(f"there is no method {name!r}: `geofix methods` lists them")
        chosen += ALL if name == "all" else [BY_NAME[name]]
    return list(dict.fromkeys(chosen or default))
