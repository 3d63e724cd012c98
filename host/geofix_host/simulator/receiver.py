"""A simulated receiver on a wire, which plays by itself while a test looks on."""

import threading
from pathlib import Path
from typing import Any

from geofix_host.errors import GeofixError, LinkError
from geofix_host.link.rig import Pins, Wire
from geofix_host.simulator.device import Device
from geofix_host.simulator.playback import Playback, Source
from geofix_host.simulator.pulse import Pulse

_LONGEST_WAIT_S = 1.0
_MOST_DRIFT_PPM = 100_000


def located(path: str | Path, folder: Path) -> Path:
    """A file is looked for in `folder`, and then in the working directory."""
    return folder / path if (folder / path).exists() else Path(path)


class Receiver:
    def __init__(self, wire: Wire, pins: Pins | None = None) -> None:
        self.folder = Path()
        self.device: Device | None = None  # its settings, as the firmware has left them
        self.began_s = 0.0  # of the last play, by the wire's clock
        self._wire, self._pins = wire, pins
        self._obeyed = len(wire.sent_by_board)
        self._first = self._obeyed
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None
        self._error: Exception | None = None

    @property
    def received(self) -> bytes:
        """All that the firmware has sent to the receiver."""
        return bytes(self._wire.sent_by_board[self._first :])

    @property
    def is_playing(self) -> bool:
        return bool(self._thread and self._thread.is_alive())

    def play(
        self,
        source: Source = None,
        uart: int | None = None,
        pps: int | None = None,
        drift_ppm: float = 0,
        **choices: Any,
    ) -> None:
        """Start a route's file, a (lat, lon), a capture, or by default a walk, and return."""
        if isinstance(source, str | Path):
            source = located(source, self.folder)
        if not abs(drift_ppm) <= _MOST_DRIFT_PPM:
            raise GeofixError(f"drift_ppm may be up to {_MOST_DRIFT_PPM}, either way")
        self._wire.wire_to(uart)
        self.start(Playback(source, **choices), pps=pps, drift_ppm=drift_ppm)

    def start(
        self, playback: Playback, after_s: float = 0, pps: int | None = None, drift_ppm: float = 0
    ) -> None:
        self.stop()
        pulse = None if pps is None else Pulse(playback, self._pins, pps)
        self.device = playback.device
        self._stop.clear()
        self.began_s = self._wire.await_board(0) + after_s
        arguments = (playback, pulse, 1 + drift_ppm / 1e6)
        self._thread = threading.Thread(target=self._run, args=arguments, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Fall silent. Raises whatever has gone wrong meanwhile."""
        if self._thread:
            self._stop.set()
            self._wire.release()
            self._thread.join(30)
            self._thread = None
        error, self._error = self._error, None
        if error:
            raise error

    def _run(self, playback: Playback, pulse: Pulse | None, second_s: float) -> None:
        """`second_s` is the length of the receiver's second, by the board's clock."""
        try:
            now = self._wire.await_board(0)
            while not self._stop.is_set():
                self._answer(playback)
                played_s = (now - self.began_s) / second_s
                if pulse and played_s >= pulse.due_s - 1e-6:
                    pulse.turn()
                if played_s >= playback.due_s - 1e-6:
                    self._wire.send(playback.next_epoch(), playback.device.baud)
                due_s = min(playback.due_s, pulse.due_s) if pulse else playback.due_s
                wait_s = min((due_s - played_s) * second_s, _LONGEST_WAIT_S)
                now = self._wire.await_board(max(wait_s, 0))
            self._wire.release()
        except LinkError:
            pass  # the board has gone, which its user finds out at first hand
        except Exception as error:
            self._error = error
            self._wire.release()

    def _answer(self, playback: Playback) -> None:
        data = bytes(self._wire.sent_by_board[self._obeyed :])
        self._obeyed += len(data)
        if data:
            answer = playback.hear(data, self._wire.is_heard_at(playback.device.baud))
            self._wire.send(answer, playback.device.baud)
