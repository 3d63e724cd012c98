"""The raw REPL. This is the only module that touches mpremote."""

import struct
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import serial
from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from geofix_host.errors import BoardError, BoardExited, BoardTimeout, LinkError, NoPrompt
from geofix_host.link.ports import BARE_BOARD_HELP, close_serial, open_serial, read_some
from geofix_host.messages import note, printable

_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n"
_SIGNS_OF_RESET = (b"for more information.\r\n>>> ", b"soft reboot\r\n")
_STEP_S = 10.0
_QUICK_BOOT_S, _SLOWEST_BOOT_S = 5.0, 60.0
_MOST_OUTPUT = 1 << 24
# The raw REPL answers SystemExit just as it does success, so the code's last act is to say so.
# It raises, because the code may have replaced `print` or `__import__`.
_FINISHED = "\x06"
_LAST_LINE = f"\nraise Exception({_FINISHED!r})"


class _BufferedLine:
    """A port as mpremote wants it. Its reads of single bytes would be slow on the port itself."""

    def __init__(self, port: serial.Serial) -> None:
        self.port = port
        self.write = port.write
        self.pending = bytearray()

    def fill(self, seconds: float) -> None:
        self.pending += read_some(self.port, seconds)

    def take(self, count: int) -> bytes:
        data = bytes(self.pending[:count])
        del self.pending[:count]
        return data

    def inWaiting(self) -> int:
        self.fill(0)
        return len(self.pending)

    def read(self, count: int) -> bytes:
        deadline = time.monotonic() + _STEP_S
        while len(self.pending) < count:
            if time.monotonic() > deadline:
                raise BoardTimeout("the board stopped answering")
            self.fill(0.05)
        return self.take(count)


class _Transport(SerialTransport):
    def __init__(self, line: _BufferedLine) -> None:
        # Not mpremote's constructor, which hides why a port would not open.
        self.serial = line
        self.use_raw_paste = True

    def read_until(
        self,
        _: int,
        ending: bytes,
        timeout: float = _STEP_S,
        data_consumer: Callable[[bytes], None] | None = None,
        signs_of_reset: tuple[bytes, ...] = _SIGNS_OF_RESET,
    ) -> bytes:
        """Unlike mpremote's, the limit is on the whole wait, so that chatter cannot extend it."""
        deadline = time.monotonic() + timeout
        pending = self.serial.pending
        while (end := pending.find(ending)) < 0:
            if any(sign in pending for sign in signs_of_reset):
                raise LinkError("the board reset: check its power supply and cable")
            if time.monotonic() > deadline or len(pending) > _MOST_OUTPUT:
                tail = printable(pending[-60:].decode(errors="replace"))
                raise BoardTimeout(
                    f"the board did not finish in {timeout:g} s"
                    + (f"; its last output was '{tail}'" if tail else "")
                )
            self.serial.fill(0.05)
        return self.serial.take(end + len(ending))


class RawRepl:
    def __init__(self, port: str) -> None:
        self._port = port
        self.times_lost = 0  # while listening
        self._is_lost = False
        self._line = _BufferedLine(open_serial(port))
        self._transport = _Transport(self._line)

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except (TransportError, struct.error) as error:
            reason = printable(str(error))[:80]
            raise LinkError(f"the board printed something unexpected ({reason})") from error
        except OSError as error:
            raise LinkError(f"lost the board on {self._port}: check its cable ({error})") from error

    def _await(self, ending: bytes, seconds: float) -> bytes:
        return self._transport.read_until(1, ending, seconds, signs_of_reset=())

    def enter(self, attempts: int = 5) -> None:
        """Interrupt what is running, and start a fresh interpreter that skips main.py."""
        with self._translated():
            # Opening the port can reset an ESP32, which then misses the first attempts.
            for _ in range(attempts):
                with suppress(BoardTimeout):
                    self._line.write(b"\r\x03\x03")
                    self._line.fill(0.05)
                    self._line.pending.clear()
                    self._line.write(b"\r\x01")
                    self._await(_RAW_BANNER + b">", 2)
                    self._line.write(b"\x04")
                    self._await(b"soft reboot\r\n", 5)
                    break
            else:
                raise NoPrompt(
                    f"no MicroPython prompt on {self._port}: press the board's reset button. "
                    f"If it has no MicroPython yet, {BARE_BOARD_HELP}"
                )
            self._await_boot()

    def _await_boot(self) -> None:
        """boot.py runs now, and may be slow. An interrupt would leave its work half done."""
        with suppress(BoardTimeout):
            self._await(_RAW_BANNER, _QUICK_BOOT_S)
            return
        note(f"Waiting for the boot.py on {self._port} to finish ...")
        with suppress(BoardTimeout):
            self._await(_RAW_BANNER, _SLOWEST_BOOT_S)
            return
        note(f"That boot.py has run for over {_SLOWEST_BOOT_S:g} s: interrupting it.")
        self._line.write(b"\x03")
        try:
            self._await(_RAW_BANNER, _STEP_S)
        except BoardTimeout as error:
            raise BoardTimeout(
                f"the boot.py on {self._port} does not finish, and Ctrl-C does not stop it: "
                "move its program into main.py"
            ) from error

    def run(self, code: str, timeout: float) -> str:
        """What the code printed. Its exception becomes a BoardError."""
        with self._translated():
            self._transport.exec_raw_no_follow(code + _LAST_LINE)
            replies = self._transport.follow(timeout)
        output, traceback = (r.decode(errors="replace").replace("\r\n", "\n") for r in replies)
        if not traceback:
            cause = "SystemExit: the code stopped half way, by sys.exit or machine.soft_reset"
            raise BoardExited(cause, output)
        if not traceback.endswith(f"Exception: {_FINISHED}\n"):
            raise BoardError(traceback.rstrip(), output)
        return output

    def boot(self) -> None:
        """Leave raw mode, and restart into main.py."""
        with self._translated():
            self._line.write(b"\r\x02")
            self._await(b">>> ", _STEP_S)
            self._line.write(b"\x04")
            self._await(b"soft reboot\r\n", _STEP_S)

    def listen(self, seconds: float) -> bytes:
        """What a program prints. A port that vanishes, as at a reset, is opened again."""
        try:
            self._line.fill(seconds)
        except OSError:
            self.times_lost += not self._is_lost
            self._is_lost = True
            close_serial(self._line.port)
            time.sleep(seconds)
            with suppress(LinkError):
                self._line.port = open_serial(self._port)
                self._line.write = self._line.port.write
                self._is_lost = False
        return self._line.take(len(self._line.pending))

    def close(self) -> None:
        """Leave raw mode and restart the board's own program, whatever state it is in."""
        with suppress(OSError):
            self._line.port.write_timeout = 1
            self._line.write(b"\r\x03\x03")
            time.sleep(0.05)  # an interrupt discards what was typed ahead of it
            self._line.write(b"\r\x02\x04")
            self._line.fill(0.05)
        close_serial(self._line.port)
