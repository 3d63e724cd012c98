"""What the host can reach of a board besides its console. Each part is None where it cannot."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol


@dataclass(frozen=True)
class Clocks:
    """Emulated seconds since power-up, and how many of them the CPU was awake."""

    seconds: float
    busy_seconds: float


@dataclass(frozen=True)
class PinState:
    """`level` is None unless the board drives the pin. `pulses` counts its turns to high."""

    level: bool | None
    pulses: int


class Uart(Protocol):
    """The wires of the board's UARTs."""

    def feed_uart(
        self, bursts: Iterable[tuple[float, bytes]], baud: int | None = None, uart: int = 0
    ) -> Clocks:
        """Queue (seconds from now, bytes) for the board; by default at its UART's own rate."""

    def sent_on(self, uart: int) -> bytearray:
        """All that the board has sent there. It grows as more comes."""

    def silence_uart(self) -> None:
        """Drop whatever is still queued."""


class Wire(Protocol):
    """One UART as a simulated receiver uses it. A rate of None is the board's own."""

    sent_by_board: bytearray

    def await_board(self, seconds: float) -> float:
        """Wait until the board has sent something, or for so long. Returns the time.

        An emulator then stands still until the next call, so that no answer is late.
        """

    def release(self) -> None:
        """End that wait, and let the board run on."""

    def send(self, data: bytes, baud: int | None) -> None: ...

    def wire_to(self, uart: int | None) -> None:
        """None is the UART that the board opened last."""

    def is_heard_at(self, baud: int | None) -> bool: ...


class Power(Protocol):
    restarts: int  # of the chip, for any cause but waking from a deep sleep

    def cut_power(self) -> None: ...

    def keep_console(self, is_kept: bool) -> None:
        """Whether the console stays open through a reboot, which a USB port does not."""

    def tidy(self) -> None:
        """Empty the wires, release the buttons, blank the panel and restore the network."""


class Clock(Protocol):
    """The board's own time, which on an emulator is not the wall clock's."""

    def clocks(self) -> Clocks: ...

    def run(self, seconds: float, until_printed: bool = False) -> Clocks:
        """Wait for so many of the board's seconds, or until it prints."""


class Pins(Protocol):
    def set_pin(self, pin: int, level: bool) -> None: ...

    def read_pin(self, pin: int) -> PinState: ...


class Network(Protocol):
    """The Wi-Fi round the board."""

    def down(self) -> None:
        """Take every access point out of range."""

    def up(self) -> None:
        """Bring them back. The firmware has to join again."""

    def offer(self, passwords: Mapping[str, str]) -> None:
        """Let only these networks exist. An open one's password is empty."""

    @property
    def joined(self) -> str | None:
        """The name of the network that the board is on."""

    @property
    def server_ports(self) -> list[int]:
        """The ports of the host's loopback on which the board listens."""

    def close_sockets(self) -> None: ...


class Console(Protocol):
    def last_printed(self) -> str:
        """The end of what the board has printed, without taking its console from another."""


class Display(Protocol):
    """A panel on the board's I2C bus."""

    bytes_received: int
    written_at: float

    def pixels(self) -> list[list[bool]]: ...

    def braille(self) -> str: ...

    def ascii_art(self) -> str: ...

    def png(self) -> bytes: ...


@dataclass(frozen=True)
class Rig:
    uart: Uart | None = None
    clock: Clock | None = None
    pins: Pins | None = None
    display: Display | None = None
    wire: Wire | None = None
    power: Power | None = None
    console: Console | None = None
    network: Network | None = None
    emulator: Any = None  # for tests of what only one emulator can do
