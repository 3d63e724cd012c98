"""The reports that wait, as lines in numbered files. docs/reporting.md has the format.

A file is removed when all its lines have gone. How many bytes of it have gone is kept in its name,
which is changed only by `save_place`, so sending costs the flash almost nothing.
"""

import os

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_FILE_BYTES = const(4000)  # which fit one block
_MOST_UNSAVED = const(16)
_NO_SPACE = const(28)


class _File:
    def __init__(self, number: int, sent_bytes: int) -> None:
        self.number, self.lines, self.size = number, 0, 0
        self.sent_bytes = self.named_bytes = sent_bytes


class Queue:
    """When `most_bytes` wait, the oldest file is dropped, and its lines counted in `dropped`.

    On a full flash it calls `make_room`, which returns whether there is more now.
    """

    def __init__(
        self, folder: str, most_bytes: int, make_room: "Callable[[], object]" = bool
    ) -> None:
        self.waiting = self.dropped = 0
        self._make_room = make_room
        self._folder, self._most_files = folder, max(most_bytes // _FILE_BYTES, 2)
        self._unsaved: list[bytes] = []  # newer than all that the files hold
        self._first: bytes | None = None
        self._files = sorted(self._files_on_flash(), key=lambda file: file.number)

    def add(self, line: bytes) -> None:
        """If the flash fails, a few lines wait in memory, and the error is raised."""
        self._unsaved.append(line)
        self.waiting += 1
        try:
            while self._unsaved:
                self._save(self._unsaved[0])
                self._unsaved.pop(0)
        finally:
            if len(self._unsaved) > _MOST_UNSAVED:
                if self._unsaved.pop(0) is self._first:
                    self._first = None
                self._drop(1)

    def first(self) -> bytes:
        if not self._files:
            self._first = self._unsaved[0]
            return self._first
        with open(self._path(self._files[0]), "rb") as file:
            file.seek(self._files[0].sent_bytes)
            self._first = line = file.readline()
        return line

    def remove_first(self) -> None:
        """The line that `first` gave, unless that has been dropped since."""
        line, self._first = self._first, None
        if line is None:
            return
        self.waiting -= 1
        if not self._files:
            self._unsaved.pop(0)
            return
        file = self._files[0]
        file.sent_bytes, file.lines = file.sent_bytes + len(line), file.lines - 1
        if not file.lines:
            os.remove(self._path(self._files.pop(0)))

    def save_place(self) -> None:
        """So that a restart repeats nothing."""
        file = self._files[0] if self._files else None
        if file and file.sent_bytes != file.named_bytes:
            os.rename(self._path(file), f"{self._folder}/{file.number}-{file.sent_bytes}")
            file.named_bytes = file.sent_bytes

    def _path(self, file: _File) -> str:
        return f"{self._folder}/{file.number}-{file.named_bytes}"

    def _names(self) -> "list[str] | None":
        try:
            return os.listdir(self._folder)
        except OSError:
            return None

    def _files_on_flash(self) -> "list[_File]":
        found = []
        for name in self._names() or ():
            number, _, sent_bytes = name.partition("-")
            if number.isdigit() and sent_bytes.isdigit():
                file = _File(int(number), int(sent_bytes))
                with open(self._path(file), "rb") as lines:
                    file.size = lines.seek(file.sent_bytes)
                    while piece := lines.read(512):
                        file.lines += piece.count(b"\n")
                        # On FAT, a power cut may leave half a line. Nothing must follow that.
                        file.size = lines.tell() if piece.endswith(b"\n") else _FILE_BYTES
                self.waiting += file.lines
                if file.lines:
                    found.append(file)
                else:
                    os.remove(self._path(file))
        return found

    def _drop(self, lines: int) -> None:
        self.waiting, self.dropped = self.waiting - lines, self.dropped + lines

    def _save(self, line: bytes) -> None:
        files = self._files
        is_new = not files or files[-1].size + len(line) > _FILE_BYTES
        file = _File(files[-1].number + 1 if files else 1, 0) if is_new else files[-1]
        if is_new and len(files) >= self._most_files:
            os.remove(self._path(files[0]))
            self._drop(files.pop(0).lines)
            self._first = None
        while not self._append(file, line):
            if not self._make_room():
                raise OSError(_NO_SPACE, "the flash is full")
        file.size, file.lines = file.size + len(line), file.lines + 1
        if is_new:
            files.append(file)

    def _append(self, file: _File, line: bytes) -> bool:
        """False if there is no room."""
        try:
            if not self._files and self._names() is None:
                os.mkdir(self._folder)
            with open(self._path(file), "r+b" if file.size else "wb") as lines:
                lines.seek(file.size)  # over any part of a line that a full FAT took
                return lines.write(line) == len(line)
        except OSError as error:
            if error.errno != _NO_SPACE:
                raise
            return False
