"""Where each satellite is, from GSV with GSA, or from UBX's NAV-SAT."""

from array import array

from geofix._viper import const
from geofix.receiver.epoch import COUNTER_MASK
from geofix.receiver.fix import FIRST_GLONASS, LAST_GLONASS, MIXED, SYSTEM_NAMES
from geofix.receiver.text import FIELD_COUNT, SIGNED, SYSTEM_BY_TALKER, number, replace_parser

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from geofix.receiver import Decoder

# The columns of a satellite's row.
_SYSTEM = const(0)
_NUMBER = const(1)
_ELEVATION = const(2)
_AZIMUTH = const(3)
_SIGNAL = const(4)
_USED = const(5)
_COLUMNS = const(6)
_NOT_SENT = const(-1000)

_MOST_USED = const(64)
_NAV_SAT = const(0x0135)
# SBAS counts as GPS, as it does in NMEA
_BY_GNSS_ID = const(b"\x00\x00\x02\x03\x06\x04\x01\x05")
_NAV_SAT_LASTS = const(10)  # epochs for which GSV is ignored after it


class Sky:
    """Iterate it for (system, number, elevation_deg, azimuth_deg, cn0_dbhz, used).

    It holds the last whole list, of `capacity` satellites at most. `lists` counts the lists.
    While `is_paused` is set, it keeps its last list and costs next to no time.
    """

    def __init__(self, decoder: "Decoder", capacity: int = 80) -> None:
        self.lists = 0
        self.is_paused = False
        self._epoch = decoder.epoch
        self._shown = array("h", [0] * (capacity * _COLUMNS))
        self._rows = self._shown[:]  # the list on its way in
        self._shown_end = self._end = 0
        self._used = array("H", [0] * _MOST_USED)  # each a system, times 1024, and a number
        self._used_count = self._used_serial = 0
        self._has_gsv = self._broken = False
        self._next_part = self._nav_sat_lasts = 0
        if "nmea" in decoder._protocols:
            nmea = decoder.protocol("nmea")
            self._count_gsv = replace_parser(nmea, b"GPGSV", self._gsv)
            self._read_gsa = replace_parser(nmea, b"GPGSA", self._gsa)
            self._epoch.finishers.append(self._finish)
        if "ubx" in decoder._protocols:
            ubx = decoder.protocol("ubx")
            ubx.want_long_frames()
            ubx.parsers[_NAV_SAT] = self._nav_sat

    def __len__(self) -> int:
        return self._shown_end // _COLUMNS

    def __iter__(self) -> "Iterator[tuple[Any, ...]]":
        rows = self._shown[: self._shown_end]
        for at in range(0, len(rows), _COLUMNS):
            system, satellite, elevation, azimuth, signal, used = (
                None if value == _NOT_SENT else value for value in rows[at : at + _COLUMNS]
            )
            used = None if used is None else bool(used)
            yield SYSTEM_NAMES[system or 0], satellite, elevation, azimuth, signal, used

    def _row(self, system: int, satellite: int) -> int:
        """Where its row begins, which is made if need be. Negative if there is no room."""
        rows = self._rows
        at = self._end - _COLUMNS
        while at >= 0 and (rows[at + _NUMBER] != satellite or rows[at] != system):
            at -= _COLUMNS
        if at < 0 and self._end < len(rows):
            at = self._end
            self._end += _COLUMNS
            rows[at + _SYSTEM], rows[at + _NUMBER] = system, satellite
            for column in range(_ELEVATION, _COLUMNS):
                rows[at + column] = _NOT_SENT
        return at

    def _note(self, at: int, elevation: "Any", azimuth: "Any", signal: "Any") -> None:
        """A satellite is listed once for each of its signals, and the strongest is kept."""
        rows = self._rows
        if elevation is not None and -90 <= elevation <= 90:
            rows[at + _ELEVATION] = elevation
        if azimuth is not None and 0 <= azimuth <= 360:
            rows[at + _AZIMUTH] = azimuth
        if signal and rows[at + _SIGNAL] < signal < 100:
            rows[at + _SIGNAL] = signal

    def _publish(self) -> None:
        self._shown, self._rows = self._rows, self._shown
        self._shown_end, self._end = self._end, 0
        self.lists = self.lists + 1 & COUNTER_MASK

    # $GPGSV,3,1,11,04,02,085,16,05,31,311,42,06,16,202,19,07,65,066,28,1
    def _gsv(self, data: bytearray, at: int) -> bool:
        is_good = self._count_gsv(data, at)
        if not (self.is_paused or self._nav_sat_lasts or self._epoch.closed):
            self._list(data, at)
        return is_good

    def _list(self, data: bytearray, at: int) -> None:
        system = SYSTEM_BY_TALKER.get(data[at + 2], MIXED)
        parts, part = number(data, 1, 0), number(data, 2, 0)
        if part != (self._next_part or 1):
            self._broken = True
        self._next_part = part + 1 if part and parts and part < parts else 0
        self._has_gsv = True
        # Each satellite has four fields, and a lone one after the last names the signal.
        for field in range(4, min(data[FIELD_COUNT] - 1, 20), 4):
            satellite = number(data, field, 0)
            if satellite and satellite < 1000 and (at := self._row(system, satellite)) >= 0:
                elevation = number(data, field + 1, SIGNED)
                self._note(at, elevation, number(data, field + 2, 0), number(data, field + 3, 0))

    # $GNGSA,A,3,30,11,09,07,05,13,20,,,,,,1.42,0.82,1.17,1
    def _gsa(self, data: bytearray, at: int) -> bool:
        is_good = self._read_gsa(data, at)
        if is_good and not self.is_paused:
            self._list_used(data, at)
        return is_good

    def _list_used(self, data: bytearray, at: int) -> None:
        if self._used_serial != self._epoch.serial:
            self._used_serial, self._used_count = self._epoch.serial, 0
        system_id = number(data, 18, 0) or 0  # since NMEA 4.1, in the order of SYSTEM_NAMES
        system = (
            system_id - 1 if 0 < system_id <= MIXED else SYSTEM_BY_TALKER.get(data[at + 2], MIXED)
        )
        for field in range(3, 15):
            satellite = number(data, field, 0)
            if satellite and satellite < 1000 and self._used_count < _MOST_USED:
                self._used[self._used_count] = system << 10 | satellite
                self._used_count += 1

    def _is_used(self, system: int, satellite: int) -> bool:
        # Where a sentence names no system, the number tells GPS (0) from GLONASS (1).
        by_number = system if satellite > LAST_GLONASS else satellite >= FIRST_GLONASS
        for index in range(self._used_count):
            if self._used[index] & 1023 == satellite:
                listed = self._used[index] >> 10
                if listed == system or (listed == MIXED and system == by_number):
                    return True
                if system == MIXED and listed == by_number:
                    return True
        return False

    def _finish(self, epoch: "Any") -> None:
        if self._nav_sat_lasts:
            self._nav_sat_lasts -= 1
        if not self._has_gsv or self._next_part:  # a slow line can spread a series over epochs
            return
        if self._broken:
            self._end = 0
        else:
            rows, at = self._rows, 0
            while at < self._end and self._used_serial == epoch.serial:
                rows[at + _USED] = self._is_used(rows[at], rows[at + _NUMBER])
                at += _COLUMNS
            self._publish()
        self._has_gsv = self._broken = False

    # NAV-SAT: count 5; then from 8, twelve bytes each: system, number, signal, elevation, azimuth,
    # residual, and flags with 8 for used.
    def _nav_sat(self, data: bytearray, start: int, end: int) -> bool:
        if end - start < 8 or end - start != 8 + 12 * data[start + 5]:
            return False
        if self.is_paused:
            return True
        self._end = self._next_part = 0
        self._has_gsv = self._broken = False
        for at in range(start + 8, end, 12):
            row = self._row(_BY_GNSS_ID[data[at]] if data[at] < 8 else MIXED, data[at + 1])
            if row >= 0:
                elevation = (data[at + 3] ^ 0x80) - 0x80
                azimuth = data[at + 4] | data[at + 5] << 8 if -90 <= elevation <= 90 else None
                self._note(row, elevation, azimuth, data[at + 2])
                self._rows[row + _USED] = data[at + 8] >> 3 & 1
        self._publish()
        self._nav_sat_lasts = _NAV_SAT_LASTS
        return True
