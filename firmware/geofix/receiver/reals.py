"""For binary protocols that send floats: every digit of them, without the heap."""

from array import array

from geofix._core.words import DEGREE_E7, FINE
from geofix._viper import const, load

# Forms. They are little-endian, unless binary.BIG_ENDIAN is added.
F32 = const(4)
F64 = const(8)

_FARTHEST_M = const(10_000_000)

_viper = load("geofix.receiver._reals_viper")


class Reals:
    def __init__(self) -> None:
        self._parts = array("i", [0] * 3)  # the sign, the whole part and the billionths

    def read(self, data: bytearray, at: int, form: int, unit: int) -> "int | None":
        """Times `unit`, a power of ten, to the nearest. None for NaN, or past 2^30."""
        parts = self._parts
        if not _viper.unpack(data, at, form, parts) or parts[1] >= 0x3FFFFFFF // unit - 1:
            return None
        return parts[0] * (parts[1] * unit + (parts[2] // (500_000_000 // unit) + 1) // 2)

    def put_angle(self, data: bytearray, at: int, form: int, llh: array, axis: int) -> bool:
        """From degrees. False if it is off the globe."""
        parts = self._parts
        if not _viper.unpack(data, at, form, parts) or parts[1] + (parts[2] > 0) > 90 << axis:
            return False
        _viper.put_sum(llh, axis, parts[0] * parts[1], DEGREE_E7, parts[0] * (parts[2] // 100))
        llh[axis + FINE] = parts[0] * (parts[2] % 100)
        return True

    def put_ecef(self, data: bytearray, at: int, form: int, ecef: array) -> bool:
        """From three lengths in metres. False if one is no place near the Earth."""
        parts = self._parts
        for axis in range(3):
            if (
                not _viper.unpack(data, at + axis * (form & 15), form, parts)
                or parts[1] > _FARTHEST_M
            ):
                return False
            tenths_mm = (parts[2] + 50_000) // 100_000
            ecef[axis] = parts[0] * (parts[1] * 100 + tenths_mm // 100)
            ecef[axis + FINE] = parts[0] * (tenths_mm % 100)
        return True
