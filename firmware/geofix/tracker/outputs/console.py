"""JSON lines on the console, with the names of gpsd's reports."""

import json
from array import array

from geofix._core.words import DEGREE_E7, FINE_PER_COARSE, HEIGHT, LAT, LON, TENTHS_PER_MM
from geofix._viper import const
from geofix.receiver.fix import (
    FIRST_GLONASS,
    LAST_GLONASS,
    MODE_2D,
    MODE_3D,
)
from geofix.tracker.outputs._digits import put_clock, put_number, put_text, split
from geofix.tracker.outputs._port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix

_GPSD_STATUS = b"\x00\x01\x02\x09\x03\x04\x05\x07\x08"  # by quality
_SBAS = const(1)
_LAST_SBAS_IN_NMEA = const(151)
_SBAS_SHIFT = const(87)  # from NMEA's number to the satellite's own
# For a system that numbers its satellites from 1: gpsd's gnssid, and what its PRN adds.
_SYSTEMS = {
    "gps": (0, 0),
    "glonass": (6, FIRST_GLONASS - 1),
    "galileo": (2, 300),
    "beidou": (3, 400),
    "qzss": (5, 192),
    "navic": (7, 800),
}
# Numbers that tell their system by themselves: the first, the last, and the system.
_RANGES = (
    (FIRST_GLONASS, LAST_GLONASS, "glonass"),
    (193, 202, "qzss"),
    (201, 263, "beidou"),
    (301, 336, "galileo"),
    (401, 463, "beidou"),
)


def _gpsd_names(system: str, number: int) -> "tuple[int | None, int | None, int]":
    """A satellite's gnssid, svid and PRN. The first two are None if the number does not tell."""
    is_any = system in ("gps", "mixed")  # such a list may hold any system's satellites
    if is_any and 32 < number < FIRST_GLONASS:
        return _SBAS, number + _SBAS_SHIFT, number
    if is_any and 120 <= number <= 158:
        return _SBAS, number, number - _SBAS_SHIFT if number <= _LAST_SBAS_IN_NMEA else number
    for first, last, owner in _RANGES:
        if first <= number <= last and (is_any or system == owner):
            system, number = owner, number - first + 1
            break
    gnssid, shift = _SYSTEMS.get(system, _SYSTEMS["gps"])
    return (gnssid, number, number + shift) if number < FIRST_GLONASS else (None, None, number)


class Console:
    def __init__(self) -> None:
        self._port = Port(b" ")
        self.tick = self._port.pump
        self._line, self._at = self._port.line, 0
        self._parts = array("i", [0] * 3)

    def _add(self, name: bytes, value: "int | None", places: int) -> None:
        if value is not None:
            self._at = put_number(self._line, self._at, name, value, places, 1)

    def _add_digits(self, label: bytes, value: int, count: int) -> None:
        self._at = put_number(self._line, self._at, label, value, 0, count)

    def _add_parts(self, name: bytes, places: int) -> None:
        self._at = put_text(self._line, self._at, name)
        self._add_digits(b"-" if self._parts[0] else b"", self._parts[1], 1)
        self._add_digits(b".", self._parts[2], places)

    def _add_time(self, date: int, time_ms: int) -> None:
        self._add_digits(b',"time":"', date // 10_000, 4)
        self._add_digits(b"-", date // 100 % 100, 2)
        self._add_digits(b"-", date % 100, 2)
        at = put_clock(self._line, put_text(self._line, self._at, b"T"), time_ms, b":")
        self._at = put_text(self._line, at, b'Z"')

    def _add_position(self, fix: "Fix") -> None:
        if fix.llh:
            split(fix.llh, LAT, FINE_PER_COARSE, DEGREE_E7, self._parts)
            self._add_parts(b',"lat":', 9)
            split(fix.llh, LON, FINE_PER_COARSE, DEGREE_E7, self._parts)
            self._add_parts(b',"lon":', 9)
        if fix.llh and fix.height_mm is not None:
            split(fix.llh, HEIGHT, TENTHS_PER_MM, 1000, self._parts)
            self._add_parts(b',"altHAE":', 4)
        for axis in range(3 if fix.ecef else 0):
            split(fix.ecef, axis, FINE_PER_COARSE, 100, self._parts)
            self._add_parts((b',"ecefx":', b',"ecefy":', b',"ecefz":')[axis], 4)

    def on_fix(self, fix: "Fix") -> None:
        """A TPV report. What is unknown is left out."""
        if not self._port.is_free():
            return
        self._at, has_height = 0, fix.msl_mm is not None or fix.height_mm is not None
        self._add(b'{"class":"TPV","mode":', fix.mode or (MODE_3D if has_height else MODE_2D), 0)
        if fix.quality and fix.quality < len(_GPSD_STATUS):
            self._add(b',"status":', _GPSD_STATUS[fix.quality], 0)
        if fix.date is not None and fix.time_ms is not None:
            self._add_time(fix.date, fix.time_ms)
        self._add_position(fix)
        self._add(b',"altMSL":', fix.msl_mm, 3)
        self._add(b',"speed":', fix.speed_mm_s, 3)
        self._add(b',"track":', fix.course_mdeg, 3)
        self._add(b',"eph":', fix.horizontal_accuracy_mm, 3)
        self._add(b',"epv":', fix.vertical_accuracy_mm, 3)
        self._add(b',"uSat":', fix.satellites, 0)
        self._add(b',"hdop":', fix.hdop_x100, 2)
        self._add(b',"velN":', fix.north_mm_s, 3)
        self._add(b',"velE":', fix.east_mm_s, 3)
        self._add(b',"velD":', fix.up_mm_s and -fix.up_mm_s, 3)
        self._port.send(put_text(self._line, self._at, b"}"))

    def tell(self, kind: str, fields: "dict[str, Any]") -> None:
        self._port.queue(('{"class":"' + kind + '",' + json.dumps(fields)[1:]).encode())

    def complain(self, message: str) -> None:
        self.tell("ERROR", {"message": message})

    def on_fence(self, name: str, is_inside: bool, fix: "Fix", is_first: bool = False) -> None:
        """A first state has a class of its own, so that no program takes it for a crossing."""
        fields = {"name": name, "inside": is_inside}
        if time := fix.iso_time():
            fields["time"] = time
        lat, lon = fix.degrees()
        kind = "FENCE_STATE" if is_first else "FENCE"
        start = f'{{"class":"{kind}","lat":{lat},"lon":{lon},'
        self._port.queue((start + json.dumps(fields)[1:]).encode())

    def on_sky(self, sky: "Any") -> None:
        names = ("gnssid", "svid", "PRN", "el", "az", "ss", "used")
        satellites: list[bytes] = []
        for system, number, elevation, azimuth, signal, used in sky:
            values = _gpsd_names(system, number) + (elevation, azimuth, signal, bool(used))
            known = {name: value for name, value in zip(names, values) if value is not None}
            satellites.append(("," * bool(satellites) + json.dumps(known)).encode())
        start = b'{"class":"SKY","nSat":' + str(len(satellites)).encode() + b',"satellites":['
        self._port.queue(start, *satellites + [b"]}"])
