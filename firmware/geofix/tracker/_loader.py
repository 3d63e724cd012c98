"""Loads what the table asks for. A part that fails, or leaves no room to work, is left out."""

import gc
import sys

import geofix
from geofix._viper import const
from geofix.tracker._room import made_with_room, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from geofix.tracker import Tracker
    from geofix.tracker._parts import Step

# What must stay free once a part has loaded: enough to open the log's file, and where the part
# is only for show, enough for a picture's garbage and for the user's own code as well.
_LEAST_ROOM_BYTES = const(10_000)
_AMPLE_ROOM_BYTES = const(16_000)
_PACKAGE = const("geofix.tracker.")


def _plan(tracker: "Tracker", is_alone: bool) -> "list[Step]":
    from geofix.tracker._parts import plan

    unload("geofix.tracker._parts")  # the table is read once, and the parts can use its memory
    return plan(tracker.settings, is_alone)


def _make(home: str, *arguments: object) -> object:
    module, name = home.split(".")
    return getattr(geofix._imported(_PACKAGE + module), name)(*arguments)


class Loader:
    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        self._shortage: MemoryError | None = None

    def load(self, is_alone: bool) -> None:
        tracker, steps = self._tracker, _plan(self._tracker, is_alone)
        for protocol in tracker.line.other_protocols:
            self._attempt(str(protocol), _LEAST_ROOM_BYTES, tracker.reader.protocol, protocol)
        if steps and steps[0][0].startswith("console|"):  # first, so that it can tell of faults
            self._take(*steps.pop(0))
        tracker.line.power_up()
        while steps:
            self._take(*steps.pop(0))
        for name, part in tracker.parts.items():
            tracker.guard(name, part.on_start)

    def _take(self, chain: "Any", is_for_show: bool) -> None:
        """Without one of the parts that it needs, a part is left out for the same cause."""
        left_out, display = self._tracker.left_out, self._tracker.display
        cells = chain.split("|") if isinstance(chain, str) else ["own page", ""]
        name = cells[-2]
        if name.endswith(" page"):
            if not display:
                return
            if self._shortage and display.pages:  # so that more memory never gives fewer pages
                left_out[name] = self._shortage
                return
            if not isinstance(chain, str):
                display.add(chain)
                return
        room_bytes = _AMPLE_ROOM_BYTES if is_for_show else _LEAST_ROOM_BYTES
        for at in range(0, len(cells), 2):
            self._add(cells[at], cells[at + 1], room_bytes)
            if cells[at] in left_out:
                left_out[name] = left_out[cells[at]]
                return

    def _add(self, name: str, home: str, room_bytes: int) -> None:
        tracker = self._tracker
        if tracker.display and name.endswith(" page"):
            if _PACKAGE + home.split(".")[0] in sys.modules:
                room_bytes = 0  # its code has come with its part, so to leave it out frees nothing
            if page := self._attempt(name, room_bytes, _make, home):
                tracker.display.pages.append(page)
        elif name not in tracker.parts:
            part = self._attempt(name, room_bytes, _make, home, tracker)
            if part is not None:
                tracker.parts[name] = tracker.add_output(part, name)

    def _attempt(
        self, name: str, room_bytes: int, make: "Callable[..., object]", *arguments: object
    ) -> "Any":
        tracker = self._tracker
        if name in tracker.left_out:
            return None
        gc.collect()  # so that it fills the gaps that the one before has left
        try:
            return made_with_room(room_bytes, make, arguments)
        except MemoryError as error:
            tracker.left_out[name] = self._shortage = error
        except Exception as error:
            tracker.left_out[name] = error
            tracker.errors += 1
        if not tracker.console:
            print("geofix left out", name, repr(tracker.left_out[name]))
        return None
