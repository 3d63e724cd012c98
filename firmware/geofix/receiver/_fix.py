"""What a receiver said about one instant."""

from geofix import precise
from geofix.receiver._scanner import copy_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

_SYSTEM_NAMES = "gps, glonass, galileo, beidou, qzss, navic, mixed"


class Fix:
    """Every value is an integer, or None if the receiver did not send it."""

    def __init__(self) -> None:
        self._llh = precise.words()
        self._ecef = precise.words()
        self._in_view = bytearray(7)  # by system; 255 is unknown
        self._clear()

    def _clear(self) -> None:
        self._clear_position()
        self.mode: int | None = None  # 1 no fix, 2 2-D, 3 3-D
        self.quality: int | None = None  # as in GGA: 1 plain, 2 DGPS, 4 RTK fixed, 5 RTK float
        self.date: int | None = None  # UTC, yyyymmdd
        self.time_ms: int | None = None  # since UTC midnight; 86,400,000 begins a leap second
        self.satellites: int | None = None
        self.hdop_x100: int | None = None
        self.vdop_x100: int | None = None
        self.pdop_x100: int | None = None
        counts = self._in_view
        for system in range(7):
            counts[system] = 255

    def _clear_position(self) -> None:
        self.valid = False
        self.llh: array | None = None
        self.ecef: array | None = None
        self.height_mm: int | None = None  # above the ellipsoid
        self.msl_mm: int | None = None  # above sea level
        self.speed_mm_s: int | None = None
        self.course_mdeg: int | None = None
        self.horizontal_accuracy_mm: int | None = None
        self.vertical_accuracy_mm: int | None = None
        self.accuracy_mm: int | None = None  # 3-D

    def copy(self, into: "Fix | None" = None) -> "Fix":
        """A Fix that the decoder will not overwrite. Given one to fill, it uses no heap."""
        into = into or Fix()
        copy_words(self._llh, into._llh)
        copy_words(self._ecef, into._ecef)
        for system in range(7):
            into._in_view[system] = self._in_view[system]
        into.valid = self.valid
        into.llh = self.llh and into._llh
        into.ecef = self.ecef and into._ecef
        into.height_mm = self.height_mm
        into.msl_mm = self.msl_mm
        into.speed_mm_s = self.speed_mm_s
        into.course_mdeg = self.course_mdeg
        into.horizontal_accuracy_mm = self.horizontal_accuracy_mm
        into.vertical_accuracy_mm = self.vertical_accuracy_mm
        into.accuracy_mm = self.accuracy_mm
        into.mode = self.mode
        into.quality = self.quality
        into.date = self.date
        into.time_ms = self.time_ms
        into.satellites = self.satellites
        into.hdop_x100 = self.hdop_x100
        into.vdop_x100 = self.vdop_x100
        into.pdop_x100 = self.pdop_x100
        return into

    def in_view(self, system: "str | None" = None) -> "int | None":
        """Satellites in view of one system, such as "gps", or of all."""
        names = () if system is None else _SYSTEM_NAMES.split(", ")
        if names and system not in names:
            raise ValueError("the systems are " + _SYSTEM_NAMES)
        total = None
        for index in range(7):
            if self._in_view[index] != 255 and (system is None or system == names[index]):
                total = (total or 0) + self._in_view[index]
        return total

    def clock(self) -> "str | None":
        """UTC as "23:59:60.250"."""
        if self.time_ms is None:
            return None
        minutes = min(self.time_ms // 60000, 1439)
        ms = self.time_ms - minutes * 60000
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{ms // 1000:02d}.{ms % 1000:03d}"

    def iso_time(self) -> "str | None":
        """UTC as "2026-12-24T18:30:00.000Z"."""
        date = self.date
        if date is None or self.time_ms is None:
            return None
        return f"{date // 10000}-{date // 100 % 100:02d}-{date % 100:02d}T{self.clock()}Z"

    def degrees(self) -> "Any":
        """("44.068724278", "-121.312757202"), or None without a fix."""
        return self.llh and precise.llh_to_text(self.llh)[:2]

    def degrees_minutes(self) -> "Any":
        """("44 04.12345668 N", "121 18.76543212 W"), or None without a fix."""
        return self.llh and precise.llh_to_dm(self.llh)

    def dms(self) -> "Any":
        """("44 04 07.4074008 N", "121 18 45.9259272 W"), or None without a fix."""
        return self.llh and precise.llh_to_dms(self.llh)

    def __repr__(self) -> str:
        return f"<Fix {self.iso_time() or self.clock()} {self.degrees() or 'invalid'}>"
