"""Fixes from a receiver's bytes, with every digit kept and no heap used."""

import sys

from geofix._viper import load

load("geofix.receiver._window")
from geofix.receiver._decoder import Decoder as Decoder
from geofix.receiver._fix import Fix as Fix

BAUD_RATES = (9600, 115200, 38400, 57600, 19200, 4800, 230400, 460800)  # the likeliest first

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver._i2c import UbloxI2C as UbloxI2C
    from geofix.receiver._reader import Reader as Reader
    from geofix.receiver._sky import Sky as Sky
    from geofix.receiver._wiring import open_uart as open_uart


def __getattr__(name: str) -> "Any":
    """Loads the rest on first use. MicroPython asks here even for a submodule."""
    homes = {"Reader": "_reader", "Sky": "_sky", "UbloxI2C": "_i2c", "open_uart": "_wiring"}
    if name not in homes and name not in "setup text binary reals protocols".split():
        raise AttributeError(name)
    home = "geofix.receiver." + homes.get(name, name)
    __import__(home)
    return getattr(sys.modules[home], name) if name in homes else sys.modules[home]
