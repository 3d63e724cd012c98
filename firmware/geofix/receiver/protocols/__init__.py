"""One file for each protocol, with a class named Protocol. docs/protocols.md explains them."""

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ALL_PROTOCOLS = "nmea ubx casic skytraq sirf rtcm modem"

# What a framer returns when it has no length to give.
NEED_MORE = const(0)
NOT_MINE = const(-1)
DAMAGED = const(-2)


def protocol_names(protocols: "Any") -> "Any":
    """A list, also from "all" or from names with spaces between them."""
    if isinstance(protocols, str):
        return (ALL_PROTOCOLS if protocols == "all" else protocols).split()
    return protocols
