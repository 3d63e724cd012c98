"""Loads what the table asks for. A part that fails, or that would not fit, is left out."""

import gc
import sys

import geofix
from geofix._heap import FrequentCollection
from geofix._space import free_bytes
from geofix._viper import const
from geofix.receiver.fix import other_forms
from geofix.tracker._parts import choose, has_own_code, has_wifi, with_needs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker import Tracker
    from geofix.tracker._parts import Row

_SHORT_BYTES = const(40_000)
_COLLECT_WHEN_SHORT_BYTES = const(512)
_CRAMPED_BYTES = const(8000)
_COLLECT_WHEN_CRAMPED_BYTES = const(2048)


def load(tracker: "Tracker", is_alone: bool) -> None:
    settings, shortage = tracker.settings, MemoryError()
    has_hook = any(settings[hook] for hook in ("on_fix", "on_event", "report_fields"))
    if has_hook or has_own_code(settings, is_alone) or settings["COORDINATES"] != "degrees":
        other_forms()  # now, while there is room, since a Fix may be asked for them at any time
    is_esp32 = sys.platform == "esp32"

    def measure() -> int:
        free = free_bytes(has_wifi(settings))
        # Loading then takes twice as long, but an ESP32 must never fail to find a gap.
        if is_esp32 and free < _SHORT_BYTES:
            gc.threshold(_COLLECT_WHEN_SHORT_BYTES)
        return free

    with FrequentCollection():
        for group, fits, _ in choose(settings, is_alone, measure, not is_esp32):
            for row in group if tracker.display or group[-1][2] != "PAGES" else ():
                if error := (_fault_in_making(tracker, row) if fits else shortage):
                    tracker.left_out[row[0]] = error
        for name, part in tracker.parts.items():
            tracker.guard(name, part.on_start)
    if free_bytes(has_wifi(settings)) < _CRAMPED_BYTES:  # and those gaps must last
        gc.threshold(_COLLECT_WHEN_CRAMPED_BYTES)


def _fault_in_making(tracker: "Tracker", row: "Row") -> "Exception | None":
    """Without one of the parts that it needs, a part is left out for the same cause."""
    for need in with_needs(row):
        if need[0] in tracker.left_out:
            return tracker.left_out[need[0]]
    try:
        _make(tracker, row)
    except Exception as error:
        tracker.errors += not isinstance(error, MemoryError)
        return error
    return None


def _make(tracker: "Tracker", row: "Row") -> None:
    name, home, asking, _, _ = row
    if asking == "PROTOCOLS":
        tracker.reader.protocol(home)
    elif tracker.display and not isinstance(home, str):
        tracker.display.add(home)
    elif home.startswith("geofix."):  # code that several parts share
        geofix._imported(home)
    else:
        module, _, kind = home.partition(".")
        make = getattr(geofix._imported("geofix.tracker." + module), kind)
        if tracker.display and asking == "PAGES":
            tracker.display.pages.append(make())
        else:
            tracker.parts[name] = tracker.add_output(make(tracker), name)
