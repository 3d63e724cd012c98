"""A command's INPUT, which is a file, standard input or a receiver's serial port."""

from collections.abc import Callable, Iterator

from geofix_host.errors import GeofixError
from geofix_host.formats.readers import source
from geofix_host.formats.readers.model import Options, Positions
from geofix_host.session import live

_MOST_HELD_BYTES = 64 << 20


def _open(
    name: str, options: Options, is_over: Callable[[], bool] = lambda: False
) -> tuple[bytes | None, Iterator[bytes]]:
    if live.is_port(name):
        return None, live.limited(name, options.baud, options.seconds, is_over)
    return source.open_file(name)


def read_bytes(name: str, options: Options) -> bytes:
    """All of it at once, for an emulator or a board."""
    data = bytearray()
    for chunk in _open(name, options)[1]:
        data += chunk
        if len(data) > _MOST_HELD_BYTES:
            raise GeofixError(
                f"{source.label(name)} holds more than {_MOST_HELD_BYTES >> 20} MB, which would "
                "take a board hours: cut a piece from it"
            )
    return bytes(data)


def open_positions(
    name: str, options: Options, is_over: Callable[[], bool] = lambda: False
) -> Positions:
    return source.positions_in(source.label(name), *_open(name, options, is_over), options)
