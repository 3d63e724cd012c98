"""A simulated receiver's PPS pin."""

from geofix_host.errors import GeofixError
from geofix_host.link.rig import Pins
from geofix_host.simulator.playback import Playback

_WIDTH_S = 0.1


class Pulse:
    """It rises as each second of UTC begins, if there is a fix. Call `turn()` at `due_s`."""

    def __init__(self, playback: Playback, pins: Pins | None, pin: int) -> None:
        if pins is None:
            raise GeofixError("a serial adapter has no wire for the pulse: use emu:pico")
        self._playback, self._pins, self._pin = playback, pins, pin
        self.due_s = self._second_s = playback.first_whole_second_s()
        pins.set_pin(pin, False)

    def turn(self) -> None:
        if self.due_s == self._second_s:
            self._pins.set_pin(self._pin, self._playback.has_fix_at(self.due_s))
            self.due_s += _WIDTH_S
        else:
            self._pins.set_pin(self._pin, False)
            self.due_s = self._second_s = self._second_s + 1
