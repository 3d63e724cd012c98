"""RTCM 3: checked frames for a handler, and the base station's position. That is never a fix."""

from array import array

from geofix._core.kernel import TO_LLH, convert, copy_words
from geofix._core.words import FINE, words
from geofix._viper import const
from geofix.receiver.protocols import DAMAGED, NEED_MORE, NOT_MINE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Decoder

# A frame: D3, six zero bits, a 10-bit length, the payload, and a CRC-24Q of all before it.
_HEADER = const(3)
_OVERHEAD = const(6)
_LONGEST = const(1023)
_LONGEST_STATION = const(21)  # without a handler, longer frames are passed over like noise
_POLYNOMIAL = const(0x1864CFB)
_STATION = const(1005)
_STATION_WITH_HEIGHT = const(1006)
# Places in those two messages, in bits.
_STATION_ID = const(12)
_X = const(34)
_NEXT_AXIS = const(40)
_ANTENNA_HEIGHT = const(152)
_FARTHEST = const(1 << 21)  # 13,700 km, in the top 22 bits of a coordinate


def _crc_table() -> array:
    table = array("i")
    for byte in range(256):
        crc = byte << 16
        for _ in range(8):
            crc = crc << 1 ^ (_POLYNOMIAL if crc >> 23 else 0)
        table.append(crc)
    return table


_CRC = _crc_table()


def _bits(data: bytearray, first: int, count: int) -> int:
    """Up to 22 of them, from bit number `first` of the window."""
    value = data[first >> 3] & 0xFF >> (first & 7)
    count -= 8 - (first & 7)
    while count > 0:
        first += 8
        value = value << 8 | data[first >> 3]
        count -= 8
    return value >> -count


class BaseStation:
    """Its antenna's reference point. This is reused, so copy what must last."""

    def __init__(self) -> None:
        self.station = 0
        self.ecef = words()
        self.llh = words()
        self.antenna_height_mm: int | None = None  # above the survey mark; only 1006 has it


class Protocol:
    sync = 0xD3

    def __init__(self, decoder: "Decoder") -> None:
        self._decoder = decoder
        self._handler: Any = None
        self._base = BaseStation()
        self._staged = words()

    def on_frame(self, handler: "Any") -> None:
        self._decoder.make_room(_LONGEST + _OVERHEAD)
        self._handler = handler

    def frame(self, data: bytearray, at: int, end: int) -> int:
        if at + _HEADER >= end:
            return NEED_MORE
        length = data[at + 1] << 8 | data[at + 2]
        if length > (_LONGEST if self._handler else _LONGEST_STATION):
            return NOT_MINE
        if at + length + _OVERHEAD > end:
            return NEED_MORE
        crc, table = 0, _CRC
        for index in range(at, at + length + _OVERHEAD):
            crc = (crc & 0xFFFF) << 8 ^ table[crc >> 16 ^ data[index]]
        # One sync byte is too little to tell a damaged frame from noise of this length.
        return length + _OVERHEAD if not crc else DAMAGED if length >= 19 else NOT_MINE

    def parse(self, data: bytearray, at: int) -> bool:
        first, length = (at + _HEADER) * 8, data[at + 1] << 8 | data[at + 2]
        number = _bits(data, first, 12)
        if (number == _STATION and length >= 19) or (
            number == _STATION_WITH_HEIGHT and length >= 21
        ):
            self._take_station(data, first, number)
        if self._handler:
            self._decoder.epoch.tell(self._handler, memoryview(data)[at : at + length + _OVERHEAD])
        return True

    def _take_station(self, data: bytearray, first: int, number: int) -> None:
        ecef, base = self._staged, self._base
        for axis in range(3):
            # 38 signed bits of 0.1 mm, divided by 100 in two steps so that no number is large.
            at = first + _X + _NEXT_AXIS * axis
            top = (_bits(data, at, 22) ^ _FARTHEST) - _FARTHEST
            rest = top % 100 << 16 | _bits(data, at + 22, 16)
            ecef[axis] = (top // 100 << 16) + rest // 100
            ecef[axis + FINE] = rest % 100
        # Before it knows where it is, a base may put itself on the polar axis.
        if abs(ecef[0]) | abs(ecef[1]) < 128 or not convert(ecef, base.llh, TO_LLH):
            return
        copy_words(ecef, base.ecef)
        base.station = _bits(data, first + _STATION_ID, 12)
        base.antenna_height_mm = None
        if number == _STATION_WITH_HEIGHT:
            base.antenna_height_mm = (_bits(data, first + _ANTENNA_HEIGHT, 16) + 5) // 10
        self._decoder.base_station = base
