"""Toms (1995), the forms other than geofix.bowring. That module has his steps."""

from geofix._floats import refusal
from geofix.bowring import factor_of_region, thirteen_steps
from geofix.ellipsoid import WGS84, Ellipsoid
from geofix.methods._frame import farthest_squared

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.methods._frame import Conversion


def _factor_of_first_region(x: float, y: float, z: float, w_sq: float, table: "Any") -> float:
    factor_of_region(x, y, z, w_sq, table)  # refuses what is below his floor
    _, regions = table
    _, _, factor = regions[0]
    return factor


def _form(step_2: "Any", inline_roots: bool, farthest_m: float) -> "Conversion":
    far2 = farthest_squared(farthest_m)

    def ecef2geodetic(
        x: float, y: float, z: float, ell: Ellipsoid = WGS84
    ) -> "tuple[float, float, float]":
        if x * x + y * y + z * z > far2 * ell.a * ell.a:
            raise refusal(x, y, z, False)
        return thirteen_steps(x, y, z, ell, step_2, inline_roots, inline_roots)

    return ecef2geodetic


toms_sqrt = _form(factor_of_region, False, 1e11)
toms_inline2 = _form(factor_of_region, True, 1e9)
toms_region1 = _form(_factor_of_first_region, False, 1e10)
