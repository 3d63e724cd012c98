"""Numbered files of blocks that each stand alone. docs/tracker.md has the format."""

import os
import struct
from array import array
from binascii import crc32

from geofix._settings import DEFAULTS
from geofix._viper import const
from geofix.tracker.outputs._digits import LOG_FIELDS, put_record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Fix

MARK = const(1 << 11)
FOLLOWS_LOSS = const(1 << 12)
_VERSION = const(1)
_ALWAYS_KNOWN = const(0b1100)  # the latitude and the longitude
_HEADER = const(5)
_CRC = const(4)
_ROOM = const(640)
_LONGEST_RECORD = const(72)  # with the block's CRC
_LARGEST_FILE = const(32768)
_NO_SPACE = const(28)


def _remove_interrupted_deploy() -> bool:
    """True if one had left its files, which are of no use once a tracker runs."""
    folder = "/geofix_new"
    try:
        for name in os.listdir(folder):
            os.remove(folder + "/" + name)
        os.rmdir(folder)
    except OSError:
        return False
    return True


class LogFile:
    """`add` gathers fixes in RAM, and `flush` appends them to the flash as one block."""

    def __init__(self, most_bytes: int, overwrite: bool, folder: "str | None" = None) -> None:
        self._folder = (folder or DEFAULTS["LOG_FOLDER"]).rstrip("/")
        self._most_bytes, self._overwrite = most_bytes, overwrite
        self._file_bytes = min(_LARGEST_FILE, most_bytes // 4)
        self._sizes: dict[int, int] | None = None  # of the files, by their numbers
        self._block = bytearray(_ROOM)
        self._now = array("i", [0] * (2 * LOG_FIELDS))
        self._last = self._now[:]
        self._end = _HEADER
        self._details = b""  # of the block's marked points, ready to be written after it

    def is_empty(self) -> bool:
        return self._end == _HEADER

    def is_nearly_full(self) -> bool:
        return self._end > _ROOM - 2 * _LONGEST_RECORD

    def _note(self, field: int, value: "int | None") -> int:
        self._now[field] = value or 0
        return (value is not None) << field

    def add(self, fix: "Fix", flags: int = 0) -> bool:
        """False if the block is full, as it can be when saves fail."""
        start = self._end
        if start > _ROOM - _LONGEST_RECORD:
            return False
        for word in range(2 * LOG_FIELDS if start == _HEADER else 0):
            self._last[word] = 0
        known = flags | _ALWAYS_KNOWN | self._note(0, fix.date) | self._note(1, fix.time_ms)
        known |= self._note(4, fix.height_mm) | self._note(5, fix.msl_mm)
        known |= self._note(6, fix.speed_mm_s) | self._note(7, fix.course_mdeg)
        known |= self._note(8, fix.quality) | self._note(9, fix.satellites)
        known |= self._note(10, fix.hdop_x100)
        self._block[start], self._block[start + 1] = known & 255, known >> 8
        self._end = put_record(self._block, start + 2, self._now, fix.llh, self._last, known)
        return True

    def describe(self, details: "tuple[object, ...]") -> None:
        """Give details of the record that was added last. docs/survey.md has the format."""
        text = str(self._end - _HEADER)
        for detail in details:
            text += "," if detail is None else "," + str(detail)
        body = text.encode()
        block = struct.pack("<2sBH", b"GM", _VERSION, len(body)) + body
        self._details += block + struct.pack("<I", crc32(block))

    def _path(self, number: int) -> str:
        return f"{self._folder}/{number:08d}.gfx"

    def _listing(self) -> "dict[int, int]":
        try:
            names = os.listdir(self._folder)
        except OSError:
            os.mkdir(self._folder)
            names = []
        numbers = (int(n[:8]) for n in names if n[8:].lower() == ".gfx" and n[:8].isdigit())
        return {number: os.stat(self._path(number))[6] for number in numbers}

    def flush(self) -> None:
        """If it fails, the fixes are kept for another try."""
        end = self._end
        if end == _HEADER:
            return
        block = memoryview(self._block)
        struct.pack_into("<2sBH", block, 0, b"GF", _VERSION, end - _HEADER)
        struct.pack_into("<I", block, end, crc32(block[:end]))
        block = block[: end + _CRC]
        if self._details:  # in one write, so that a power cut cannot part a point from its name
            block = memoryview(bytes(block) + self._details)
        while True:
            sizes, self._sizes = self._sizes or self._listing(), None  # trusted only on success
            try:
                self._append(sizes, block)
                break
            except OSError as error:
                if error.errno != _NO_SPACE or not self.make_room():
                    raise
        self._sizes, self._end, self._details = sizes, _HEADER, b""

    def make_room(self) -> bool:
        """On a full flash. True if something has gone: at worst the log's oldest file."""
        if _remove_interrupted_deploy():
            return True
        sizes, self._sizes = self._listing(), None
        if not self._overwrite or not any(sizes.values()):
            return False
        os.remove(self._path(min(sizes)))
        return True

    def _append(self, sizes: "dict[int, int]", block: memoryview) -> None:
        number = max(sizes) if sizes else 1
        if sizes.get(number, 0) + len(block) > self._file_bytes:
            number += 1
        while sum(sizes.values()) + len(block) > self._most_bytes:
            if not self._overwrite:
                raise OSError("the log is full")
            os.remove(self._path(min(sizes)))
            del sizes[min(sizes)]
        # littlefs keeps the old file until the new end is whole, and close makes it so.
        with open(self._path(number), "ab") as file:
            if file.write(block) != len(block):
                raise OSError(_NO_SPACE)
        sizes[number] = sizes.get(number, 0) + len(block)
