"""Finding and opening serial ports, with errors that give the remedy."""

import errno
import os
import socket
import time
from contextlib import suppress

import serial
from serial.tools import list_ports

from geofix_host.errors import GeofixError, LinkError

_REMEDIES = {
    errno.ENOENT: "does not exist: plug the board in, or try --port auto",
    errno.EACCES: "may not be opened: join its group (`sudo usermod -aG dialout $USER`) and log in "
    "again, or close the program that holds it",
    errno.EBUSY: "is busy: close Thonny, mpremote or the terminal that holds it",
    errno.EAGAIN: "is busy: close Thonny, mpremote or the terminal that holds it",
    errno.ECONNREFUSED: "refused the connection: is `geofix emulate` running there?",
}
BARE_BOARD_HELP = "`geofix flash --board NAME` installs it, by BOOTSEL or esptool"
# On Windows pyserial gives no errno, only the text of the error that it met.
_WINDOWS_REMEDIES = {
    "FileNotFoundError": _REMEDIES[errno.ENOENT],
    "PermissionError": _REMEDIES[errno.EBUSY],
}
_SILICON_LABS = 0x10C4
_ON_WINDOWS = os.name == "nt"


def usb_ports() -> set[str]:
    return {each.device for each in list_ports.comports() if each.vid is not None}


def find(port: str) -> str:
    """`port`, or for "auto" the one USB serial device."""
    if port != "auto":
        return port
    found = sorted(usb_ports())
    if not found:
        raise GeofixError(
            "no board found: plug one in with a data cable, and if it sleeps, press its button. "
            f"If it has no MicroPython yet, {BARE_BOARD_HELP}"
        )
    if len(found) > 1:
        raise GeofixError(f"{len(found)} boards found ({', '.join(found)}): choose one with --port")
    return found[0]


def open_serial(port: str, baud: int = 115200) -> serial.Serial:
    """Open a device or a pyserial URL. Read it with `read_some`."""
    port = find(port)
    try:
        line = serial.serial_for_url(
            port, baud, timeout=0, write_timeout=20, exclusive=True, do_not_open=True
        )
        _open_without_reset(line)
    except (OSError, ValueError) as error:
        raise LinkError(f"{port} {_remedy(error)}") from error
    if connection := getattr(line, "_socket", None):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # 40 ms an exchange
    return line


def _remedy(error: Exception) -> str:
    code = getattr(error, "errno", None) or getattr(error.__context__, "errno", None)
    by_text = (remedy for name, remedy in _WINDOWS_REMEDIES.items() if name in str(error))
    return _REMEDIES.get(code or 0) or next(by_text, f"cannot be opened as a serial port: {error}")


# An ESP32 board resets while RTS is set and DTR is not. Windows passes through that state when it
# closes a port, and its CP210x driver does so when it opens one, unless the order is forced.
def _open_without_reset(line: serial.Serial) -> None:
    needs_order = _ON_WINDOWS and any(
        each.device == line.port and each.vid == _SILICON_LABS for each in list_ports.comports()
    )
    if needs_order:
        line.dtr = line.rts = False
    line.open()
    if needs_order:
        line.dtr = True
        line.rts = True


def close_serial(line: serial.Serial) -> None:
    if _ON_WINDOWS:
        with suppress(OSError):
            line.rts = False
            line.dtr = False
    with suppress(OSError):
        line.close()


def read_some(line: serial.Serial, seconds: float) -> bytes:
    """What has arrived, waiting up to `seconds` for the first of it."""
    deadline = time.monotonic() + seconds
    while not (data := line.read(65536)) and time.monotonic() < deadline:
        time.sleep(0.001)
    return data
