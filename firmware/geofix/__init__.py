"""GNSS positions on MicroPython. Each name is loaded on first use, so unused parts cost no RAM."""

import sys

__version__ = "0.1.0"

# This file is never compiled, so that it still loads when the rest cannot.
# `geofix deploy` writes here which bits of the firmware's .mpy number its files depend on.
_MPY_MASK, _MPY_BITS = 0, 0
if getattr(sys.implementation, "_mpy", 0) & _MPY_MASK != _MPY_BITS:
    raise ImportError("geofix was compiled for other firmware: run `geofix deploy` again")

_HOMES = {
    "ecef2geodetic": "halley",
    "geodetic2ecef": "_forward",
    "Ellipsoid": "ellipsoid",
    "WGS84": "ellipsoid",
    "GRS80": "ellipsoid",
}

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix._forward import geodetic2ecef as geodetic2ecef
    from geofix.ellipsoid import GRS80 as GRS80
    from geofix.ellipsoid import WGS84 as WGS84
    from geofix.ellipsoid import Ellipsoid as Ellipsoid
    from geofix.halley import ecef2geodetic as ecef2geodetic


def _has_geoid() -> bool:
    """Whether `geofix deploy --geoid` has installed one."""
    try:
        open(__file__[: -len("__init__.py")] + "geoid.bin").close()
    except OSError:
        return False
    return True


def __getattr__(name: str) -> object:
    # MicroPython asks here before it looks for a submodule, so those must be known too.
    modules = "halley newton bowring ellipsoid precise receiver local utm geoid methods tracker"
    if name not in _HOMES and name not in modules.split():
        raise AttributeError(name)
    home = "geofix." + _HOMES.get(name, name)
    __import__(home)
    found = getattr(sys.modules[home], name) if name in _HOMES else sys.modules[home]
    globals()[name] = found
    return found
