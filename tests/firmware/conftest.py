import time

import pytest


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
