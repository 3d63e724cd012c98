"""Errors that reach the user as a message and exit status 2."""


class GeofixError(Exception):
    """Bad usage, input or connection. The message names the cause and the remedy."""


class LinkError(GeofixError):
    """The board vanished, reset or stopped making sense."""


class BoardTimeout(LinkError):
    """The board did not finish in time."""


class BoardError(GeofixError):
    """Code on the board raised an exception. The message is the board's traceback."""

    def __init__(self, traceback: str, output: str = "") -> None:
        super().__init__(traceback)
        self.output = output

    @property
    def last_line(self) -> str:
        return str(self).strip().splitlines()[-1]


class BoardExited(BoardError):
    """Code on the board ended the interpreter before its own last line."""


class NoPrompt(BoardTimeout):
    """Whatever is on the port does not answer as MicroPython."""


class RigLacks(GeofixError):
    """The host cannot reach this part of the board. The plugin skips the test, except in CI."""


class BoardOutOfMemory(GeofixError):
    """geofix's own code found no room on the board."""
