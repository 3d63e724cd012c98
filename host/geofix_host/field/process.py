"""The unix port as a board, from one power-up to the next cut."""

import json
import os
import select
import subprocess
from pathlib import Path
from typing import Any

import geofix_host
from geofix_host.errors import BoardTimeout, LinkError

_BOOT = "from geofix_host.field.onboard.boot import Board; Board().run()"
_HEAP = "heapsize=1M"  # ample, since the simulation says nothing of what fits a board
_LENGTH_BYTES = 4
_PATIENCE_S = 60


class Process:
    """What it prints is added to the file `console`."""

    def __init__(self, program: Path, console: Path) -> None:
        boards_input, self._to_board = os.pipe()
        from_board, boards_output = os.pipe()
        self._from_board = os.fdopen(from_board, "rb")
        self._console = console
        pipes = (boards_input, boards_output)
        with console.open("ab") as printed:
            self._child = subprocess.Popen(
                [str(program), "-X", _HEAP, "-c", _BOOT, *map(str, pipes)],
                env={"MICROPYPATH": str(Path(geofix_host.__file__).parents[1]), "TZ": "UTC"},
                cwd=console.parent,
                stdin=subprocess.DEVNULL,
                stdout=printed,
                stderr=printed,
                pass_fds=pipes,
            )
        for pipe in pipes:
            os.close(pipe)

    def receive(self) -> Any:
        if not select.select([self._from_board], [], [], _PATIENCE_S)[0]:
            raise BoardTimeout(
                f"the board has not slept for {_PATIENCE_S} s, and its time passes only in a sleep"
            )
        length = int.from_bytes(self._from_board.read(_LENGTH_BYTES), "little")
        if not length:
            last_words = self._console.read_text("utf-8", "replace")[-1000:]
            raise LinkError(f"MicroPython has ended. It last printed:\n{last_words}")
        return json.loads(self._from_board.read(length))

    def send(self, message: object) -> None:
        body = json.dumps(message, ensure_ascii=False).encode()
        os.write(self._to_board, len(body).to_bytes(_LENGTH_BYTES, "little") + body)

    def kill(self) -> None:
        """No handler and no `finally` runs, as in a real power cut."""
        self._child.kill()
        self._child.wait()
        self._from_board.close()
        os.close(self._to_board)
