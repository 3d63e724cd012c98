"""How much of the heap is free, and how to write to a flash that may be full."""

import gc
import sys

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Python's heap on an ESP32 with no PSRAM. docs/tracker.md has the sources.
_ESP32_KB = const(164)
_ESP32_WITH_WIFI_KB = const(112)
_NEWER_WITH_WIFI_KB = const(128)
PSRAM_BYTES = const(1_000_000)  # only PSRAM makes a heap this large
NO_SPACE = const(28)  # ENOSPC, which MicroPython's errno lacks


def esp32_heap_kb(chip: str, has_wifi: bool) -> int:
    """`chip` ends as "ESP32S3" or "ESP32-S3" does. One that is not known has the least."""
    if not has_wifi:
        return _ESP32_KB
    is_newer = chip.rpartition("ESP32")[2].strip("-")[:2] in "S3 C3 C6".split()
    return _NEWER_WITH_WIFI_KB if is_newer else _ESP32_WITH_WIFI_KB


def free_bytes(has_wifi: bool) -> int:
    """An ESP32 counts as free what its Wi-Fi needs, and takes that for good once it is asked."""
    gc.collect()
    free = gc.mem_free()
    if sys.platform == "esp32" and free < PSRAM_BYTES:
        heap_kb = esp32_heap_kb(sys.implementation._machine, has_wifi)
        return min(free, 1000 * heap_kb - gc.mem_alloc())
    return free


def with_room(
    make_room: "Callable[[], object]", write: "Callable[..., object]", *arguments: object
) -> None:
    """Write until it fits. There is a last try after `make_room` has said that no more can go."""
    may_retry: object = True
    while True:
        try:
            write(*arguments)
            return
        except OSError as error:
            if error.errno != NO_SPACE:
                raise
        if not may_retry:
            raise OSError(NO_SPACE, "the flash is full")
        may_retry = make_room()
