"""What a board file's tracker will take of its board's heap, worked out with no board."""

import ast
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from geofix._settings import DEFAULTS, Settings
from geofix.receiver.protocols import protocol_names
from geofix.tracker._parts import SPARE, TLS_BYTES, choose, has_wifi, rows, size_bytes
from geofix_host.boards import board_files
from geofix_host.micropython.builds import BUILDS

if TYPE_CHECKING:
    from geofix.tracker._parts import Row

# MicroPython's table of names doubles at about this much of geofix, without its machine code.
_NAMES_DOUBLE_AT_BYTES, _DOUBLED_NAMES_BYTES = 134_000, 9_000
_AT_BOOT_BYTES = 3500  # the interpreter, its file system, main.py and the loader at work
# In place of a setting that only the board can work out.
_ASSUMED = {"PROTOCOLS": DEFAULTS["PROTOCOLS"], "PAGES": [object()], "PARTS": None}
_ASSUMED |= {"CONSOLE": DEFAULTS["CONSOLE"], "REPORT_TO": "http://"}


@dataclass
class Choice:
    loaded: "list[Row]" = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)  # of those, all but further pages and protocols


@dataclass
class Verdict:
    build: str
    has_wifi: bool
    heap_bytes: int
    used_bytes: int
    left_out: list[str]
    lost: list[str]


def verdict(board_file: str, build: str | None = None) -> Verdict | None:
    """None for a build that is not known. The user's own code is not counted."""
    settings = settings_of(board_file)
    build = build or str(settings["MICROPYTHON"])
    if build not in BUILDS:
        return None
    heap_bytes = 1000 * BUILDS[build].heap_kb(has_wifi(settings))
    is_code_in_heap = not build.startswith("ESP32")
    first_protocol = str(protocol_names(settings["PROTOCOLS"])[0])

    def used_with(parts: "list[Row]") -> int:
        loaded = [*rows("loop"), *rows(first_protocol), *parts]
        has_doubled = size_bytes(loaded, False) > _NAMES_DOUBLE_AT_BYTES
        others = _AT_BOOT_BYTES + _DOUBLED_NAMES_BYTES * has_doubled
        return size_bytes(loaded, is_code_in_heap) + others

    made = choice(settings, lambda parts: heap_bytes - used_with(parts), is_code_in_heap)
    used_bytes = used_with(made.loaded)
    tls = ["TLS"] if settings["CA_CERTIFICATE"] and heap_bytes - used_bytes < TLS_BYTES else []
    return Verdict(
        build, has_wifi(settings), heap_bytes, used_bytes, made.left_out + tls, made.lost + tls
    )


def choice(
    settings: Settings, free_beside: "Callable[[list[Row]], int]", is_code_in_heap: bool
) -> Choice:
    """What the loader will do, given the bytes that are free beside any list of parts."""
    made = Choice()
    for group, fits, is_further in choose(
        settings, True, lambda: free_beside(made.loaded), is_code_in_heap
    ):
        if lacks_its_display(group, made.left_out):
            continue
        names = [row[0] for row in group]
        if fits:
            made.loaded += group
        else:
            made.left_out += names
            made.lost += [] if is_further or names[0] in SPARE else names
    return made


def groups_of(settings: Settings) -> "list[list[Row]]":
    """Each part that is asked for, after those that it needs, in the order of loading."""
    return [group for group, _, _ in choose(settings, True, lambda: sys.maxsize, False)]


def lacks_its_display(group: "list[Row]", left_out: list[str]) -> bool:
    """The loader passes over such a page, and does not name it."""
    return group[-1][2] == "PAGES" and "display" in left_out


def settings_of(board_file: str, worked_out: Mapping[str, Any] | None = None) -> Settings:
    """`worked_out` has the values that a board has found by running the file."""
    given = board_files.settings(board_file) | dict(worked_out or {})
    known = {name: _ASSUMED.get(name, True) if v is ... else v for name, v in given.items()}
    hooks = {
        node.name: True for node in ast.parse(board_file).body if isinstance(node, ast.FunctionDef)
    }
    return Settings(SimpleNamespace(**known | hooks))
