"""Each board file: compiled for its CPU, and run as a tracker against a stand-in for `machine`."""

import io
import json
import runpy
import select
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock, call

import pytest

from fake_uart import FakeUart
from geofix_host.compiler import build
from geofix_host.deploy import board_files, builds
from geofix_host.errors import GeofixError
from support import ROOT, gga

# CPU; UART, tx, rx; sda, scl
WIRING = {
    "pico": ("armv6m", 0, 0, 1, 4, 5),
    "pico-w": ("armv6m", 0, 0, 1, 4, 5),
    "esp32-s3": ("xtensawin", 1, 17, 18, 8, 9),
    "tbeam-axp192": ("xtensawin", 1, 12, 34, 21, 22),
    "pico2": ("armv7emsp", 0, 0, 1, 4, 5),
    "pico2-w": ("armv7emsp", 0, 0, 1, 4, 5),
    "pico-l76b": ("armv6m", 0, 0, 1, 4, 5),
    "esp32": ("xtensawin", 2, 17, 16, 21, 22),
    "esp32-c3": ("rv32imc", 1, 4, 5, 8, 9),
    "tbeam": ("xtensawin", 1, 12, 34, 21, 22),
}


class Talking(FakeUart):
    """A receiver that has always just begun its next two epochs."""

    def any(self):
        self.waiting = self.waiting or gga() + gga(clock="120001.00")
        return super().any()


@pytest.fixture
def run(monkeypatch, machine, ticks):
    machine.UART.return_value = FakeUart(gga())

    def run(source, **more):
        from geofix.tracker import Tracker

        names = {}
        exec(source, names)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", SimpleNamespace(buffer=(console := io.BytesIO())))
            tracker = Tracker(SimpleNamespace(**names | {"LOG_KB": 0} | more))
            for _ in range(40):
                tracker.step()
                ticks[0] += 30
        return machine, [json.loads(line) for line in console.getvalue().splitlines()]

    return run


@pytest.mark.parametrize("name", board_files.built_in())
def test_board(run, name):
    cpu, uart, tx, rx, sda, scl = WIRING[name]
    source = board_files.load(name)
    assert build.compile_source(source, name, cpu).startswith(b"M\x06")
    assert builds.build_for(source, None).cpu.architecture == cpu
    machine, reports = run(source)
    assert machine.UART.call_args == call(uart, 9600, tx=tx, rx=rx, rxbuf=512, txbuf=2064)
    assert machine.I2C.call_args == call(0, sda=sda, scl=scl)
    assert [report["lon"] for report in reports] == [-121.312757202]


@pytest.mark.parametrize(
    ("name", "registers"),
    [
        ("tbeam", {0x94: 0x9C, 0x90: 0x86, 0x6A: 0x87, 0x18: 0x86, 0x50: 0x90, 0x30: 0x80}),
        ("tbeam-axp192", {0x28: 0x8F, 0x26: 0xE8, 0x12: 0x8B}),
    ],
)
def test_a_tbeam_powers_its_receiver_and_leaves_other_bits(run, name, registers):
    machine, _ = run(board_files.load(name))
    written = [call(0x34, register, bytes([value])) for register, value in registers.items()]
    assert machine.I2C().writeto_mem.call_args_list == written


@pytest.mark.parametrize("name", board_files.built_in())
def test_one_program_opens_the_right_uart_on_every_board(run, monkeypatch, name):
    names, machine = {}, sys.modules["machine"]
    exec(board_files.load(name), names)
    monkeypatch.setitem(sys.modules, "geofix_board", SimpleNamespace(**names))
    machine.UART.side_effect = lambda *args, **pins: Talking()
    with pytest.raises(SystemExit):
        exec(
            (ROOT / "firmware/examples/first_fix.py").read_text(), {"print": lambda *_: sys.exit()}
        )
    _, uart, tx, rx, _, _ = WIRING[name]
    assert machine.UART.call_args == call(uart, 9600, tx=tx, rx=rx, rxbuf=512, txbuf=2064)
    assert machine.I2C().writeto_mem.called == name.startswith("tbeam")


def test_an_esp32_naps_without_sleep_ms(monkeypatch):
    monkeypatch.setattr(sys, "platform", "esp32")
    monkeypatch.setattr(select, "poll", MagicMock())
    runpy.run_module("geofix._nap")["nap"](10)
    assert select.poll().ipoll.call_args == call(10)


def test_an_unknown_setting_gets_a_warning(tmp_path, capsys):
    (tmp_path / "mine.py").write_text("UART, TX, RX = 0, 0, 1\nCOLOUR = 3\ndef powerup(i2c): ...\n")
    board_files.load(str(tmp_path / "mine.py"))
    warnings = capsys.readouterr().err
    assert "line 2: geofix does not know COLOUR" in warnings
    assert "does not know powerup" in warnings


def test_any_display_will_do(run):
    display = MagicMock()
    run(board_files.load("pico"), make_display=lambda: display)
    assert call("  -121.312757202", 0, 27, 1) in display.text.call_args_list
    assert display.show.call_count == 2  # before the fix, and with it


@pytest.mark.parametrize(
    "hook", ["make_display", "power_up", "set_up_receiver", "on_fix", "mount_log"]
)
def test_a_failing_hook_is_reported_and_survived(run, hook):
    _, reports = run(board_files.load("pico"), **{hook: MagicMock(side_effect=KeyError('a "b"'))})
    assert sorted(report["class"] for report in reports) == ["ERROR", "TPV"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("BAUD = '9600'", "BAUD is '9600'"),
        ("WAYPOINT = (44.1, -121.3)", "text such as"),
        ("WAYPONT = None", "write WAYPOINT"),
        ("DISPLAY = 'st7789'", "ssd1306"),
        ("LOG_KB = 1", "16 or more"),
        ("EARLIEST_DATE = 2020", "20190407"),
        ("PAGES = ['speed', 'moon']", "some of position"),
        ("FENCES = {'yard': (44.1, -121.3, 50)}", "list of corners"),
        ("WAYPOINTS = [(44.1, -121.3)]", "list of text"),
        ("PROTOCOLS = ['tsip']", "names such as"),
        ("WATCHDOG_S = 30", "from 2 to 8"),
        ("SDA = 4", "does not set SCL"),
        ("RX = None", "does not set RX"),
        ("def (", "not Python"),
    ],
)
def test_mistakes_in_a_users_file(tmp_path, line, message):
    (tmp_path / "mine.py").write_text(f"UART, TX, RX = 0, 0, 1\n{line}\n")
    with pytest.raises(GeofixError, match=message):
        board_files.load(str(tmp_path / "mine.py"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_users_file_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "mine.py").write_bytes("# Zürich\r\nUART, TX, RX = 0, 0, 1\r\n".encode(encoding))
    assert board_files.load(str(tmp_path / "mine.py")) == "# Zürich\nUART, TX, RX = 0, 0, 1\n"
