"""The way out of the board: the Wi-Fi networks that its file names, or else whatever it has."""

import time

from geofix._settings import Settings
from geofix._viper import const
from geofix.report._steps import Fault, Job, has_passed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from geofix.report._steps import Steps

_JOIN_MS = const(20_000)
_FIRST_PAUSE_MS = const(2000)
_LONGEST_PAUSE_MS = const(60_000)
_LONGEST_FAULT = const(80)
_ABSENT = "not in range"


class Link:
    """`fault` is the last failure of anything that uses it, and `faults` counts them.

    `before_waiting` is called before the little that blocks.
    """

    def __init__(self, board: "Any", before_waiting: "Callable[[], object]" = bool) -> None:
        self.fault: str | None = None
        self.faults = 0
        self.before_waiting = before_waiting
        given = Settings(board)["WIFI"] or ()
        self._networks = [given] if given and isinstance(given[0], str) else given
        self.is_up = not self._networks
        self._job = Job(self._stay_joined, self.complain, _FIRST_PAUSE_MS, _LONGEST_PAUSE_MS)
        if self._networks:
            import network

            self._wlan = network.WLAN(network.STA_IF)
            self._refusals = {
                network.STAT_WRONG_PASSWORD: "wrong password",
                network.STAT_NO_AP_FOUND: _ABSENT,
            }
            self._wlan.active(True)  # which takes a second, and on an ESP32 much memory

    def address(self) -> "str | None":
        """The board's own, on the Wi-Fi."""
        return self._wlan.ifconfig()[0] if self._networks and self.is_up else None

    def complain(self, error: Exception) -> None:
        self.fault = (str(error) if isinstance(error, Fault) else repr(error))[:_LONGEST_FAULT]
        self.faults += 1

    def tick(self) -> None:
        if self._networks:
            self._job.tick()

    def close(self) -> None:
        """Turn the radio off, until the next tick."""
        if self._networks:
            self._job.stop()
            self._wlan.disconnect()
            self._wlan.active(False)

    def _stay_joined(self) -> "Steps":
        wlan = self._wlan
        wlan.active(True)
        faults = []
        for name, password in self._networks:
            trouble = None if wlan.isconnected() else (yield from self._join(name, password))
            if not trouble:
                break
            faults.append(f"Wi-Fi {name}: {trouble}")
        else:  # all but one of a list are out of range, so any other fault tells more
            raise Fault(([fault for fault in faults if not fault.endswith(_ABSENT)] or faults)[-1])
        self._job.succeeded()
        self.is_up = True
        try:
            while wlan.isconnected():
                yield
        finally:
            self.is_up = False
        raise Fault("the Wi-Fi was lost")

    def _join(self, name: str, password: str) -> "Steps":
        """Returns what went wrong, or None."""
        wlan, started = self._wlan, time.ticks_ms()
        wlan.disconnect()  # an ESP32 refuses to join while it is still trying
        wlan.connect(name, password or None)
        while not has_passed(_JOIN_MS, started):
            yield
            if wlan.isconnected():
                return None
            if refusal := self._refusals.get(wlan.status()):
                return refusal
        return "no answer"
