"""Lines from bytes, however they were saved."""

import codecs
import io
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from geofix_host.errors import GeofixError
from geofix_host.formats.readers.model import LONGEST_LINE


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("geofix-cp1252", _as_windows)


def wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = head[:400:2], head[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.9 * len(high) > 0 and not low.count(0):
            return encoding
    return None


def as_utf8(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    return (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))


def lines(name: str, chunks: Iterable[bytes]) -> Iterator[str]:
    """UTF-8, or Windows-1252 where it is not. Every line ends in a line feed."""
    return itertools.chain.from_iterable(_batches(name, chunks))


def _batches(name: str, chunks: Iterable[bytes]) -> Iterator[list[str]]:
    decoder = io.IncrementalNewlineDecoder(
        codecs.getincrementaldecoder("utf-8-sig")("geofix-cp1252"), translate=True
    )
    rest, count = "", 0
    for chunk in itertools.chain(chunks, [None]):
        batch = io.StringIO(rest + decoder.decode(chunk or b"", final=chunk is None)).readlines()
        if batch and max(map(len, batch)) > LONGEST_LINE:
            line = count + next(n for n, text in enumerate(batch, 1) if len(text) > LONGEST_LINE)
            raise GeofixError(f"{name}, line {line}: longer than {LONGEST_LINE:,} characters")
        rest = batch.pop() if batch and not batch[-1].endswith("\n") else ""
        count += len(batch)
        yield batch
    if rest.strip("\x1a"):  # DOS ends a file with Ctrl-Z
        yield [rest + "\n"]


class Stream(io.RawIOBase):
    """Chunks as a file, for libraries that read one. A pipe cannot be wound back."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks, self._rest = filter(None, chunks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        count = min(len(buffer), len(self._rest))
        buffer[:count], self._rest = self._rest[:count], self._rest[count:]
        return count
