"""The tracker's code on the CPUs that are emulated without their peripherals."""

import json

import pytest

from emulated_tracker import BOARD_FILE, logged, power_up
from emulation import QEMU_PORTS
from geofix_host.simulator import simulation


@pytest.mark.boards(*QEMU_PORTS)  # the emulated Pico runs the tracker with its peripherals
@pytest.mark.parametrize("display", ["", "from machine import I2C as make_display"])
def test_console_log_and_pages(board, display):
    board.write_file(
        "/geofix_board.py", f"{BOARD_FILE}PAGE_SECONDS = 1\nPROTOCOLS = ['nmea']\n{display}"
    )
    try:
        power_up(board)
        printed = "".join(board.run(f"epoch({simulation.nmea(n, 7)!r})") for n in range(9))
        assert board.evaluate("tracker.close(), tracker.errors") == (None, 0), printed
        assert ("Bearing" in " ".join(board.evaluate("list(set(Part.drawn))[:60]"))) == bool(
            display
        )
        board.reset()
        expected = [pytest.approx(simulation.place(n)[1], abs=2e-9) for n in range(9)]
        assert [json.loads(line)["lon"] for line in printed.splitlines()] == expected
        assert [record["lon_e9"] / 1e9 for record in logged(board)] == expected
    finally:
        board.reset()
        board.run("import os\nos.remove('/geofix_board.py')\nos.remove('/geofix_log/00000001.gfx')")
