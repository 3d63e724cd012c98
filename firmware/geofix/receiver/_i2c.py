"""A u-blox on I2C, which looks to a Reader like a UART."""

from geofix._viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COUNT_REGISTER = const(0xFD)  # and the next: the bytes that are waiting, high byte first
_STREAM_REGISTER = const(0xFF)
_NOT_READY = const(0x8000)  # some firmware sets this bit in error, and 0xFFFF means "not yet"
_LONGEST_WRITE = const(32)


class UbloxI2C:
    ublox_port = 0  # u-blox's number for I2C; a UART is 1

    def __init__(self, i2c: "Any", address: int = 0x42) -> None:
        self._i2c, self._address = i2c, address
        self._count = bytearray(2)

    def any(self) -> int:
        try:
            self._i2c.readfrom_mem_into(self._address, _COUNT_REGISTER, self._count)
        except OSError:  # asleep or unplugged, which on a UART would be silence too
            return 0
        count = self._count[0] << 8 | self._count[1]
        return 0 if count == 0xFFFF else count & ~_NOT_READY

    def readinto(self, buffer: bytearray, count: int) -> int:
        try:
            self._i2c.readfrom_mem_into(self._address, _STREAM_REGISTER, memoryview(buffer)[:count])
        except OSError:
            return 0
        return count

    def read(self, count: int) -> bytes:
        data = bytearray(count)
        return bytes(data[: self.readinto(data, count)])

    def write(self, data: bytes) -> int:
        """The count of bytes that it took, which is short if the bus fails."""
        at = 0
        while at < len(data):
            # A lone byte would be taken for a register's number, so none is left over.
            size = _LONGEST_WRITE - (len(data) - at == _LONGEST_WRITE + 1)
            try:
                self._i2c.writeto(self._address, data[at : at + size])
            except OSError:
                return at
            at += size
        return len(data)
