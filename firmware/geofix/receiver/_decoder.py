"""From bytes to fixes."""

from geofix._viper import const
from geofix.receiver._calendar import checked_date
from geofix.receiver._epoch import Epoch
from geofix.receiver._nmea import PARSERS
from geofix.receiver._scanner import BAD, MALFORMED, SKIPPED, fill, scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from geofix.receiver._fix import Fix

_UBX = const(1)
_WRAP = const(0x1FFFFFFF)  # a counter that outgrew a small integer would need the heap


class Decoder:
    """Calls `on_fix(fix)` once for each epoch, valid or not. The Fix is reused.

    `good` and `bad` count messages, and `skipped` the bytes that were part of no good one.
    A date before `earliest_date` (yyyymmdd) is moved on by 1024 weeks at a time.
    """

    def __init__(self, on_fix: "Callable[[Fix], object]", earliest_date: int = 20190407) -> None:
        date = earliest_date
        if not isinstance(date, int) or not checked_date(
            date // 10000, date // 100 % 100, date % 100
        ):
            raise ValueError("earliest_date must be a day from 1980 on, such as 20190407")
        self.good = self.bad = self.skipped = 0
        self._window = bytearray(256)
        self._epoch = Epoch(on_fix, date)

    def feed(self, buf: "bytes | bytearray | memoryview", n: int = -1) -> None:
        """Take the first `n` bytes of `buf`, or all. None, from a UART, is no bytes."""
        if buf is None or n is None:
            return
        if isinstance(buf, str):
            raise TypeError("feed takes bytes, not text")
        if n == -1:
            n = len(buf)
        elif not 0 <= n <= len(buf):
            raise ValueError("n must be -1, or from 0 to len(buf)")
        done = 0
        while done < n:
            done = fill(self._window, done, n, buf)
            while self._step(0):
                pass

    def flush(self) -> None:
        """End the open epoch. Half a message is kept, in case the rest comes."""
        while self._step(1):
            pass
        self._epoch.close()

    def acknowledged(self, message_class: int, message_id: int) -> "bool | None":
        """True or False, once, if the last UBX answer was an ACK or a NAK of that message."""
        answer = self._epoch.answer
        if answer is None or answer & 0xFFFF != message_class << 8 | message_id:
            return None
        self._epoch.answer = None
        return answer >> 16 == 1

    def _step(self, draining: int) -> bool:
        """Use one message, which ends one epoch at most. False if there is none."""
        w = self._window
        kind = scan(w, draining)
        if w[SKIPPED]:
            self.skipped = self.skipped + w[SKIPPED] & _WRAP
            self.bad = self.bad + w[BAD] & _WRAP
        if not kind:
            return False
        if kind in PARSERS:
            PARSERS[kind](w, self._epoch)
        elif kind == _UBX:  # loaded only now: many receivers never send it
            from geofix.receiver._ubx import parse

            PARSERS[_UBX] = parse
            parse(w, self._epoch)
        if w[MALFORMED]:
            self.bad = self.bad + 1 & _WRAP
        else:
            self.good = self.good + 1 & _WRAP
        return True
