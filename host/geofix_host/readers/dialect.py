"""How a table is written, from its first lines: the separator, the header, where data begins."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from geofix_host.readers.headers import names_a_position

_SEPARATORS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"\s*[-+−]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?\s*")
COMMENT_MARKS = ("#", "%", "//")


@dataclass(frozen=True)
class Dialect:
    separator: str  # a space stands for any run of blanks
    header: list[str] | None
    first_row: int  # lines before the data
    titles: int  # how many of those are neither header, comment nor empty


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_remark(line: str) -> bool:
    """Empty, or marked as a comment."""
    return not line.strip(' \t\n,;|"') or line.lstrip(' \t"').startswith(COMMENT_MARKS)


def reader(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def split(line: str, separator: str) -> list[str]:
    try:
        return next(reader([line], separator), [])
    except csv.Error:
        return line.strip().split(separator)


def _header_cells(line: str, separator: str) -> list[str]:
    line = re.sub(r"^\s*(#+|%|//) *", "", line)
    if separator == " ":  # "X (m)" is one heading
        line = re.sub(r" +(?=[(\[])", "\xa0", line)
    return [cell.strip().replace("\xa0", " ") for cell in split(line, separator)]


def _numbers(line: str, separator: str) -> int:
    return sum(map(is_number, split(line, separator)))


def detect(head: list[str]) -> Dialect | None:
    """None if the lines hold no table."""
    rows = [line for line in head if not is_remark(line)][:200]
    scores = {each: sum(min(_numbers(row, each), 3) for row in rows) for each in _SEPARATORS}
    ranked = sorted(_SEPARATORS, key=lambda each: -scores[each])
    separator = ranked[0]
    most = max((min(_numbers(row, separator), 3) for row in rows), default=0)
    full = [
        n
        for n, line in enumerate(head)
        if not is_remark(line) and _numbers(line, separator) >= most
    ]
    # A title can name x, y and z too, so the header is the last line that does before the data.
    for each in ranked:
        named = None
        for index, line in enumerate(head[:200]):
            if named is not None and index in full[:1]:
                break
            cells = _header_cells(line, each)
            if names_a_position(cells) and not any(map(is_number, cells[:1])):
                if named is None or not is_remark(line) or is_remark(head[named]):
                    named = index
        if named is not None and (scores[each] or not scores[separator]):
            header = _header_cells(head[named], each)
            fits = not full or abs(len(split(head[full[0]], each)) - len(header)) <= 1
            if (fits or not is_remark(head[named])) and (not full or named < full[-1] or most < 2):
                return Dialect(each, header, named + 1, _titles(head[:named]))
    if most < 2:
        return None
    # No header that is understood. A damaged first row must not pass for a title.
    width = len(split(head[full[0]], separator))
    for index in range(full[0] + 1):
        cells = split(head[index], separator)
        with_digits = sum(bool(re.search(r"\d", cell)) for cell in cells)
        if not is_remark(head[index]) and with_digits >= 2 and _numbers(head[index], separator):
            if len(cells) == width or with_digits == len(list(filter(None, cells))):
                break
    return Dialect(separator, None, index, _titles(head[:index]))


def _titles(lines: list[str]) -> int:
    return sum(not is_remark(line) for line in lines)
