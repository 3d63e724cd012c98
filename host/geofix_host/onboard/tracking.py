"""Running the tracker under the host's eye."""

import gc
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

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


def settings_of(profile: str) -> "dict[str, Any]":
    """The values that the board file ends up with, however it works them out."""
    names: dict[str, Any] = {"__name__": "geofix_board"}
    exec(profile, names)
    return {name: _plain(value) for name, value in names.items() if name == name.upper()}


def _plain(value: "Any") -> "Any":
    if isinstance(value, (tuple, list)):
        return tuple(_plain(item) for item in value)
    return value if value is None or isinstance(value, (int, float, str)) else {}


def try_profile(profile: str, with_tracker: bool) -> None:
    """Raises if the board has no such UART or pins, or the tracker would die at boot."""
    from geofix.receiver._wiring import i2c_of, uart_of

    board = _module(profile)
    uart_of(board, 9600)
    i2c_of(board)
    if with_tracker:
        from geofix.tracker import Tracker

        board.power_up = None  # a fault in a hook does not stop the tracker
        Tracker(board)


def start(profile: str) -> None:
    gc.collect()
    _state["before"] = gc.mem_alloc()
    from geofix.tracker import Tracker

    _state["tracker"] = Tracker(_module(profile))


def run(marks_ms: "list[int]", pause_at_ms: int, pause_ms: int) -> "tuple[list[int], int]":
    """Step until the last mark. Returns the RAM in use at each, and the count of errors."""
    tracker, started = _state["tracker"], time.ticks_ms()
    used = [0] * len(marks_ms)
    for index in range(len(marks_ms)):
        while (now_ms := time.ticks_diff(time.ticks_ms(), started)) < marks_ms[index]:
            if not tracker.step():
                time.sleep_ms(10)  # as Tracker.run does
            if pause_ms and now_ms >= pause_at_ms:
                time.sleep_ms(pause_ms)
                pause_ms = 0
        gc.collect()
        used[index] = gc.mem_alloc() - _state["before"]
    return used, tracker.errors
