"""From power-up to the next cut: puts the made-up parts in place, and runs /main.py."""

import io
import os
import sys

import vfs

from geofix_host.field.onboard import clock, host, machine, network, select, socket, tls, tracebacks
from geofix_host.field.onboard.flash import Flash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LIBRARY = "/rom"  # where geofix itself is, so that it takes none of the flash
_PROGRAM_BYTES = 256  # as a Pico mounts its flash
_A_DAY_MS = 86_400_000
_ASCII = 128


class Board:
    def __init__(self) -> None:
        given = host.ask("boot")
        self._has_main: bool = given["has_main"]
        self._names: dict[str, Any] = {"__name__": "__main__"}
        self._flash = Flash(given["flash"], given["block_bytes"])
        library = vfs.VfsPosix(given["library"])  # type: ignore[attr-defined]
        vfs.umount("/")
        vfs.mount(vfs.VfsLfs2(self._flash, progsize=_PROGRAM_BYTES, mtime=False), "/")  # type: ignore[arg-type]
        vfs.mount(library, _LIBRARY, readonly=True)
        os.chdir("/")
        sys.path[:] = ["", ".frozen", "/lib", _LIBRARY]
        for module in (machine, network, select, socket, tls):
            sys.modules[module.__name__.rpartition(".")[2]] = module
        sys.modules["time"] = sys.modules["geofix._nap"] = clock
        clock.start(given["now_ms"], given["ticks_ms"])
        clock.hand_over, clock.longest_nap_ms = self._obey, given["longest_nap_ms"]
        machine.cause_of_reset = getattr(machine, given["cause"])
        if given.get("prints_tracebacks"):
            tracebacks.print_them_too()
        # MicroPython keeps each lone character as a name. If they came one by one, its table of
        # names could grow late in a life, which would look like a leak.
        for code in range(_ASCII):
            chr(code)

    def run(self) -> None:
        self._obey()
        try:
            if self._has_main:
                with open("/main.py") as file:
                    exec(compile(file.read(), "main.py", "exec"), self._names)
        except (KeyboardInterrupt, SystemExit):
            pass
        except Exception as error:
            sys.print_exception(error)
        host.note("ended")
        while True:
            clock.sleep_ms(_A_DAY_MS)

    def _obey(self) -> None:
        """The host's turn, which lasts until it lets time pass."""
        order = host.ask("turn")
        while True:
            kind, changes, argument = order
            for change in changes:
                self._change(*change)
            if kind == "pass":
                clock.hosts_turn_ms = argument
                return
            if kind == "interrupt":
                raise KeyboardInterrupt
            order = host.ask("result", *self._evaluate(argument))

    def _change(self, what: str, *how: "Any") -> None:
        if what == "uart":
            machine.arrive(*how)
        elif what == "socket":
            socket.arrive(*how)
        elif what == "wifi":
            network.last_status = how[0]
        elif what == "buttons":
            machine.held_low = how[0]
        elif what == "i2c":
            machine.i2c_addresses = how[0]
        elif what == "console":
            select.is_console_read = how[0]
        elif what == "cut":
            self._flash.writes_until_cut = how[0]
        clock.stir()

    def _evaluate(self, source: str) -> "tuple[str | None, str | None]":
        """The `repr` of its value, or else a traceback."""
        clock.hosts_turn_ms = host.now_ms
        try:
            try:
                code = compile(source, "test", "eval")
            except SyntaxError:
                code = compile(source, "test", "exec")
            return repr(eval(code, self._names)), None
        except Exception as error:
            traceback = io.StringIO()
            sys.print_exception(error, traceback)
            return None, traceback.getvalue()
        finally:
            clock.stir()
