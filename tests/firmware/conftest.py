import select
import sys
import time
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest


class Pin(int):
    IN = PULL_UP = 0

    def __new__(cls, number, *modes):
        return super().__new__(cls, number)

    def value(self):
        return 1


# The same objects for every test, because the modules that import them stay loaded.
_MACHINE = SimpleNamespace(Pin=Pin, I2C=MagicMock(), UART=MagicMock())


@pytest.fixture
def machine(monkeypatch):
    """Stand-ins for the modules that a tracker needs of a board."""
    for part in (_MACHINE.I2C, _MACHINE.UART):
        part.reset_mock(return_value=True, side_effect=True)
    _MACHINE.I2C().readfrom_mem.return_value = b"\x82"
    monkeypatch.setitem(sys.modules, "machine", _MACHINE)
    for name in ("framebuf", "tls"):
        monkeypatch.setitem(sys.modules, name, MagicMock())
    monkeypatch.setattr(select, "poll", lambda: MagicMock(ipoll=lambda _: [1]))
    return _MACHINE


@pytest.fixture
def ticks(monkeypatch):
    """MicroPython's clock, which moves only when something sleeps. ticks[0] is its reading."""
    now = [0]

    def sleep_ms(ms):
        now[0] += ms

    monkeypatch.setattr(time, "ticks_ms", lambda: now[0] % 2**30, raising=False)
    monkeypatch.setattr(
        time, "ticks_diff", lambda a, b: (a - b + 2**29) % 2**30 - 2**29, raising=False
    )
    monkeypatch.setattr(time, "sleep_ms", sleep_ms, raising=False)
    return now
