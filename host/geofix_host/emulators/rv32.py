"""The emulated RV32 board: QEMU running the instruction set of the ESP32-C3."""

import socket
import subprocess
import sys
from typing import Self

from geofix_host.emulators.debian_build import rv32_firmware
from geofix_host.emulators.system import require

# Standard input is a pipe that closes when we die, however we die; the shell then ends QEMU.
_UNTIL_PARENT_DIES = 'trap "" INT; "$@" </dev/null & read -r _; kill -9 $!; wait'


class Rv32:
    """A running emulator, whose console is at `url`."""

    def __init__(self) -> None:
        firmware = rv32_firmware()
        require(["qemu-system-misc"])
        with socket.create_server(("127.0.0.1", 0)) as listener:
            self.url = f"socket://127.0.0.1:{listener.getsockname()[1]}"
            console = f"socket,id=console,fd={listener.fileno()},server=on,wait=off,nodelay=on"
            qemu = [
                *("qemu-system-riscv32", "-machine", "virt", "-bios", "none", "-semihosting"),
                *("-display", "none", "-monitor", "none", "-kernel", str(firmware)),
                *("-chardev", console, "-serial", "chardev:console"),
            ]
            self._process = subprocess.Popen(
                ["sh", "-c", _UNTIL_PARENT_DIES, "sh", *qemu],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=sys.__stderr__,
                pass_fds=[listener.fileno()],
                start_new_session=True,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        assert self._process.stdin
        self._process.stdin.close()
        self._process.wait(timeout=10)
