"""Finding and opening serial ports, with errors that give the remedy."""

import errno
import socket
import time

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
BARE_BOARD_HELP = "hold BOOTSEL and copy the UF2 to a Pico, or use esptool for an ESP32"


def find(port: str) -> str:
    """`port`, or for "auto" the one USB serial device."""
    if port != "auto":
        return port
    found = sorted(each.device for each in list_ports.comports() if each.vid is not None)
    if not found:
        raise GeofixError(
            "no board found: plug one in with a data cable. "
            f"If it has no MicroPython yet, {BARE_BOARD_HELP}"
        )
    if len(found) > 1:
        raise GeofixError(f"{len(found)} boards found ({', '.join(found)}): choose one with --port")
    return found[0]


def open_serial(port: str, baud: int = 115200) -> serial.Serial:
    """Open a device or a pyserial URL. Read it with `read_some`."""
    port = find(port)
    try:
        line = serial.serial_for_url(port, baud, timeout=0, write_timeout=20, exclusive=True)
    except (OSError, ValueError) as error:
        code = getattr(error, "errno", None) or getattr(error.__context__, "errno", None)
        reason = _REMEDIES.get(code or 0, f"cannot be opened as a serial port: {error}")
        raise LinkError(f"{port} {reason}") from error
    if connection := getattr(line, "_socket", None):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # 40 ms an exchange
    return line


def read_some(line: serial.Serial, seconds: float) -> bytes:
    """What has arrived, waiting up to `seconds` for the first of it."""
    deadline = time.monotonic() + seconds
    while not (data := line.read(65536)) and time.monotonic() < deadline:
        time.sleep(0.001)
    return data
