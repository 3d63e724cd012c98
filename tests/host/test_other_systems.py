"""Windows, and machines without Debian's packages."""

import os
import subprocess
from types import SimpleNamespace

import pytest
import serial

from geofix_host.emulators import system
from geofix_host.errors import LinkError
from geofix_host.link import ports
from support import GEOFIX


class WindowsPort:
    """Records each state of the two lines. An ESP32 resets while RTS is set and DTR is not."""

    port = "COM3"

    def __init__(self):
        vars(self).update(dtr=True, rts=True, is_open=False, states=[])

    def __setattr__(self, name, value):
        vars(self)[name] = value
        if self.is_open:
            self.states.append((self.dtr, self.rts))

    def open(self):
        self.states.append((False, self.rts))  # the CP210x's driver sets RTS first
        self.is_open = True

    def close(self):
        self.dtr = False  # and Windows drops DTR first
        self.rts = False


def test_windows_never_resets_an_esp32(monkeypatch):
    port = WindowsPort()
    monkeypatch.setattr(ports, "_ON_WINDOWS", True)
    monkeypatch.setattr(serial, "serial_for_url", lambda *args, **options: port)
    monkeypatch.setattr(
        ports.list_ports, "comports", lambda: [SimpleNamespace(device="COM3", vid=0x10C4)]
    )
    ports.close_serial(ports.open_serial("COM3"))
    assert (True, True) in port.states
    assert (False, True) not in port.states


@pytest.mark.parametrize(
    ("cause", "remedy"),
    [
        ("PermissionError(13, 'Access is denied.', None, 5)", "close Thonny"),
        ("FileNotFoundError(2, 'Das System kann die Datei nicht finden.', None, 2)", "plug the"),
    ],
)
def test_windows_port_errors(monkeypatch, cause, remedy):
    def refuse(*args, **options):
        raise serial.SerialException(f"could not open port 'COM3': {cause}")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(LinkError, match=remedy):
        ports.open_serial("COM3")


@pytest.mark.slow
@pytest.mark.emulator("emu:pico")
@pytest.mark.parametrize("words", [["methods"], ["emulate", "--board", "pico", "--seconds", "2"]])
def test_a_cp1252_pipe(words):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*GEOFIX, *words], env=environment, capture_output=True, timeout=120)
    assert (done.returncode, b"\\u" in done.stdout) == (0, False)
    assert done.stdout.count(b"\n") > 20


def test_an_old_node_is_refused(monkeypatch):
    monkeypatch.setattr(system, "require", lambda packages: None)
    monkeypatch.setattr(system, "run", lambda command, timeout: "v12.22.9\n")
    with pytest.raises(system.MissingTools, match="Node 16 or later, and this is v12.22.9"):
        system.require_node()
