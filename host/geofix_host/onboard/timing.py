"""What a call costs."""

import gc
import sys
import time

from geofix_host.onboard.calls import find

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WEIGHED_SINGLY = 6  # counting the heap takes milliseconds, so the rest are weighed in groups
_GROUP = 16
_HEAVY_BYTES = 2000  # after a call that takes more, the heap is collected at once

# Steps are microseconds; on QEMU they are instructions; and with no clock there are none.
try:
    from _qemu import counting
    from _qemu import instructions as steps
except ImportError:
    steps = getattr(time, "ticks_us", lambda: 0)

    def counting(on: bool) -> None:
        pass


steps_between = getattr(time, "ticks_diff", lambda end, start: 0)


def _caller(count: int) -> "Any":
    """A timer for calls of `count` arguments, spelled out because `f(*args)` costs extra."""
    names = "".join(f"a{n}," for n in range(count))
    unpack = f"({names}) = args" if count else "pass"  # MicroPython cannot assign to ()
    scope = {"clock": steps, "diff": steps_between}
    exec(
        f"def timed(f, args):\n {unpack}\n now = clock\n before = now()\n start = now()\n"
        f" f({names})\n end = now()\n return diff(end, start) - diff(start, before)",
        scope,
    )
    return scope["timed"]


class _Scales:
    """Stands in for the `gc` module, so that what a function collects is still counted."""

    def __init__(self) -> None:
        self.freed = 0
        self._swapped: list[Any] = []

    def __getattr__(self, name: str) -> "Any":
        return getattr(gc, name)

    def collect(self) -> None:
        before = gc.mem_alloc()
        gc.collect()
        self.freed += before - gc.mem_alloc()

    def __enter__(self) -> "_Scales":
        others = [module for name, module in sys.modules.items() if name != __name__]
        for module in others + [__import__("__main__")]:
            for name, value in list(getattr(module, "__dict__", {}).items()):
                if value is gc or value is gc.collect:
                    self._swapped.append((module, name, value))
                    setattr(module, name, self if value is gc else self.collect)
        sys.modules["gc"] = self  # type: ignore[assignment]
        self._was_enabled = gc.isenabled()
        gc.disable()
        return self

    def __exit__(self, *_: object) -> None:
        if self._was_enabled:
            gc.enable()
        del sys.modules["gc"]
        for module, name, value in self._swapped:
            setattr(module, name, value)


def _in_use_with_litter() -> int:
    """A collection takes the litter too, so that it cannot leave the count as it was."""
    gc.collect()
    for _ in range(4):
        bytearray(1)
    return gc.mem_alloc()


def _heaviest(timed: "Any", function: "Any", calls: "list[Any]") -> int:
    """The most that one call takes. If that cannot be counted, it is all that is free."""
    most = 0
    with _Scales() as scales:
        before = _in_use_with_litter()
        for args in calls:
            scales.freed = 0
            try:
                timed(function, args)
                after = gc.mem_alloc()
            except MemoryError:  # it lives on collections
                after = 0
            taken = after + scales.freed - before
            if taken < 0 or not after:
                gc.collect()
                return gc.mem_free()
            most = max(most, taken)
            before = _in_use_with_litter() if taken > _HEAVY_BYTES or scales.freed else after
    return most


def measure(function: "Any", calls: "list[Any]") -> "tuple[list[int], int]":
    """Steps for each tuple of arguments, less the clock's own cost, and the most heap for one."""
    function = find(function) if isinstance(function, str) else function
    timed = _caller(len(calls[0]))
    timed(function, calls[0])  # the first call may import
    heap = _heaviest(timed, function, calls[:_WEIGHED_SINGLY])
    times = [0] * len(calls)
    for start in range(0, len(calls), _GROUP):
        group, is_heavy = calls[start : start + _GROUP], heap > _HEAVY_BYTES
        before = is_heavy or _in_use_with_litter()
        counting(True)
        for number in range(len(group)):
            if is_heavy:
                gc.collect()
            times[start + number] = timed(function, group[number])
        counting(False)
        taken = 0 if is_heavy else gc.mem_alloc() - before
        if not 0 <= taken <= heap * len(group):  # one of them collected, or took more
            # A zero gets more calls, so that what is rare has time to come again.
            again = _heaviest(timed, function, group if heap else calls + group)
            heap = again if again > heap else max(heap, taken - heap * (len(group) - 1))
    return times, heap
