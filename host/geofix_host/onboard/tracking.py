"""Running the tracker under the host's eye."""

import gc
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_clock: "Any" = time
_heap: "Any" = gc
_state: "dict[str, Any]" = {"tracker": None, "before": 0}


def _module(profile: str) -> "Any":
    names: dict[str, Any] = {"__name__": "geofix_board"}
    exec(profile, names)

    class Module:
        pass

    module = Module()
    for name, value in names.items():
        setattr(module, name, value)
    return module


def try_profile(profile: str) -> None:
    """Raises if the board has no such UART or pins."""
    from machine import I2C, UART, Pin

    board = _module(profile)
    UART(board.UART, 9600, tx=Pin(board.TX), rx=Pin(board.RX))
    if getattr(board, "SDA", None) is not None:
        I2C(getattr(board, "I2C", 0), sda=Pin(board.SDA), scl=Pin(board.SCL))
    if getattr(board, "BUTTON", None) is not None:
        Pin(board.BUTTON)


def start(profile: str) -> None:
    gc.collect()
    _state["before"] = _heap.mem_alloc()
    from geofix.tracker import Tracker

    _state["tracker"] = Tracker(_module(profile))


def run(marks_ms: "list[int]", pause_at_ms: int, pause_ms: int) -> "tuple[list[int], int]":
    """Step until the last mark. Returns the RAM in use at each, and the count of errors."""
    tracker, started = _state["tracker"], _clock.ticks_ms()
    used = [0] * len(marks_ms)
    for index in range(len(marks_ms)):
        while (now_ms := _clock.ticks_diff(_clock.ticks_ms(), started)) < marks_ms[index]:
            if not tracker.step():
                _clock.sleep_ms(10)  # as Tracker.run does
            if pause_ms and now_ms >= pause_at_ms:
                _clock.sleep_ms(pause_ms)
                pause_ms = 0
        gc.collect()
        used[index] = _heap.mem_alloc() - _state["before"]
    return used, tracker.errors
