"""What is on the made-up board's buses: the receiver, a chip, or a test in a modem's place."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from geofix_host.simulator.device import Device
from geofix_host.simulator.playback import Playback, Source
from geofix_host.simulator.receiver import located


class Chip:
    """On the I2C bus. `written` has each register that the board has set, with its bytes."""

    def __init__(self, registers: bytes) -> None:
        self.registers = bytearray(registers)
        self.written: list[tuple[int, bytes]] = []

    def write(self, message: bytes) -> None:
        register, data = message[0], message[1:]
        self.registers[register : register + len(data)] = data
        self.written.append((register, data))


class FarEnd:
    """Of one UART."""

    def __init__(self) -> None:
        self.received = b""  # all that the board has sent on it
        self.unsent: list[tuple[int | None, bytes]] = []
        self._read = 0

    def read(self) -> bytes:
        """What the board has sent since the last `read`."""
        news, self._read = self.received[self._read :], len(self.received)
        return news

    def write(self, data: bytes | str, baud: int | None = None) -> None:
        """By default at the rate at which the board opened the UART."""
        self.unsent.append((baud, data.encode() if isinstance(data, str) else data))


class Receiver:
    """It has a supply of its own, so it plays on through a power cut."""

    def __init__(
        self, far_end: Callable[[int], FarEnd], now_ms: Callable[[], int], folder: Path
    ) -> None:
        self.uart = 0
        self.device: Device | None = None  # its settings, as the firmware has left them
        self._far_end, self._now_ms, self._folder = far_end, now_ms, folder
        self._playback: Playback | None = None
        self._began_ms = 0

    @property
    def received(self) -> bytes:
        """All that the firmware has sent to the receiver."""
        return self._far_end(self.uart).received

    def play(self, source: Source = None, uart: int | None = None, **choices: Any) -> None:
        """Start a route's file, a (lat, lon), a capture, or by default a walk."""
        if isinstance(source, str | Path):
            source = located(source, self._folder)
        self.uart = self.uart if uart is None else uart
        self.start(Playback(source, **choices))

    def start(self, playback: Playback) -> None:
        self._playback, self.device, self._began_ms = playback, playback.device, self._now_ms()

    def stop(self) -> None:
        self._playback = None

    def due_ms(self) -> float:
        """When it next sends."""
        playback = self._playback
        return self._ms(
            playback.due_s + max(playback.device.standby_s, 0) if playback else math.inf
        )

    def _ms(self, seconds: float) -> float:
        return seconds if seconds == math.inf else self._began_ms + round(1000 * seconds)

    def send_what_is_due(self) -> None:
        if playback := self._playback:
            playback.skip_the_standby((self._now_ms() - self._began_ms) / 1000)
        while playback and self._ms(playback.due_s) <= self._now_ms():
            self._far_end(self.uart).write(playback.next_epoch(), playback.device.baud)

    def answer(self, uart: int, baud: int, data: bytes) -> tuple[int | None, bytes]:
        playback = self._playback
        if not (playback and uart == self.uart):
            return None, b""
        self.send_what_is_due()
        answer = playback.hear(data, playback.device.baud in (None, baud))
        return playback.device.baud, answer
