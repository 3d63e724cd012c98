"""The line to the receiver: its baud rate, and whether anything comes down it."""

from geofix._viper import const
from geofix.receiver import BAUD_RATES, Reader
from geofix.receiver._wiring import uart_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HUNT_MS = const(1500)
_LOST_MS = const(3000)


class Line:
    def __init__(self, board: "Any", setting: "Any") -> None:
        self._board, baud = board, setting("BAUD")
        self._fixed = baud is not None
        self.baud = baud or BAUD_RATES[0]
        self.reader = Reader(
            self._open(),
            earliest_date=setting("EARLIEST_DATE", 20190407),
            protocols=setting("PROTOCOLS", ("nmea", "ubx")),
            altitude=setting("ALTITUDE", "sea-level"),
            geoid=setting("GEOID"),
        )
        self.heard = False  # a good message, at this rate
        self._good = self._skipped = self._trying_ms = 0
        self._silent_ms = self._senseless_ms = _LOST_MS

    def _open(self) -> "Any":
        return uart_of(self._board, self.baud)

    def is_silent(self) -> bool:
        return self._silent_ms >= _LOST_MS

    def is_senseless(self) -> bool:
        return self._senseless_ms >= _LOST_MS

    def watch(self, passed_ms: int) -> None:
        reader = self.reader
        good, noise = reader.good != self._good, reader.skipped != self._skipped
        self._good, self._skipped = reader.good, reader.skipped
        self._silent_ms = 0 if good or noise else min(self._silent_ms + passed_ms, _LOST_MS)
        self._senseless_ms = 0 if good else min(self._senseless_ms + passed_ms, _LOST_MS)
        self.heard = self.heard or good
        # A receiver that has gone quiet will most likely come back at the same rate.
        if self._fixed or (self.heard and (self.is_silent() or not self.is_senseless())):
            self._trying_ms = 0
            return
        self._trying_ms += passed_ms
        if self._trying_ms >= _HUNT_MS:
            self._trying_ms = 0
            self.heard = False
            self.baud = BAUD_RATES[(BAUD_RATES.index(self.baud) + 1) % len(BAUD_RATES)]
            reader.uart = self._open()
