"""What a call costs."""

import gc

from geofix_host.onboard.calls import find

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

try:
    from time import ticks_diff, ticks_us  # type: ignore[attr-defined]
except ImportError:  # a target with no clock still reports its heap

    def ticks_us() -> int:
        return 0

    def ticks_diff(end: int, start: int) -> int:
        return 0


def _caller(count: int) -> "Any":
    """A timer for calls of `count` arguments, spelled out because `f(*args)` costs extra."""
    names = "".join(f"a{n}," for n in range(count))
    scope = {"clock": ticks_us, "diff": ticks_diff}
    exec(
        f"def timed(f, args):\n ({names}) = args\n now = clock\n before = now()\n start = now()\n"
        f" f({names})\n end = now()\n return diff(end, start) - diff(start, before)",
        scope,
    )
    return scope["timed"]


def measure(function: "Any", calls: "list[Any]") -> "tuple[list[int], int]":
    """Microseconds for each tuple of arguments, less the clock's own cost, and the heap."""
    function = find(function) if isinstance(function, str) else function
    timed = _caller(len(calls[0]))
    timed(function, calls[0])  # the first call may import
    times: list[int] = []
    heap = 0
    for args in calls:
        if len(times) % 16 == 0 or heap > 2000:
            gc.collect()
        weighed = len(times) < 6  # counting the heap takes milliseconds
        before = weighed and gc.mem_alloc()  # type: ignore[attr-defined]
        spent = timed(function, args)
        if weighed:
            heap = max(heap, gc.mem_alloc() - before)  # type: ignore[attr-defined]
        times.append(spent)
    return times, heap
