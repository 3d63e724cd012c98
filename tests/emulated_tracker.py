"""A tracker that boots on the emulated Pico, seen through the plugin's public calls."""

import json
from contextlib import contextmanager

import serial

from geofix_host.deploy import profiles
from geofix_host.emulators.pico import Pico
from geofix_host.formats import tracklog

PROFILE = profiles.load("pico")
FAST = PROFILE + "BAUD = 115200\nPAGE_SECONDS = 0\n"
BUTTON = 15


def reports(board, kind=None):
    found = [json.loads(line) for line in board.output.split("\n")[:-1] if line.startswith("{")]
    return [report for report in found if kind in (None, report["class"])]


def screen(board):
    return " | ".join(" ".join(row.split()) for row in board.display.text())


def await_screen(board, text, seconds=6):
    for _ in range(2 * seconds):
        board.sleep(0.4)
        if text in (shown := screen(board)):
            return shown
    raise AssertionError(f"{text!r} is not in {shown!r}. The console has: {board.output[-500:]}")


def logged(board):
    log = tracklog.parse(list(tracklog.fetch(board).values()))
    assert log.damaged_bytes == 0
    return log.records


@contextmanager
def booted(flash):
    """A Pico that starts by itself, and a function that gives the longitudes printed since."""
    with Pico(flash) as pico, serial.serial_for_url(pico.url, timeout=0.3) as console:
        pico.run(2)
        yield pico, lambda: [json.loads(line)["lon"] for line in console.readlines()]
