"""The line to the receiver: its baud rate, and whether anything comes down it."""

from geofix._settings import Settings
from geofix._viper import const
from geofix.receiver import BAUD_RATES, Reader
from geofix.receiver.protocols import protocol_names
from geofix.receiver.wiring import uart_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HUNT_MS = const(1500)
_LOST_MS = const(3000)


class Line:
    """It loads the first of the protocols. `other_protocols` are left to the tracker."""

    def __init__(self, board: "Any") -> None:
        self._board, settings = board, Settings(board)
        self._is_fixed = settings["BAUD"] is not None
        self.baud = settings["BAUD"] or BAUD_RATES[0]
        protocols = list(protocol_names(settings["PROTOCOLS"]))
        self.other_protocols = protocols[1:]
        self.reader = Reader(
            None,
            earliest_date=settings["EARLIEST_DATE"],
            protocols=protocols[:1],
            altitude=settings["ALTITUDE"],
            geoid=settings["GEOID"],
        )
        self.heard = False  # a good message, at this rate
        self._good = self._skipped = self._trying_ms = 0
        self._silent_ms = self._senseless_ms = _LOST_MS

    def open(self) -> None:
        self.reader.uart = uart_of(self._board, self.baud)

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
        if self._is_fixed or (self.heard and (self.is_silent() or not self.is_senseless())):
            self._trying_ms = 0
            return
        self._trying_ms += passed_ms
        if self._trying_ms >= _HUNT_MS:
            self._trying_ms = 0
            self.heard = False
            self.baud = BAUD_RATES[(BAUD_RATES.index(self.baud) + 1) % len(BAUD_RATES)]
            self.open()
