"""SP3 orbit files: a line for each epoch, then one in kilometres for each satellite."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from geofix_host.messages import note, number_of
from geofix_host.positions.readers.model import Block, Options, Positions, bad_row

SIGNATURE = re.compile(rb"(\xef\xbb\xbf)?\s*#[a-d ][PV ]\d{4} [ \d]\d [ \d]\d ")
_EPOCH = re.compile(r"\* +(\d{4}) +(\d+) +(\d+) +(\d+) +(\d+) +(\d+\.?\d*)\s*")
_KILOMETRES = re.compile(r" *-?\d*\.\d{6}")
_OTHER_RECORDS = ("#", "+", "%", "/*", "V", "EP", "EV", "EOF")


def read(name: str, lines: Iterable[str], options: Options) -> Positions:
    # The epoch is on the file's own time scale, which is seldom UTC.
    return Positions(name, ["satellite", "epoch"], _blocks(name, lines, options))


def _blocks(name: str, lines: Iterable[str], options: Options) -> Iterator[Block]:
    rows: list[tuple[list[float], int, str, str | None]] = []
    epoch, absent = None, 0
    for number, line in enumerate(lines, 1):
        if match := _EPOCH.fullmatch(line):
            year, month, day, hour, minute = map(int, match.groups()[:5])
            epoch = f"{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{float(match[6]):06.3f}"
            continue
        fields = [line[start : start + 14] for start in (4, 18, 32)]
        if line.startswith("P") and all(map(_KILOMETRES.fullmatch, fields)):
            point = [float(f"{field}e3") for field in fields]
            absent += not any(point)
            rows += [(point, number, line[1:4].strip(), epoch)] if any(point) else []
        elif line.strip() and not line.startswith(_OTHER_RECORDS):
            epoch = None if line.startswith("*") else epoch
            bad_row(name, number, f"{line.strip()[:60]!r} is no SP3 record", options)
        if len(rows) == 8192:
            yield _block(rows)
            rows = []
    if rows:
        yield _block(rows)
    if absent:
        missing = number_of(absent, "position is", "positions are")
        note(f"{name}: {missing} marked as missing, by zeros, and so left out")


def _block(rows: list[tuple[list[float], int, str, str | None]]) -> Block:
    points, lines, satellites, epochs = zip(*rows, strict=True)
    return Block(np.array(points), np.ones(len(rows), bool), lines, [satellites, epochs])
