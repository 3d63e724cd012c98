"""GGA and RMC, so that the tracker is itself a receiver. None of its ways out ever waits."""

from array import array

from geofix._core.words import DEGREE_E7, FINE_PER_COARSE
from geofix._viper import const
from geofix.receiver.fix import INVALID, PLAIN, QUALITY_LETTERS
from geofix.tracker import CROSSINGS, FIRST_STATES, Part
from geofix.tracker._digits import checksum, put_clock, put_number, put_text, split
from geofix.tracker._port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Fix
    from geofix.tracker import Event, Tracker

_ROOM = const(256)  # for RMC and GGA
_MOST_CLIENTS = const(3)
_LONGEST_NOTICE = const(60)
_HEX = b"0123456789ABCDEF"


class Sentences(Part):
    """`is_short` keeps to NMEA's 82 characters and to the talker GP, for an old chart plotter."""

    def __init__(self, line: bytearray, is_short: bool = False) -> None:
        self._talker = b"$GP" if is_short else b"$GN"
        self._fewer_places = 2 * is_short
        self._coarser = 10**self._fewer_places
        self._line, self._at = line, 0
        self._parts = array("i", [0] * 3)

    def _is_free(self) -> bool:
        raise NotImplementedError

    def _send(self, length: int) -> None:
        """So much of the line."""
        raise NotImplementedError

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
        if not self._is_free():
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
        self._send(self._at)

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
    def __init__(self, tracker: "Tracker") -> None:
        self._port = Port(b"\n")
        super().__init__(self._port.line)
        tracker.console = self

    def _is_free(self) -> bool:
        return self._port.is_free()

    def _send(self, length: int) -> None:
        self._port.send(length)

    def tick(self) -> None:
        self._port.tick()

    def _notice(self, text: str) -> None:
        plain = "".join(c if " " <= c <= "}" and c not in "$*,!\\^" else " " for c in text)
        body = ("GNTXT,01,01,02," + plain[:_LONGEST_NOTICE]).encode()
        self._port.queue(b"$" + body + f"*{checksum(body, 0, len(body)):02X}\r\n".encode())

    def complain(self, message: str) -> None:
        self._notice("ERROR " + message)

    def on_event(self, event: "Event") -> None:
        if event.kind in FIRST_STATES:
            self._notice(f"{event.kind.upper()} {event.name}")
        elif event.kind in CROSSINGS:
            self._notice(("ENTERED " if event.kind == "enter" else "LEFT ") + str(event.name))
            self._notice(" ".join(("AT", event.fix.clock() or "") + event.fix.degrees()))

    def tell(self, kind: str, fields: "dict[str, object]") -> None:
        """In as many sentences as it takes."""
        text = kind
        for name in sorted(fields):
            if len(text + name + str(fields[name])) + 2 > _LONGEST_NOTICE and text != kind:
                self._notice(text)
                text = kind
            text += f" {name} {fields[name]}"
        self._notice(text)


class UartOut(Sentences):
    """An epoch is dropped while the one before is still going out."""

    def __init__(self, tracker: "Tracker") -> None:
        from machine import UART, Pin

        super().__init__(bytearray(_ROOM), is_short=True)
        number, tx, rx, baud = tracker.settings["NMEA_UART"]
        self._uart: Any = UART(number, baud, tx=Pin(tx), rx=Pin(rx), txbuf=2 * _ROOM)

    def _is_free(self) -> bool:
        return self._uart.txdone()

    def _send(self, length: int) -> None:
        self._uart.write(self._line, length)


class TcpOut(Sentences):
    """A client that stalls misses whole epochs. When a new one comes, the oldest may have to go."""

    def __init__(self, tracker: "Tracker") -> None:
        import socket

        super().__init__(bytearray(_ROOM))
        port = tracker.settings["NMEA_PORT"]
        self._clients: list[Any] = []  # each with what it has not yet taken
        self._listener = socket.socket()
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._listener.bind(socket.getaddrinfo("0.0.0.0", port)[0][-1])
        self._listener.listen(1)
        self._listener.setblocking(False)

    def _is_free(self) -> bool:
        """Whether anyone listens."""
        try:
            client = self._listener.accept()[0]
        except OSError:  # nobody is calling
            return bool(self._clients)
        client.setblocking(False)
        if len(self._clients) == _MOST_CLIENTS:
            self._clients.pop(0)[0].close()
        self._clients.append([client, b""])
        return True

    def _send(self, length: int) -> None:
        for entry in self._clients[:]:
            client, data = entry[0], entry[1] or self._line[:length]
            try:
                entry[1] = data[client.write(data) or 0 :]
                is_gone = client.read(_ROOM) == b""  # what it says is of no use
            except OSError:
                is_gone = True
            if is_gone:
                self._clients.remove(entry)
                client.close()
