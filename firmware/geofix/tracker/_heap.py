"""Loading a lot of code without leaving the heap in crumbs."""

import gc
import sys

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COLLECT_EVERY_BYTES = const(8192)
_PIECE_BYTES = const(500)  # a heap with plenty free may still have no wide gap


class FrequentCollection:
    """An import leaves garbage between what it keeps. Collected early, those gaps are filled by
    the next import; left alone, they add up to half the heap, with no gap wide enough to use."""

    def __enter__(self) -> None:
        self._threshold = getattr(gc, "threshold", lambda *_: -1)
        self._before = self._threshold()
        self._threshold(_COLLECT_EVERY_BYTES)

    def __exit__(self, *_: object) -> None:
        self._threshold(self._before)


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
                _unload(name)
        raise


def _unload(name: str) -> None:
    del sys.modules[name]
    package, _, last = name.rpartition(".")
    if package in sys.modules and last in sys.modules[package].__dict__:
        delattr(sys.modules[package], last)
