"""Fixes from a receiver's NMEA and UBX bytes, with every digit kept and no heap used."""

from geofix._viper import load

load("geofix.receiver._scanner")
from geofix.receiver._decoder import Decoder as Decoder  # noqa: E402
from geofix.receiver._fix import Fix as Fix  # noqa: E402

BAUD_RATES = (9600, 115200, 38400, 57600, 19200, 4800, 230400, 460800)  # the likeliest first

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver._reader import Reader as Reader
    from geofix.receiver._wiring import open_uart as open_uart


def __getattr__(name: str) -> "Any":
    if name == "setup":  # MicroPython asks here before it looks for a submodule
        import geofix.receiver.setup as setup

        return setup
    if name == "Reader":
        from geofix.receiver._reader import Reader

        return Reader
    if name == "open_uart":
        from geofix.receiver._wiring import open_uart

        return open_uart
    raise AttributeError(name)
