import random
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from geofix._settings import Settings
from geofix_host.emulators.panel import Panel


@pytest.fixture(params=["ssd1306", "sh1106"])
def wired(request, monkeypatch, ticks):
    monkeypatch.setitem(sys.modules, "framebuf", MagicMock())
    from geofix.tracker.oled import Oled

    panel = Panel(request.param)
    i2c = SimpleNamespace(
        writeto=lambda _, data: panel.write(data),
        writevto=lambda _, parts: panel.write(b"".join(parts)),
    )
    settings = Settings(SimpleNamespace(DISPLAY=request.param))
    return Oled(SimpleNamespace(i2c=i2c, settings=settings)), panel


def show(oled, panel):
    before = panel.bytes_received
    assert any(oled.send() for _ in range(8))
    pixels = oled.canvas.pixels
    drawn = [[bool(pixels[y // 8 * 128 + x] >> y % 8 & 1) for x in range(128)] for y in range(64)]
    assert panel.pixels() == drawn
    return panel.bytes_received - before


def test_the_panel_follows_any_change(wired):
    oled, panel = wired
    chance = random.Random(1)
    for count in (0, 1, 1, 2, 5, 20, 2000, 3, 0):
        for _ in range(count):
            oled.canvas.pixels[chance.randrange(1024)] = chance.randrange(256)
        show(oled, panel)


def test_only_what_changed_is_sent(wired):
    oled, panel = wired
    assert show(oled, panel) > 1024
    assert show(oled, panel) == 0
    oled.canvas.pixels[1023] = 1
    assert show(oled, panel) < 32
