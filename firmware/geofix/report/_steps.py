"""Work that goes on in steps, and begins again after a growing pause when it fails."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    Steps = Generator[None, None, Any]


class Fault(Exception):
    """A failure in words for the user. They never hold a password."""


def has_passed(ms: int, since: int) -> bool:
    return not 0 <= time.ticks_diff(time.ticks_ms(), since) < ms


class Job:
    """`work()` gives steps that end only by failing. It calls `succeeded` when all is well."""

    def __init__(
        self,
        work: "Callable[[], Steps]",
        complain: "Callable[[Exception], None]",
        first_pause_ms: int,
        longest_pause_ms: int,
    ) -> None:
        self._work, self._complain = work, complain
        self._first_pause_ms, self._longest_pause_ms = first_pause_ms, longest_pause_ms
        self._steps: Steps | None = None
        self._pause_ms = self._failed_at = 0

    def succeeded(self) -> None:
        self._pause_ms = 0

    def tick(self) -> None:
        if self._steps is None:
            if not has_passed(self._pause_ms, self._failed_at):
                return
            self._steps = self._work()
        try:
            next(self._steps)
        except Exception as error:
            self._steps, self._failed_at = None, time.ticks_ms()
            self._pause_ms = min(2 * self._pause_ms or self._first_pause_ms, self._longest_pause_ms)
            self._complain(error)

    def stop(self) -> None:
        """Until the next tick."""
        if self._steps:
            self._steps.close()
        self._steps, self._pause_ms = None, 0
