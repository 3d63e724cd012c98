"""The satellites on the JSON console, as gpsd's SKY report."""

import json

from geofix._viper import const
from geofix.receiver.fix import FIRST_GLONASS, LAST_GLONASS
from geofix.tracker import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix, Sky
    from geofix.tracker import Tracker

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


def gpsd_report(sky: "Sky") -> "list[bytes]":
    """SKY, in pieces."""
    names = ("gnssid", "svid", "PRN", "el", "az", "ss", "used")
    satellites: list[bytes] = []
    for system, number, elevation, azimuth, signal, used in sky:
        values = _gpsd_names(system, number) + (elevation, azimuth, signal, bool(used))
        known = {name: value for name, value in zip(names, values) if value is not None}
        satellites.append(("," * bool(satellites) + json.dumps(known)).encode())
    start = b'{"class":"SKY","nSat":' + str(len(satellites)).encode() + b',"satellites":['
    return [start] + satellites + [b"]}"]


class SkyReport(Part):
    def __init__(self, tracker: "Tracker") -> None:
        self._sky, self._seen_lists = tracker.sky, 0
        self._json_console: Any = tracker.settings["CONSOLE"] == "json" and tracker.console

    def on_fix(self, fix: "Fix") -> None:
        if self._json_console and self._sky.lists != self._seen_lists:
            self._seen_lists = self._sky.lists
            self._json_console.queue(*gpsd_report(self._sky))
