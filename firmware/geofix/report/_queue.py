"""The reports that wait, as lines in numbered files. docs/formats.md has the format.

A file is removed when all its lines have gone. How many bytes of it have gone is kept in its name,
which is changed only by `save_place`, so sending costs the flash almost nothing.
"""

import os
from array import array

from geofix._space import NO_SPACE, with_room
from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable
    from typing import Any, BinaryIO

    File = list[Any]

_FILE_BYTES = const(4000)  # which fit one block
_PIECE_BYTES = const(128)
_BATCH_BYTES = const(600)  # share one write, and so one erase
_SPARE_BYTES = const(600)  # take a block, as littlefs keeps up to 512 among the folder's names
_KEPT = const(255)  # a rank above any other
_EVENT = const(10)  # its place among a line's values
# A file is a list, which takes less than half the RAM of an object. It begins with its number.
_NAMED_BYTES = const(1)
_LINES = const(2)
_OWNER = const(3)


def is_event(line: bytes) -> bool:
    values = line.split(b",", _EVENT + 1)
    return len(values) > _EVENT and values[_EVENT] != b"null"


def _sizes(lines: "Iterable[bytes]", most_bytes: int) -> "tuple[array[int], int]":
    """Each line's size, or 0 if it must go, and the size of the events. Those and the ends stay.

    A line ranks by the highest bit in which its second differs from that of the line before. So
    what stays is the first of every 64 s, or of every 128 s, however often it has been thinned.
    """
    sizes, ranks, before, event_bytes = array("H"), bytearray(), 0, 0  # lists need wider gaps
    for line in lines:
        digits = line[: line.find(b",")][-11:-3]  # few enough for a small integer
        second = int(digits) if digits.isdigit() else 0
        sizes.append(len(line))
        ranks.append(len(bin(second ^ before)))
        before = second
        if is_event(line):
            ranks[-1] = _KEPT
            event_bytes += len(line)
    ranks[0] = ranks[-1] = _KEPT
    while sum(sizes) > most_bytes and min(ranks) < _KEPT:
        at = min(range(len(ranks)), key=lambda at: ranks[at])
        sizes[at], ranks[at] = 0, _KEPT
    return sizes, event_bytes


