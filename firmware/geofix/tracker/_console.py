"""JSON lines on the console, with the names of gpsd's reports."""

import json
import select
import sys

from geofix._viper import const
from geofix.precise._text import decimal, ecef_to_text, llh_to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix

# A write that does not fit the USB queue blocks for half a second, and poll promises only one
# free byte. But if every write is a whole piece, free space comes in whole pieces too.
_PIECE = const(16)
_ROOM = const(384)
_STATUS = "012934578"  # gpsd's, by GGA quality


def _add(parts: "list[str]", name: str, value: "int | None", places: int) -> None:
    if value is not None:
        parts += ',"', name, '":', decimal(value, places) if places else str(value)


def report(fix: "Fix") -> bytes:
    """A TPV report. What is unknown is left out."""
    mode = fix.mode or (2 if fix.msl_mm is None and fix.height_mm is None else 3)
    parts = ['{"class":"TPV","mode":', "0123"[mode]]
    if fix.quality and fix.quality < len(_STATUS):
        parts += ',"status":', _STATUS[fix.quality]
    time = fix.iso_time()
    if time:
        parts += ',"time":"', time, '"'
    if fix.llh:
        lat, lon, height = llh_to_text(fix.llh)
        parts += ',"lat":', lat, ',"lon":', lon
        if height:
            parts += ',"altHAE":', height
    if fix.ecef:
        x, y, z = ecef_to_text(fix.ecef)
        parts += ',"ecefx":', x, ',"ecefy":', y, ',"ecefz":', z
    _add(parts, "altMSL", fix.msl_mm, 3)
    _add(parts, "speed", fix.speed_mm_s, 3)
    _add(parts, "track", fix.course_mdeg, 3)
    _add(parts, "eph", fix.horizontal_accuracy_mm, 3)
    _add(parts, "epv", fix.vertical_accuracy_mm, 3)
    _add(parts, "uSat", fix.satellites, 0)
    _add(parts, "hdop", fix.hdop_x100, 2)
    return "".join(parts).encode() + b"}"


def complaint(message: str) -> bytes:
    return b'{"class":"ERROR","message":' + json.dumps(message[:60]).encode() + b"}"


class Console:
    """Never waits for the host. While one line is stuck, later ones are dropped."""

    def __init__(self) -> None:
        self._line = memoryview(bytearray(_ROOM))
        self._sent = self._length = 0
        self._poll: Any = select.poll()
        self._poll.register(sys.stdout, select.POLLOUT)

    def send(self, data: bytes) -> None:
        self.pump()
        data += b" " * ((-2 - len(data)) % _PIECE) + b"\r\n"
        if self._sent < self._length or len(data) > _ROOM:
            return
        self._line[: len(data)] = data
        self._sent, self._length = 0, len(data)
        self.pump()

    def pump(self) -> None:
        while self._sent < self._length and self._poll.poll(0):
            self._sent += _PIECE
            sys.stdout.buffer.write(self._line[self._sent - _PIECE : self._sent])
