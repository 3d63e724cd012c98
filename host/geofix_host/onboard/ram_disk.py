"""Frozen into each QEMU board: a file system in RAM that outlives a soft reset."""

import sys

import uctypes
import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BLOCK_BYTES = 1024
_BLOCKS = 1024
_COUNT, _SIZE = 4, 5


class _Disk:
    def __init__(self, address: int) -> None:
        self._ram = memoryview(uctypes.bytearray_at(address, _BLOCK_BYTES * _BLOCKS))

    def readblocks(self, block: int, buf: bytearray, offset: int = 0) -> None:
        start = block * _BLOCK_BYTES + offset
        buf[:] = self._ram[start : start + len(buf)]

    def writeblocks(self, block: int, buf: bytearray, offset: int = 0) -> None:
        start = block * _BLOCK_BYTES + offset
        self._ram[start : start + len(buf)] = buf

    def ioctl(self, request: int, _: int) -> int:
        return {_COUNT: _BLOCKS, _SIZE: _BLOCK_BYTES}.get(request, 0)


def mount(address: int) -> None:
    disk: Any = _Disk(address)
    try:
        files = vfs.VfsLfs2(disk, mtime=False)
    except OSError:
        vfs.VfsLfs2.mkfs(disk)
        files = vfs.VfsLfs2(disk, mtime=False)
    vfs.mount(files, "/")
    sys.path.append("/lib")
