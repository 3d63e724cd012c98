"""Opens a file or standard input, and finds its kind from its content."""

import gzip
import io
import itertools
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from geofix_host.errors import GeofixError
from geofix_host.formats.readers import frames, sp3, table, text
from geofix_host.formats.readers.model import Block, Options, Positions
from geofix_host.messages import note, printable

_CHUNK_BYTES = 1 << 17
_OTHER_FILES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet: unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet: save it as CSV",
    b"\x1f\x9d": "packed with compress: unpack it with `gzip -d`",
    b"BZh9": "packed with bzip2: unpack it",
    b"\xfd7zXZ": "packed with xz: unpack it",
}


class _Rejoined(io.RawIOBase):
    """A stream whose first bytes were taken for a look. A pipe cannot be wound back."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = head, rest

    def read(self, size: int = -1) -> bytes:
        data, self._head = self._head[:size], self._head[size:]
        return data or self._rest.read(size)


def label(name: str) -> str:
    return "standard input" if name == "-" else printable(name)


def _file_chunks(name: str) -> Iterator[bytes]:
    try:
        with ExitStack() as opened:
            file: Any = sys.stdin.buffer if name == "-" else opened.enter_context(open(name, "rb"))
            chunk = file.read(_CHUNK_BYTES)
            if chunk.startswith(b"\x1f\x8b"):
                file = opened.enter_context(gzip.GzipFile(fileobj=_Rejoined(chunk, file)))
                chunk = file.read(_CHUNK_BYTES)
            while chunk:
                yield chunk
                chunk = file.read(_CHUNK_BYTES)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise GeofixError(f"{label(name)} is a damaged or unfinished gzip file") from error
    except OSError as error:
        raise GeofixError(f"cannot read {label(name)}: {error.strerror}") from error


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    head = next(chunks, b"")
    return head, itertools.chain([head], chunks)


def open_file(name: str) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and all of them, unpacked."""
    head, chunks = _peek(_file_chunks(name))
    if encoding := text.wide_encoding(head):
        head, chunks = _peek(text.as_utf8(chunks, encoding))
    if not head.strip(b" \t\r\n\xef\xbb\xbf"):
        raise GeofixError(f"{label(name)} is empty")
    for signature, what in _OTHER_FILES.items():
        if head.startswith(signature):
            raise GeofixError(f"{label(name)} is {what}")
    if (protocol := frames.foreign_protocol(head)) and not re.search(rb"\$G\w(GGA|RMC|GLL)", head):
        raise GeofixError(
            f"{label(name)} is in {protocol}'s binary protocol, which geofix does not read: "
            "set the receiver to NMEA"
        )
    return head, chunks


def positions_in(
    name: str, head: bytes | None, chunks: Iterator[bytes], options: Options
) -> Positions:
    """`head` is the first bytes of a file, or None for a live receiver."""
    if head is not None and sp3.SIGNATURE.match(head):
        positions = sp3.read(name, text.lines(name, chunks), options)
    elif head is None or _is_capture(head):
        from geofix_host.formats.readers import capture  # pyubx2 is slow to import

        positions = capture.read(name, chunks, options, live=head is None)
    elif b"\0" in head.rstrip(b"\0"):
        raise GeofixError(
            f"{name} is binary (it has zero bytes), and has no NMEA or UBX in its first 128 kB"
        )
    else:
        positions = table.read(name, text.lines(name, chunks), options)
    if positions.is_track and (options.columns or options.units):
        note(f"{name} is a receiver's capture, so --columns and --units do not apply")
    if options.count is None:
        return positions
    return replace(positions, blocks=_first(positions.blocks, options.count))


def _is_capture(head: bytes) -> bool:
    return frames.has_messages(head) or bool(re.search(rb"(?m)^\$G[A-Z]{4},", head))


def _first(blocks: Iterator[Block], count: int) -> Iterator[Block]:
    for block in blocks:
        yield block.head(count)
        count -= len(block.points)
        if count <= 0:
            return
