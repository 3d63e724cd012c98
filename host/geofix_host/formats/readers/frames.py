"""Cutting a receiver's bytes into NMEA sentences and UBX frames, and naming other protocols."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from operator import xor

_SENTENCE = rb"\$[A-Z][A-Z0-9]{3,15},[ -#%-)+-~]{0,400}(?:\*([0-9A-Fa-f]{2}))?"
_MESSAGE = re.compile(_SENTENCE + rb"|\xb5\x62.{2}(.)\x00", re.DOTALL)
_LONGEST = 512  # no match, and no frame that is read, is longer
_UNFINISHED = re.compile(rb"(\$[ -#%-~]{0,420}|\xb5(\x62.{0,3})?)\Z", re.DOTALL)


@dataclass(frozen=True)
class Frame:
    data: bytes
    line: int
    offset: int
    damage: str | None = None


def _damage(match: re.Match[bytes], data: bytes) -> str | None:
    if match[2] is not None:
        from pyubx2 import isvalid_checksum

        whole = len(data) == match[2][0] + 8
        return None if whole and isvalid_checksum(data) else "a UBX frame with a wrong checksum"
    if match[1] is None:
        return "a sentence that is cut short or has no checksum"
    return None if reduce(xor, data[1:-3]) == int(match[1], 16) else "a wrong checksum"


def frames(chunks: Iterable[bytes]) -> Iterator[Frame | None]:
    """An empty chunk means that a live line has gone quiet, and is passed on as None."""
    rest, line, passed = b"", 1, 0
    pieces = iter(chunks)
    while True:
        chunk = next(pieces, None)
        rest += chunk or b""
        at = counted = 0
        while match := _MESSAGE.search(rest, at):
            start = match.start()
            end = match.end() if match[2] is None else start + match[2][0] + 8
            open_ended = match[2] is None and match[1] is None and end + 3 > len(rest)
            if chunk is not None and (end > len(rest) or open_ended):
                at = start
                break
            line += rest.count(b"\n", counted, start)
            counted = start
            damage = _damage(match, rest[start:end])
            yield Frame(rest[start:end], line, passed + start, damage)
            at = start + 1 if damage else end
        else:
            tail = _UNFINISHED.search(rest, max(at, len(rest) - _LONGEST))
            at = tail.start() if tail else len(rest)
        line += rest.count(b"\n", counted, at)
        rest, passed = rest[at:], passed + at
        if chunk is None:
            return
        if not chunk:
            yield None


def has_messages(data: bytes) -> bool:
    return any(frame and not frame.damage for frame in frames([data]))


def foreign_protocol(data: bytes) -> str | None:
    """The name of a binary protocol that geofix does not read, if `data` is in one."""
    for name, start, overhead, ending in (
        ("SkyTraq", b"\xa0\xa1", 7, b"\r\n"),
        ("SiRF", b"\xa0\xa2", 8, b"\xb0\xb3"),
    ):
        for match in re.finditer(start + b"(?=(..))", data, re.DOTALL):
            end = match.start() + int.from_bytes(match[1], "big") + overhead
            if data[end - 2 : end] == ending:
                return name
    return None
