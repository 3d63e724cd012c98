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
_PACKAGE = "geofix.tracker."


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
        if steps and steps[0][0] == "console":  # first, so that it can tell of faults
            self._add_part(steps.pop(0))
        tracker.line.power_up()
        while steps:
            step = steps.pop(0)
            (self._add_page if step[0].endswith(" page") else self._add_part)(step)
        for name, part in tracker.parts.items():
            tracker.guard(name, part.on_start)

    def _add_part(self, step: "Step") -> None:
        tracker, name = self._tracker, step[0]
        if name not in tracker.parts and (part := self._made(step, tracker)) is not None:
            tracker.parts[name] = tracker.add_output(part, name)

    def _add_page(self, step: "Step") -> None:
        display, (name, home, _, _) = self._tracker.display, step
        if not display:
            return
        if self._shortage and display.pages:  # so that more memory never gives fewer pages
            self._tracker.left_out[name] = self._shortage
        elif not isinstance(home, str):
            display.add(home)
        elif page := self._made(step):
            display.pages.append(page)

    def _made(self, step: "Step", *arguments: object) -> "Any":
        """After the parts that it needs. Without one of them, it is left out for the same cause."""
        name, home, needs, is_for_show = step
        left_out = self._tracker.left_out
        for need in needs:
            self._add_part(need)
            if need[0] in left_out:
                left_out[name] = left_out[need[0]]
                break
        room_bytes = _AMPLE_ROOM_BYTES if is_for_show else _LEAST_ROOM_BYTES
        if name.endswith(" page") and _PACKAGE + home.split(".")[0] in sys.modules:
            room_bytes = 0  # its code has come with its part, so leaving it out would free nothing
        return self._attempt(name, room_bytes, _make, home, *arguments)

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
