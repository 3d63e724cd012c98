"""ECEF to and from WGS 84 latitude, longitude and height: within 0.5 mm, with no heap.

A position is an array('i') of six words. Each value is its coarse word plus its fine word:

    ecef   x, y, z in cm;                        then x, y, z in 0.1 mm (-99..99)
    llh    lat, lon in 1e-7 degree, height in mm; then 1e-9 degree (-99..99), 0.1 mm (-9..9)
"""

from array import array

from geofix._viper import load

load("geofix.precise._kernel")
load("geofix.precise._checked")
from geofix.precise._checked import ecef2geodetic as ecef2geodetic  # noqa: E402
from geofix.precise._checked import geodetic2ecef as geodetic2ecef  # noqa: E402

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def words() -> array:
    """A new position, all zeros, to be filled in."""
    return array("i", [0] * 6)


def __getattr__(name: str) -> "Any":
    """Loads on first use: a program that only reads fixes needs none of these."""
    if name.endswith("_to_text"):
        import geofix.precise._text as home
    elif name.startswith("ecef_") or name.startswith("llh_"):
        import geofix.precise._forms as home  # type: ignore[no-redef]
    else:
        raise AttributeError(name)
    found = globals()[name] = getattr(home, name)
    return found
