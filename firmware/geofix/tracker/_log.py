"""The track log: numbered files of blocks that each stand alone. docs/tracker.md has the format."""

import os
import struct
from array import array
from binascii import crc32

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Fix

_VERSION = const(1)
_FIELDS = const(11)
_HEADER = const(5)
_ROOM = const(640)
_LONGEST_RECORD = const(72)  # with the block's CRC
_NO_SPACE = const(28)


def _values(fix: "Fix") -> "tuple[int | None, ...]":
    llh = fix.llh
    assert llh
    return (
        fix.date,
        fix.time_ms,
        llh[0] * 100 + llh[3],
        llh[1] * 100 + llh[4],
        None if fix.height_mm is None else llh[2] * 10 + llh[5],
        fix.msl_mm,
        fix.speed_mm_s,
        fix.course_mdeg,
        fix.quality,
        fix.satellites,
        fix.hdop_x100,
    )


class Log:
    """`add` gathers fixes in RAM, and `save` appends them to the flash as one block."""

    def __init__(self, most_bytes: int, overwrite: bool, folder: str = "/geofix_log") -> None:
        self._folder, self._overwrite = folder, overwrite
        self._file_bytes = min(32768, most_bytes // 4)
        self._most_files = most_bytes // self._file_bytes
        self._block = bytearray(_ROOM)
        self._last = array("q", [0] * _FIELDS)
        self._end = _HEADER

    def is_empty(self) -> bool:
        return self._end == _HEADER

    def is_nearly_full(self) -> bool:
        return self._end > _ROOM - 2 * _LONGEST_RECORD

    def add(self, fix: "Fix") -> None:
        block, last, start = self._block, self._last, self._end
        if start > _ROOM - _LONGEST_RECORD:
            return
        at, known = start + 2, 0
        for field, value in enumerate(_values(fix)):
            if start == _HEADER:
                last[field] = 0
            if value is None:
                continue
            known |= 1 << field
            change = value - last[field]
            last[field] = value
            change = change << 1 if change >= 0 else ~change << 1 | 1
            while change > 127:
                block[at] = change & 127 | 128
                change >>= 7
                at += 1
            block[at] = change
            at += 1
        struct.pack_into("<H", block, start, known)
        self._end = at

    def _path(self, number: int) -> str:
        return f"{self._folder}/{number:08d}.gfx"

    def save(self) -> None:
        """On OSError the fixes are kept for another try."""
        end = self._end
        if end == _HEADER:
            return
        block = memoryview(self._block)
        struct.pack_into("<2sBH", block, 0, b"GF", _VERSION, end - _HEADER)
        struct.pack_into("<I", block, end, crc32(block[:end]))
        try:
            names = os.listdir(self._folder)
        except OSError:
            os.mkdir(self._folder)
            names = []
        files = sorted(int(n[:8]) for n in names if n[8:] == ".gfx" and n[:8].isdigit())
        if not files or os.stat(self._path(files[-1]))[6] + end + 4 > self._file_bytes:
            files.append(files[-1] + 1 if files else 1)
        while len(files) > self._most_files:
            if not self._overwrite:
                raise OSError("the log is full")
            os.remove(self._path(files.pop(0)))
        try:
            # littlefs keeps the old file until the new end is whole, and close makes it so.
            with open(self._path(files[-1]), "ab") as file:
                if file.write(block[: end + 4]) != end + 4:
                    raise OSError(_NO_SPACE)
        except OSError as error:
            if error.errno == _NO_SPACE and self._overwrite and len(files) > 2:
                os.remove(self._path(files[0]))
            raise
        self._end = _HEADER
