"""Imports a compiled module from RAM. MicroPython loads one only from a file system."""

import io
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FOLDER = "/geofix_ram"
_A_FILE = (0x8000,) + (0,) * 9
_NO_SUCH_FILE = 2
_pieces: "list[bytes]" = []


class _OneFile:
    def __init__(self, path: str, data: bytes) -> None:
        self._path, self._data = path, data

    def mount(self, *_: object) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        if path != self._path:
            raise OSError(_NO_SUCH_FILE)
        return _A_FILE

    def open(self, path: str, mode: str) -> "Any":
        return io.BytesIO(self._data)


def add(piece: bytes) -> None:
    _pieces.append(piece)


def load(name: str) -> None:
    """From the pieces that were added."""
    import vfs  # here, since the host imports this module too

    files: Any = _OneFile("/" + name + ".mpy", b"".join(_pieces))
    _pieces.clear()
    vfs.mount(files, _FOLDER)
    sys.path.append(_FOLDER)
    try:
        __import__(name)
    finally:
        sys.path.remove(_FOLDER)
        vfs.umount(_FOLDER)
