"""SEARCH reports for a bare receiver, like those that a tracker prints."""

import re
import time
from typing import Any

from geofix.tracker._search import diagnosis
from geofix_host.formats.readers.frames import frames
from geofix_host.formats.readers.timeline import Epoch

_ANTENNA_TEXT = re.compile(rb"\$..TXT,\d+,\d+,\d+,ANT(?:ENNA |STATUS=)(OK|OPEN|SHORT)")
_MON_HW = b"\xb5\x62\x0a\x09"
_MON_HW_STATE = slice(26, 27)  # of the frame
_MON_HW_STATES = {b"\x02": "ok", b"\x03": "short", b"\x04": "open"}
_LONGEST_MESSAGE = 100  # of those two, which may be cut between chunks


class Search:
    def __init__(self) -> None:
        self._antenna: str | None = None
        self._height_mm: int | None = None
        self._tail = b""
        self._began = time.monotonic()

    def overhear(self, chunk: bytes) -> None:
        """Note what the receiver says of its antenna."""
        data = self._tail + chunk
        self._tail = data[-_LONGEST_MESSAGE:]
        for frame in frames([data], everything=True):
            message = frame.data if frame and not frame.damage else b""
            if said := _ANTENNA_TEXT.match(message):
                self._antenna = said[1].decode().lower()
            elif message.startswith(_MON_HW):
                self._antenna = _MON_HW_STATES.get(message[_MON_HW_STATE])

    def report(self, epoch: Epoch, signals: list[int] | None) -> dict[str, Any] | None:
        """None while there is a fix."""
        if epoch.valid:
            self._began = time.monotonic()
            self._height_mm = None if epoch.msl_m is None else round(epoch.msl_m * 1000)
            return None
        found = diagnosis(signals, self._antenna, self._height_mm)
        return {"class": "SEARCH", "seconds": int(time.monotonic() - self._began), **found}
