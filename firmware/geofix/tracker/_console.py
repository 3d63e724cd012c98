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
_ROOM = const(400)
_STATUS = b"\x00\x01\x02\x09\x03\x04\x05\x07\x08"  # gpsd's, by GGA quality


def _number(name: str, value: "int | None", places: int) -> str:
    return "" if value is None else f',"{name}":{decimal(value, places) if places else value}'


def report(fix: "Fix") -> str:
    """A TPV report. What is unknown is left out."""
    mode = fix.mode or (2 if fix.msl_mm is None and fix.height_mm is None else 3)
    parts = ['{"class":"TPV"', _number("mode", mode, 0)]
    if fix.quality and fix.quality < len(_STATUS):
        parts.append(_number("status", _STATUS[fix.quality], 0))
    time = fix.iso_time()
    if time:
        parts.append(f',"time":"{time}"')
    if fix.llh:
        lat, lon, height = llh_to_text(fix.llh)
        parts.append(f',"lat":{lat},"lon":{lon}' + (f',"altHAE":{height}' if height else ""))
    parts.append(_number("altMSL", fix.msl_mm, 3))
    if fix.ecef:
        parts.append(',"ecefx":{},"ecefy":{},"ecefz":{}'.format(*ecef_to_text(fix.ecef)))
    parts += (
        _number("speed", fix.speed_mm_s, 3),
        _number("track", fix.course_mdeg, 3),
        _number("eph", fix.horizontal_accuracy_mm, 3),
        _number("epv", fix.vertical_accuracy_mm, 3),
        _number("uSat", fix.satellites, 0),
        _number("hdop", fix.hdop_x100, 2),
        "}",
    )
    return "".join(parts)


def complaint(message: str) -> str:
    return '{"class":"ERROR","message":' + json.dumps(message[:60]) + "}"


class Console:
    """Never waits for the host. While one line is stuck, later ones are dropped and counted."""

    def __init__(self) -> None:
        self.dropped = 0
        self._line = memoryview(bytearray(_ROOM))
        self._sent = self._length = 0
        self._poll: Any = select.poll()
        self._poll.register(sys.stdout, select.POLLOUT)

    def send(self, text: str) -> None:
        self.pump()
        data = text.encode()
        data += b" " * ((-2 - len(data)) % _PIECE) + b"\r\n"
        if self._sent < self._length or len(data) > _ROOM:
            self.dropped += 1
            return
        self._line[: len(data)] = data
        self._sent, self._length = 0, len(data)
        self.pump()

    def pump(self) -> None:
        while self._sent < self._length and self._poll.poll(0):
            self._sent += _PIECE
            sys.stdout.buffer.write(self._line[self._sent - _PIECE : self._sent])
