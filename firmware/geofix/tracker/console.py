"""JSON lines on the console, with the names of gpsd's reports."""

import json
from array import array

from geofix._core.words import DEGREE_E7, FINE_PER_COARSE, HEIGHT, LAT, LON, TENTHS_PER_MM
from geofix._viper import const
from geofix.receiver.fix import MODE_2D, MODE_3D
from geofix.tracker import CROSSINGS, FIRST_STATES
from geofix.tracker._digits import put_clock, put_number, put_text, split
from geofix.tracker._port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Fix
    from geofix.tracker import Event, Tracker

_GPSD_STATUS = const(b"\x00\x01\x02\x09\x03\x04\x05\x07\x08")  # by quality
_ECEF_NAMES = const((b',"ecefx":', b',"ecefy":', b',"ecefz":'))
# What is written as it is: its name, the fix's attribute, and its decimal places.
_PLAIN_FIELDS = (
    (b',"altMSL":', "msl_mm", 3),
    (b',"speed":', "speed_mm_s", 3),
    (b',"track":', "course_mdeg", 3),
    (b',"eph":', "horizontal_accuracy_mm", 3),
    (b',"epv":', "vertical_accuracy_mm", 3),
    (b',"uSat":', "satellites", 0),
    (b',"hdop":', "hdop_x100", 2),
    (b',"velN":', "north_mm_s", 3),
    (b',"velE":', "east_mm_s", 3),
)


class Console(Port):
    def __init__(self, tracker: "Tracker") -> None:
        super().__init__(b" ")
        self._parts = array("i", [0] * 3)
        tracker.console = self

    def on_fix(self, fix: "Fix") -> None:
        """A TPV report. What is unknown is left out."""
        if not self.is_free():
            return
        line, has_height = self.line, fix.msl_mm is not None or fix.height_mm is not None
        mode = fix.mode or (MODE_3D if has_height else MODE_2D)
        at = put_number(line, 0, b'{"class":"TPV","mode":', mode, 0, 1)
        if fix.quality and fix.quality < len(_GPSD_STATUS):
            at = put_number(line, at, b',"status":', _GPSD_STATUS[fix.quality], 0, 1)
        if fix.date is not None and fix.time_ms is not None:
            at = put_number(line, at, b',"time":"', fix.date // 10_000, 0, 4)
            at = put_number(line, at, b"-", fix.date // 100 % 100, 0, 2)
            at = put_text(line, put_number(line, at, b"-", fix.date % 100, 0, 2), b"T")
            at = put_text(line, put_clock(line, at, fix.time_ms, b":"), b'Z"')
        at = self._put_position(at, fix)
        for name, attribute, places in _PLAIN_FIELDS:
            value = getattr(fix, attribute)
            if value is not None:
                at = put_number(line, at, name, value, places, 1)
        if fix.up_mm_s is not None:
            at = put_number(line, at, b',"velD":', -fix.up_mm_s, 3, 1)
        self.send(put_text(line, at, b"}"))

    def _put_position(self, at: int, fix: "Fix") -> int:
        if fix.llh:
            split(fix.llh, LAT, FINE_PER_COARSE, DEGREE_E7, self._parts)
            at = self._put_parts(at, b',"lat":', 9)
            split(fix.llh, LON, FINE_PER_COARSE, DEGREE_E7, self._parts)
            at = self._put_parts(at, b',"lon":', 9)
        if fix.llh and fix.height_mm is not None:
            split(fix.llh, HEIGHT, TENTHS_PER_MM, 1000, self._parts)
            at = self._put_parts(at, b',"altHAE":', 4)
        for axis in range(3 if fix.ecef else 0):
            split(fix.ecef, axis, FINE_PER_COARSE, 100, self._parts)
            at = self._put_parts(at, _ECEF_NAMES[axis], 4)
        return at

    def _put_parts(self, at: int, name: bytes, places: int) -> int:
        at = put_text(self.line, at, name)
        at = put_number(self.line, at, b"-" if self._parts[0] else b"", self._parts[1], 0, 1)
        return put_number(self.line, at, b".", self._parts[2], 0, places)

    def tell(self, kind: str, fields: "dict[str, object]") -> None:
        self.queue(('{"class":"' + kind + '",' + json.dumps(fields)[1:]).encode())

    def complain(self, message: str) -> None:
        self.tell("ERROR", {"message": message})

    def on_event(self, event: "Event") -> None:
        """A first state has a class of its own, so that no program takes it for a crossing."""
        if event.kind not in CROSSINGS + FIRST_STATES:
            return
        fields = {"name": event.name, "inside": event.kind in ("enter", "inside")}
        if time := event.fix.iso_time():
            fields["time"] = time
        lat, lon = event.fix.degrees()
        kind = "FENCE" if event.kind in CROSSINGS else "FENCE_STATE"
        start = f'{{"class":"{kind}","lat":{lat},"lon":{lon},'
        self.queue((start + json.dumps(fields)[1:]).encode())
