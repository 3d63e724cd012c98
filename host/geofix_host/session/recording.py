"""A live recording ends whole, however it ends."""

import signal
import threading
from collections.abc import Iterable, Iterator
from typing import Any, Self, TypeVar

from geofix_host.errors import GeofixError

_Item = TypeVar("_Item")
_ENDINGS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class Recording:
    """While it is live, Ctrl-C and its kin only ask the input to end, and an error waits."""

    def __init__(self, is_live: bool) -> None:
        self._is_live = is_live
        self._asked_to_end = False
        self._error: GeofixError | None = None
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if self._is_live and threading.current_thread() is threading.main_thread():
            self._handlers = {
                each: signal.signal(each, self._end)
                for each in _ENDINGS
                if signal.getsignal(each) != signal.SIG_IGN
            }
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        if self._error and not kind:
            raise GeofixError(f"{self._error}. The rows before that are kept")

    def _end(self, number: int, frame: object) -> None:
        self._asked_to_end = True

    def is_over(self) -> bool:
        return self._asked_to_end

    def keeping(self, blocks: Iterable[_Item]) -> Iterator[_Item]:
        try:
            yield from blocks
        except GeofixError as error:
            if not self._is_live:
                raise
            self._error = error
