"""GGA and RMC, so that the tracker is itself a receiver."""

from array import array

from geofix._core.words import DEGREE_E7, FINE_PER_COARSE
from geofix.receiver.fix import (
    INVALID,
    PLAIN,
    QUALITY_LETTERS,
)
from geofix.tracker.outputs._digits import checksum, put_clock, put_number, put_text, split
from geofix.tracker.outputs._port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix

_LONGEST_NOTICE = 60
_HEX = b"0123456789ABCDEF"


class Sentences:
    """`is_short` keeps to NMEA's 82 characters and to the talker GP, for an old chart plotter."""

    def __init__(self, port: "Any", is_short: bool = False) -> None:
        self._port, self._talker = port, b"$GP" if is_short else b"$GN"
        self._fewer_places = 2 * is_short
        self._coarser = 10**self._fewer_places
        self._line, self._at = self._port.line, 0
        self._parts = array("i", [0] * 3)

    def _text(self, text: bytes) -> None:
        self._at = put_text(self._line, self._at, text)

    def _field(self, value: "int | None", places: int, least_digits: int) -> None:
        if value is None:
            self._text(b",")
        else:
            self._at = put_number(self._line, self._at, b",", value, places, least_digits)

    def _open(self, address: bytes, fix: "Fix") -> None:
        self._start = self._at + 1
        self._text(self._talker)
        self._text(address)
        if fix.time_ms is not None:
            self._at = put_clock(self._line, self._at, fix.time_ms, b"")

    def _position(self, fix: "Fix") -> None:
        parts, fewer = self._parts, self._fewer_places
        for axis in range(2 if fix.llh else 0):
            split(fix.llh, axis, FINE_PER_COARSE, DEGREE_E7, parts)
            self._field(parts[1], 0, 2 + axis)
            minutes_e7 = parts[2] // 5 * 3 + (parts[2] % 5 * 3 + 2) // 5
            self._at = put_number(
                self._line, self._at, b"", minutes_e7 // self._coarser, 7 - fewer, 9 - fewer
            )
            self._text((b",N", b",S", b",E", b",W")[2 * axis + parts[0]])
        self._text(b"" if fix.llh else b",,,,")

    def _close(self) -> None:
        total = checksum(self._line, self._start, self._at)
        self._text(b"*00\r\n")
        self._line[self._at - 4], self._line[self._at - 3] = _HEX[total >> 4], _HEX[total & 15]

    def on_fix(self, fix: "Fix") -> None:
        if not self._port.is_free():
            return
        self._at = 0
        quality = min(fix.quality or PLAIN, len(QUALITY_LETTERS) - 1) if fix.valid else INVALID
        self._open(b"RMC,", fix)
        self._text(b",A" if fix.valid else b",V")
        self._position(fix)
        speed, date = fix.speed_mm_s, fix.date
        self._field(
            speed and (speed // 463 * 900 + (speed % 463 * 900 + 231) // 463), 3, 1
        )  # knots
        self._field(fix.course_mdeg, 3, 1)
        self._field(
            date and date % 100 * 10_000 + date // 100 % 100 * 100 + date // 10_000 % 100, 0, 6
        )
        self._text(b",,,?")
        self._line[self._at - 1] = QUALITY_LETTERS[quality]
        self._close()
        self._gga(fix, quality)
        self._port.send(self._at)

    def _gga(self, fix: "Fix", quality: int) -> None:
        self._open(b"GGA,", fix)
        self._position(fix)
        self._field(quality, 0, 1)
        self._field(fix.satellites, 0, 2)
        self._field(fix.hdop_x100, 2, 1)
        height, msl = fix.height_mm, fix.msl_mm
        self._height(msl)
        self._height(None if height is None or msl is None else height - msl)
        self._text(b",,")
        self._close()

    def _height(self, mm: "int | None") -> None:
        self._field(mm and (mm + self._coarser // 2) // self._coarser, 3 - self._fewer_places, 1)
        self._text(b",M")


class Console(Sentences):
    def __init__(self) -> None:
        super().__init__(Port(b"\n"))
        self.tick = self._port.pump

    def _notice(self, text: str) -> None:
        plain = "".join(c if " " <= c <= "}" and c not in "$*,!\\^" else " " for c in text)
        body = ("GNTXT,01,01,02," + plain[:_LONGEST_NOTICE]).encode()
        self._port.queue(b"$" + body + f"*{checksum(body, 0, len(body)):02X}\r\n".encode())

    def complain(self, message: str) -> None:
        self._notice("ERROR " + message)

    def on_fence(self, name: str, is_inside: bool, fix: "Fix", is_first: bool = False) -> None:
        if is_first:
            self._notice(("INSIDE " if is_inside else "OUTSIDE ") + name)
        else:
            self._notice(("ENTERED " if is_inside else "LEFT ") + name)
            self._notice(" ".join(("AT", fix.clock() or "") + fix.degrees()))

    def tell(self, kind: str, fields: "dict[str, Any]") -> None:
        """In as many sentences as it takes."""
        text = kind
        for name in sorted(fields):
            if len(text + name + str(fields[name])) + 2 > _LONGEST_NOTICE and text != kind:
                self._notice(text)
                text = kind
            text += f" {name} {fields[name]}"
        self._notice(text)