class Queue:
    """When `most_bytes` wait, routine reports are thinned out, and counted in `dropped`.

    On a full flash it first calls `make_room`, which returns whether there is more now.
    It takes the files whose names end in one of `owners`, and ends its own with the first.
    `other` is the ending of any that it has left alone.
    """

    def __init__(
        self,
        folder: str,
        most_bytes: int,
        make_room: "Callable[[], object]" = bool,
        owners: "tuple[str, ...]" = ("",),
    ) -> None:
        self.waiting = self.dropped = self.refused = 0
        self.folder, self.owner, self.other = folder, owners[0], ""
        self.files: list[File] = []
        self.unsaved: list[bytes] = []  # newer than all that the files hold
        self.crowded: list[int] = []  # files with too many events to merge with the one before
        self._make_room, self._most_files = make_room, max(most_bytes // _FILE_BYTES - 1, 2)
        self._sent = 0  # bytes of the first file, beyond those that its name counts
        self._last = 0  # the highest number of another owner's
        for name in self._names():
            older, _, newer = name.partition("+")
            if newer:  # the power failed in a merge
                if older in self._names():
                    os.remove(f"{folder}/{older}")
                os.rename(f"{folder}/{name}", f"{folder}/{newer}")
        for name in self._names():
            start = name.partition(".")[0]
            number, _, named_bytes = start.partition("-")
            if number.isdigit() and named_bytes.isdigit():
                owner = name[len(start) :]
                if owner in owners:
                    owner = owners[owners.index(owner)]  # one string for all its files
                    self.files.append([int(number), int(named_bytes), 0, owner])
                else:
                    self.other, self._last = owner, max(self._last, int(number))
        self.files.sort()
        self._size = 0  # how much of the last file is taken
        for file in self.files[:]:
            self.count(file)

    def add(self, line: bytes, may_wait: bool = False) -> None:
        """One that `may_wait` stays in memory until `save`, or until there are enough to write.

        If the flash fails, the lines wait in memory, and the error is raised.
        """
        self.unsaved.append(line)
        self.waiting += 1
        if not may_wait or sum(map(len, self.unsaved)) > _BATCH_BYTES:
            self.save()

    def save(self) -> None:
        try:
            while self.unsaved:
                self.with_room(self._save)
        finally:
            if lines := self.unsaved:  # which the flash would not take
                sizes, event_bytes = _sizes(lines, _FILE_BYTES // 2)
                if event_bytes > _FILE_BYTES:  # more would take the heap from the whole program
                    sizes[-1] = 0
                self.unsaved = [line for at, line in enumerate(lines) if sizes[at]]
                self.waiting -= len(lines) - len(self.unsaved)
                self.dropped += len(lines) - len(self.unsaved)
        if len(self.files) > self._most_files:
            self.with_room(self._thin_files)

    def read(self, index: int) -> bytes:
        """The line that has so many before it. No thinning takes the first."""
        for file in self.files:
            if index < file[_LINES]:
                with self.open(file) as lines:
                    for _ in range(index):
                        lines.readline()
                    return lines.readline()
            index -= file[_LINES]
        return self.unsaved[index]

    def remove_first(self, line: bytes) -> None:
        self.waiting -= 1
        if not self.files:
            self.unsaved.pop(0)
            return
        file = self.files[0]
        self._sent += len(line)
        file[_LINES] -= 1
        if not file[_LINES]:
            self.crowded.clear()
            self.remove(file)

    def save_place(self) -> None:
        """So that a restart repeats nothing."""
        if self._sent:
            self._rename(self.files[0], self._sent)
            self._sent = 0

    def path(self, file: "File") -> str:
        return f"{self.folder}/{file[0]}-{file[_NAMED_BYTES]}{file[_OWNER]}"

    def open(self, file: "File") -> "BinaryIO":
        """At its first line that waits."""
        lines = open(self.path(file), "rb")  # noqa: SIM115
        lines.seek(file[_NAMED_BYTES] + self._sent * (file is self.files[0]))
        return lines

    def count(self, file: "File") -> None:
        """Bring `waiting` up to date with its lines."""
        count, size = 0, _FILE_BYTES
        with self.open(file) as lines:
            while piece := lines.read(_PIECE_BYTES):
                count += piece.count(b"\n")
                # On FAT, a power cut may leave half a line. Nothing must follow that.
                size = lines.tell() if piece.endswith(b"\n") else _FILE_BYTES
        self.waiting += count - file[_LINES]
        file[_LINES] = count
        if file is self.files[-1]:
            self._size = size
        if not count:
            self.remove(file)

    def remove(self, file: "File") -> None:
        if file is self.files[0]:
            self._sent = 0
        self.files.remove(file)
        self.waiting -= file[_LINES]
        os.remove(self.path(file))

    def with_room(self, write: "Callable[..., object]", *arguments: object) -> None:
        with_room(lambda: self._make_room() or self.make_room(), write, *arguments)

    def make_room(self) -> bool:
        """For a full flash. The spare's block is given up even if no reports can be."""
        if "spare" in self._names():
            os.remove(f"{self.folder}/spare")
        return self._thin_files()

    def write(self, path: str, mode: str, lines: "Iterable[bytes]", at: int = 0) -> None:
        if not self.files and self._names() == ():  # an empty folder gives a list
            os.mkdir(self.folder)
        with open(path, mode) as file:
            if at:
                file.seek(at)  # over any part of a line that a full FAT took
            for line in lines:
                if file.write(line) != len(line):
                    raise OSError(NO_SPACE, path)

    def _names(self) -> "list[str] | tuple[()]":
        try:
            return os.listdir(self.folder)
        except OSError:
            return ()

    def _rename(self, file: "File", sent: int) -> None:
        renamed = [file[0], file[_NAMED_BYTES] + sent, file[_LINES], self.owner]
        os.rename(self.path(file), self.path(renamed))
        file[:] = renamed

    def _save(self) -> None:
        """As many lines as one file has room for."""
        files, lines = self.files, self.unsaved[:]
        for file in files:
            if file[_OWNER] != self.owner:
                self._rename(file, 0)
        at = self._size if files and self._size + len(lines[0]) <= _FILE_BYTES else 0
        while (size := at + sum(map(len, lines))) > _FILE_BYTES and len(lines) > 1:
            lines.pop()
        if at:
            file = files[-1]
        else:
            file = [max(files[-1][0] if files else 0, self._last) + 1, 0, 0, self.owner]
            if files and "spare" not in self._names():
                path = f"{self.folder}/thinned"  # so that no spare is left empty
                self.write(path, "wb", [bytes(_SPARE_BYTES)])
                os.rename(path, f"{self.folder}/spare")
        self.write(self.path(file), "r+b" if at else "wb", lines, at)
        self._size = size
        file[_LINES] += len(lines)
        del self.unsaved[: len(lines)]
        if not at:
            files.append(file)

    def _lines(self, files: "list[File]") -> "Generator[bytes]":
        for file in files:
            with self.open(file) as lines:
                while (line := lines.readline()).endswith(b"\n"):
                    yield line

    def _thin_files(self) -> bool:
        """Make one file of the two neighbours that stand for the fewest. False if no two can be.

        A file stands for all that were numbered after the one before it. The last is still growing,
        so it is taken only as one of two.
        """
        files = self.files
        starts = range(len(files) - 2 or 1)
        for at in sorted(starts, key=lambda at: files[at + 1][0] - (at and files[at - 1][0])):
            number = files[at + 1][0]
            if number not in self.crowded:
                if self._merge(files[at : at + 2]):
                    return True
                self.crowded.append(number)
        return False

    def _merge(self, files: "list[File]") -> bool:
        """False if the two hold too many events.

        The whole new file is named for both before either goes, so a restart can finish.
        """
        sizes, event_bytes = _sizes(self._lines(files), _FILE_BYTES)
        if event_bytes > _FILE_BYTES // 2:
            return False
        (older, newer), path, lines = files, f"{self.folder}/thinned", self._lines(files)
        try:
            kept = (line for at, line in enumerate(lines) if sizes[at])
            self.write(path, "wb", kept, newer[_NAMED_BYTES])
        finally:
            lines.close()
        target = self.path(newer)
        merged = self.path(older) + "+" + target.split("/")[-1]
        os.rename(path, merged)
        self.remove(older)
        os.rename(merged, target)
        self.count(newer)
        self.dropped += len(sizes) - newer[_LINES]
        return True
