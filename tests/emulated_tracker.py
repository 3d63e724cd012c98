"""A tracker that boots on the emulated Pico, and what can be seen of it from outside."""

import json
from contextlib import closing, contextmanager
from functools import cache

import serial

from emulation import pico_flash
from geofix_host.deploy import profiles
from geofix_host.emulators.panel import Panel
from geofix_host.emulators.pico import Pico
from geofix_host.link.board import Board

PROFILE = profiles.load("pico")
FAST = PROFILE + "BAUD = 115200\nWAYPOINT = ('44.0', '-121.0')\nDISPLAY = 'sh1106'\n"


@cache
def _letters():
    """MicroPython's font, from the firmware itself: eight column bytes to a character."""
    with Pico(pico_flash()) as pico, closing(Board("emu:pico", pico.url)) as board:
        board.run("import framebuf\nb = bytearray(760)\nf = framebuf.FrameBuffer(b, 760, 8, 0)")
        board.call("f.text", "".join(map(chr, range(32, 127))), 0, 0)
        font = bytes(board.evaluate("b"))
    return {font[8 * n : 8 * n + 8]: chr(32 + n) for n in range(95)}


class Tracker:
    def __init__(self, pico):
        self.pico = pico
        self._console, self._heard = serial.serial_for_url(pico.url, timeout=0), b""

    def reports(self):
        while data := self._console.read(65536):
            self._heard += data
        return [json.loads(line) for line in self._heard.split(b"\n")[:-1] if line.startswith(b"{")]

    def screen(self):
        """The panel's pixels, read back as eight rows of text."""
        pixels = self.pico.panel.pixels()
        strips = [
            bytes(sum(pixels[y + bit][x] << bit for bit in range(8)) for x in range(128))
            for y in range(0, 64, 8)
        ]
        rows = [
            "".join(_letters().get(strip[x : x + 8], "?") for x in range(0, 128, 8))
            for strip in strips
        ]
        return " | ".join(" ".join(row.split()) for row in rows if row.strip())

    def await_screen(self, text, seconds=6):
        for _ in range(seconds * 4):
            self.pico.run(0.25)
            if text in self.screen():
                self.pico.run(0.1)  # the rest of the page
                return self.screen()
        raise AssertionError(f"{text!r} is not in {self.screen()!r}")

    def press(self):
        for level in (False, True):
            self.pico.set_pin(15, level)
            self.pico.run(0.15)


@contextmanager
def booted(profile=FAST, flash=None):
    panel = Panel("sh1106" if "sh1106" in profile else "ssd1306")
    with Pico(flash or pico_flash(profile), panel=panel) as pico:
        tracker = Tracker(pico)
        pico.run(1)
        yield tracker
