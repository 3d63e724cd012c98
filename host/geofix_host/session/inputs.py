"""A command's INPUT, which is a file, standard input or a receiver's serial port."""

from collections.abc import Iterator

from geofix_host.formats.readers import source
from geofix_host.formats.readers.model import Options, Positions
from geofix_host.session import live


def _open(name: str, options: Options) -> tuple[bytes | None, Iterator[bytes]]:
    if live.is_port(name):
        return None, live.limited(name, options.baud, options.seconds)
    return source.open_file(name)


def read_bytes(name: str, options: Options) -> bytes:
    return b"".join(_open(name, options)[1])


def open_positions(name: str, options: Options) -> Positions:
    return source.positions_in(source.label(name), *_open(name, options), options)
