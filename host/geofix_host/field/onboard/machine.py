"""The board's `machine`: pins, UARTs, an I2C bus, the clock, the watchdog and sleep."""

import errno

from geofix_host.field.onboard import clock, host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PWRON_RESET, WDT_RESET, DEEPSLEEP_RESET = 1, 3, 4
_LONGEST_SLEEP_MS = (1 << 32) // 1000  # a Pico counts it in microseconds
_BITS_A_BYTE = 10  # with its start and its stop

held_low: "list[int]" = []  # the pins whose buttons are down
i2c_addresses: "list[int]" = []
cause_of_reset = PWRON_RESET
_driven: "dict[Any, int]" = {}
_uarts: "dict[int, UART]" = {}


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2

    def __init__(self, number: "Any", mode: int = -1, pull: int = -1, value: object = None) -> None:
        self._number = number
        self._set_up(mode, pull, value)

    def _set_up(self, mode: int = -1, pull: int = -1, value: object = None) -> None:
        self._at_rest = int(pull == Pin.PULL_UP)
        if mode == Pin.OUT:
            self._drive(_driven.get(self._number) if value is None else value)

    init = _set_up

    def value(self, level: object = None) -> "int | None":
        if level is not None:
            if self._number in _driven:
                self._drive(level)
            return None
        if self._number in held_low:
            clock.stir()
            return 0
        return _driven.get(self._number, self._at_rest)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(not self.value())

    def _drive(self, level: object) -> None:
        if _driven.get(self._number) != int(bool(level)):
            _driven[self._number] = int(bool(level))
            host.note("pin", self._number, bool(level), host.now_ms)


class PWM:
    """Its pin counts as high while it has any duty, as when a buzzer sounds."""

    def __init__(self, pin: "Any", freq: int = 0, duty_u16: int = 0) -> None:
        self._pin = Pin(pin._number if isinstance(pin, Pin) else pin, Pin.OUT)
        self._hertz = freq
        self.duty_u16(duty_u16)

    def freq(self, hertz: "int | None" = None) -> int:
        self._hertz = hertz or self._hertz
        return self._hertz

    def duty_u16(self, duty: "int | None" = None) -> int:
        if duty is not None:
            self._duty = duty
            self._pin.value(duty)
        return self._duty

    def deinit(self) -> None:
        self.duty_u16(0)


def _note_as_opened(bus: str, given: "dict[str, Any]") -> None:
    pins = {name: pin._number for name, pin in given.items() if isinstance(pin, Pin)}
    host.note("opened", bus, given | pins)


class ADC:
    """Every input is at half of the full scale."""

    def __init__(self, pin: object) -> None:
        self.read_u16 = lambda: 1 << 15


class UART:
    """A burst arrives all at once, and is lost if the buffer is full already."""

    def __init__(self, number: int, baudrate: int = 115200, **given: "Any") -> None:
        self._number, self._baud, self._unread, self._sent_by_ms = number, baudrate, b"", 0
        self._room, self._timeout_ms = given.get("rxbuf", 256), given.get("timeout", 0)
        _note_as_opened(f"UART {number}", given | {"baudrate": baudrate})
        _uarts[number] = self

    def __repr__(self) -> str:
        return f"UART({self._number}, baudrate={self._baud}, bits=8, parity=None, stop=1)"

    def init(self, baudrate: "int | None" = None, **_: object) -> None:
        self._baud = baudrate or self._baud

    def deinit(self) -> None:
        _uarts.pop(self._number, None)

    def any(self) -> int:
        if not self._unread:
            clock.poll_in_vain()
        return len(self._unread)

    def read(self, count: "int | None" = None) -> "bytes | None":
        count = self.any() if count is None else min(count, self.any())
        data, self._unread = self._unread[:count], self._unread[count:]
        return data or None

    def readline(self) -> "bytes | None":
        for _ in range(self._timeout_ms):
            if b"\n" not in self._unread:
                clock.sleep_ms(1)
        return self.read(self._unread.find(b"\n") + 1 or None)

    def readinto(self, into: bytearray, count: "int | None" = None) -> "int | None":
        if not (data := self.read(len(into) if count is None else count)):
            return None
        into[: len(data)] = data
        return len(data)

    def write(self, data: "bytes | str", count: "int | None" = None) -> int:
        data = (data.encode() if isinstance(data, str) else bytes(data))[:count]
        arrive(self._number, *host.ask("uart", self._number, self._baud, data.hex()))
        clock.hosts_turn_ms = host.now_ms  # a receiver that this has woken sends sooner
        on_the_line_ms = 1000 * _BITS_A_BYTE * len(data) // self._baud
        self._sent_by_ms = max(self._sent_by_ms, host.now_ms) + on_the_line_ms
        return len(data)

    def txdone(self) -> bool:
        return host.now_ms >= self._sent_by_ms

    def flush(self) -> None:
        clock.sleep_ms(self._sent_by_ms - host.now_ms)

    def take_in(self, baud: "int | None", data: bytes) -> None:
        if baud not in (None, self._baud):  # which makes noise of it
            data = bytes(byte | 0x80 for byte in data)
        if data and len(self._unread) < self._room:
            self._unread += data
            clock.stir()


def arrive(uart: int, baud: "int | None", in_hex: str) -> None:
    if uart in _uarts:
        _uarts[uart].take_in(baud, bytes.fromhex(in_hex))


class I2C:
    def __init__(self, number: int = 0, **given: object) -> None:
        """Every bus leads to the same devices."""
        _note_as_opened(f"I2C {number}", given)

    def scan(self) -> "list[int]":
        return sorted(i2c_addresses)

    def writeto(self, address: int, data: bytes, stop: bool = True) -> int:
        if address not in i2c_addresses:
            raise OSError(errno.EIO)
        host.note("i2c", address, bytes(data).hex())
        return len(data)

    def writevto(self, address: int, pieces: "Any", stop: bool = True) -> int:
        return self.writeto(address, b"".join(bytes(piece) for piece in pieces))

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self.writeto(address, bytes([register]) + data)

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        if address not in i2c_addresses:
            raise OSError(errno.EIO)
        return bytes(host.ask("registers", address, register, count))


class RTC:
    def datetime(self, given: "Any" = None) -> "Any":
        if given:
            return clock.set_rtc(clock.mktime(tuple(given[:3]) + tuple(given[4:7]) + (0, 0)))
        now = clock.gmtime(clock.time())
        return now[:3] + (now[6],) + now[3:6] + (0,)


class WDT:
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        self._timeout_ms = timeout
        self.feed()

    def feed(self) -> None:
        clock.bite_ms = host.now_ms + self._timeout_ms


def reset() -> None:
    host.ask("restart")


def unique_id() -> bytes:
    return b"made up!"


def reset_cause() -> int:
    return cause_of_reset


def lightsleep(ms: int) -> None:
    if ms >= _LONGEST_SLEEP_MS:
        raise ValueError("sleep too long")
    clock.sleep_ms(ms)


def deepsleep(ms: int) -> None:
    if ms >= _LONGEST_SLEEP_MS:
        raise ValueError("sleep too long")
    host.ask("deep_sleep", ms)
