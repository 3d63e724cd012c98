"""A simulated receiver on a wire, which plays by itself while a test looks on."""

import threading
from pathlib import Path
from typing import Any

from geofix_host.errors import LinkError
from geofix_host.link.rig import Wire
from geofix_host.simulator.device import Device
from geofix_host.simulator.playback import Playback, Source

_LONGEST_WAIT_S = 1.0


def located(path: str | Path, folder: Path) -> Path:
    """A file is looked for in `folder`, and then in the working directory."""
    return folder / path if (folder / path).exists() else Path(path)


class Receiver:
    def __init__(self, wire: Wire) -> None:
        self.folder = Path()
        self.device: Device | None = None  # its settings, as the firmware has left them
        self._wire = wire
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

    def play(self, source: Source = None, uart: int | None = None, **choices: Any) -> None:
        """Start a route's file, a (lat, lon), a capture, or by default a walk, and return."""
        if isinstance(source, str | Path):
            source = located(source, self.folder)
        self._wire.wire_to(uart)
        self.start(Playback(source, **choices))

    def start(self, playback: Playback, after_s: float = 0) -> None:
        self.stop()
        self.device = playback.device
        self._stop.clear()
        began = self._wire.await_board(0) + after_s
        self._thread = threading.Thread(target=self._run, args=(playback, began), daemon=True)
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

    def _run(self, playback: Playback, began: float) -> None:
        try:
            now = self._wire.await_board(0)
            while not self._stop.is_set():
                self._answer(playback)
                if now - began >= playback.due_s - 1e-6:
                    self._wire.send(playback.next_epoch(), playback.device.baud)
                wait_s = min(began + playback.due_s - now, _LONGEST_WAIT_S)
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
