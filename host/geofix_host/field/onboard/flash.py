"""A NOR flash for littlefs, kept in a file of the host's, so that it outlasts a power cut."""

from geofix_host.field.onboard import host

_ASK_BLOCKS, _ASK_BLOCK_BYTES, _ERASE = 4, 5, 6
_FROM_THE_END = 2


class Flash:
    def __init__(self, path: str, block_bytes: int) -> None:
        self._file = open(path, "r+b")  # noqa: SIM115
        self._blocks = self._file.seek(0, _FROM_THE_END) // block_bytes
        self._erased = b"\xff" * block_bytes
        self.writes_until_cut = 0  # or 0, if none is to come

    def readblocks(self, block: int, into: bytearray, offset: int = 0) -> None:
        self._file.seek(block * len(self._erased) + offset)
        self._file.readinto(into)

    def writeblocks(self, block: int, data: bytes, offset: int = 0) -> None:
        self._file.seek(block * len(self._erased) + offset)
        if self.writes_until_cut == 1:
            self._file.write(data[: len(data) // 2])
            host.ask("power_cut")  # which the host answers by ending this process
        self.writes_until_cut = max(self.writes_until_cut - 1, 0)
        self._file.write(data)

    def ioctl(self, request: int, block: int) -> int:
        if request == _ERASE:
            host.note("erase", block)
            self.writeblocks(block, self._erased)
        return {_ASK_BLOCKS: self._blocks, _ASK_BLOCK_BYTES: len(self._erased)}.get(request, 0)
