"""Loading a part only if that leaves the others room to work."""

import sys

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PIECE_BYTES = const(2000)  # as much as a part needs at once, to open a file or print a line


def made_with_room(room_bytes: int, make: "Any", arguments: "tuple[Any, ...]") -> "Any":
    """What `make` returns, if so much memory stays free. If not, its code is unloaded again."""
    loaded = list(sys.modules)
    room = [bytes(_PIECE_BYTES) for _ in range(room_bytes // _PIECE_BYTES)]
    try:
        return make(*arguments)
    except MemoryError:
        room.clear()
        for name in list(sys.modules):
            if name.startswith("geofix.") and name not in loaded:
                unload(name)
        raise
    finally:
        room.clear()  # the collector might find a stale pointer to the list, and keep it all


def unload(name: str) -> None:
    del sys.modules[name]
    package, _, last = name.rpartition(".")
    if package in sys.modules and last in sys.modules[package].__dict__:
        delattr(sys.modules[package], last)
