"""Bytes from a receiver on a serial port, at a baud rate found by listening."""

import itertools
import re
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from geofix.receiver import BAUD_RATES
from geofix_host.errors import LinkError
from geofix_host.formats.readers.frames import has_messages
from geofix_host.link.ports import close_serial, open_serial, read_some
from geofix_host.messages import note

_LISTEN_S = 1.3  # every receiver speaks once a second
_QUIET_S = 0.3


def is_port(name: str) -> bool:
    if name == "auto" or re.fullmatch(r"(\\\\\.\\)?COM\d+|\w+://.*", name, re.IGNORECASE):
        return not Path(name).is_file()
    device = re.match(r"/dev/(tty|cu\.|pts/|serial|rfcomm)", str(Path(name).resolve()))
    return bool(device)


def listen(
    port: str, baud: int | None, understood: Callable[[bytes], bool] = has_messages
) -> Iterator[bytes]:
    """Bytes as they come, and an empty chunk whenever the line is quiet. LinkError ends it."""
    rates = itertools.cycle(BAUD_RATES)
    line = open_serial(port, baud or next(rates))
    with ExitStack() as opened:
        opened.callback(close_serial, line)
        try:
            heard, since = b"", time.monotonic()
            while not baud and not understood(heard):
                data = read_some(line, _QUIET_S)
                since = since if heard else time.monotonic()
                heard = heard[-65536:] + data
                if heard and time.monotonic() - since > _LISTEN_S and not understood(heard):
                    line.baudrate, heard = next(rates), b""
                yield b""
            yield heard
            while True:
                yield read_some(line, _QUIET_S)
        except OSError as error:
            raise LinkError(f"{port} was unplugged or closed") from error


def limited(
    port: str,
    baud: int | None,
    seconds: float | None,
    is_over: Callable[[], bool] = lambda: False,
    patience_s: float = 15,
) -> Iterator[bytes]:
    """`listen`, until `seconds` pass, `is_over`, the line closes, or it is long silent."""
    started = last_heard = time.monotonic()
    began = False
    with closing(listen(port, baud)) as chunks:  # type: ignore[type-var]
        try:
            for chunk in chunks:
                began = True
                yield chunk
                now = time.monotonic()
                last_heard = now if chunk else last_heard
                if is_over() or (seconds is not None and now - started >= seconds):
                    return
                if seconds is None and now - last_heard > patience_s:
                    note(f"{port}: no receiver's message for {patience_s:.0f} s; check the wiring")
                    return
        except LinkError as error:
            if not began:
                raise
            note(str(error))
