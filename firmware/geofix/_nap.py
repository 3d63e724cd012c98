"""A short sleep that lets the CPU rest on every board."""

import sys
import time

# An ESP32 spins at full power through the last 10 ms of every sleep_ms. Waiting on a poll hands
# whole ticks to its operating system instead, so there a nap lasts up to 10 ms longer.
if sys.platform == "esp32":
    import select

    _nothing = select.poll()

    def nap(ms: int) -> None:
        _nothing.ipoll(ms)  # type: ignore[call-overload]

else:

    def nap(ms: int) -> None:
        time.sleep_ms(ms)
