"""For text protocols: reading a line's fields without the heap.

The readers take the window, and a field's number; the address is field 0. They note a field that
they cannot read in data[MALFORMED], so a parser can read them all and then look once.
"""

from geofix._viper import const, load

load("geofix.receiver._text")
from geofix.receiver._text import letter as letter
from geofix.receiver._text import number as number
from geofix.receiver._text import time_of_day as time_of_day

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MALFORMED = const(0)
SIGNED = const(16)  # added to `number`'s places, for a field that may have a sign
FRACTION = const(32)  # and to leave out the whole part


def key_of(address: bytes) -> int:
    """The same for all talkers of a sentence: its address's length, and last three letters."""
    return ((address[0] == ord("P")) << 4 | len(address) & 15) << 24 | int.from_bytes(
        address[-3:], "big"
    )


def replace_parser(nmea: "Any", address: bytes, parser: "Any") -> "Any":
    """Have `parser(data, at)` read a sentence, from any talker. Returns the one that did."""
    key = key_of(address)
    old = nmea.parsers.get(key)
    if hasattr(old, "by_address"):  # users' handlers stand in front of it
        old.parser, old = parser, old.parser
    else:
        nmea.parsers[key] = parser
    return old
