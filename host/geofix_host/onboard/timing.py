"""What a call costs."""

import gc
import time

from geofix_host.onboard.calls import find

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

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


def measure(function: "Any", calls: "list[Any]") -> "tuple[list[int], int]":
    """Steps for each tuple of arguments, less the clock's own cost, and the heap."""
    function = find(function) if isinstance(function, str) else function
    timed = _caller(len(calls[0]))
    timed(function, calls[0])  # the first call may import
    times: list[int] = []
    heap = 0
    counting(True)
    for args in calls:
        if len(times) % 16 == 0 or heap > 2000:
            gc.collect()
        weighed = len(times) < 6  # counting the heap takes milliseconds
        before = weighed and gc.mem_alloc()
        spent = timed(function, args)
        if weighed:
            heap = max(heap, gc.mem_alloc() - before)
        times.append(spent)
    counting(False)
    return times, heap
