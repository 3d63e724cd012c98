"""Board files: finding them, and catching their mistakes before a board has to."""

import ast
import difflib
import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from geofix._settings import DEFAULTS
from geofix.precise import llh_from_text
from geofix.receiver import Decoder
from geofix.tracker._parts import rows
from geofix.tracker.antenna import TALLEST_M, is_a_height
from geofix.tracker.fences import fence_of
from geofix_host.boards import network_settings, places, project
from geofix_host.compiler import build
from geofix_host.errors import GeofixError
from geofix_host.messages import note
from geofix_host.micropython import builds
from geofix_host.positions.readers import text

_INSTALLED = Path(__file__).parents[2] / "geofix_boards"
_IN_CHECKOUT = Path(__file__).parents[3] / "boards"
_REQUIRED = ("UART", "TX", "RX")
_HOOKS = [name for name in DEFAULTS if name.islower()]


def _whole(low: int, high: int) -> Callable[[Any], bool]:
    return lambda value: type(value) is int and low <= value <= high


def _is_pin(value: Any) -> bool:
    return _whole(0, 255)(value) or isinstance(value, str)


def _one_of(*choices: object) -> tuple[str, Callable[[Any], bool]]:
    return " or ".join(map(repr, choices)), lambda value: value in choices


def _names(items: Any) -> list[str]:
    """Of a list that may also hold the user's own objects."""
    return items.split() if isinstance(items, str) else [i for i in items if isinstance(i, str)]


_PAGES = [name.removesuffix(" page") for name, _, asking, *_ in rows() if asking == "PAGES"]
_PAGES.remove("grid")  # which COORDINATES chooses, in place of "position"
_PARTS = [name for name, _, asking, *_ in rows() if asking == "PARTS"]
_PIN = ("a pin", _is_pin)
_OPTIONAL_PIN = ("a pin or None", lambda value: value is None or _is_pin(value))
_RULES: dict[str, tuple[str, Callable[[Any], object]]] = {
    "MICROPYTHON": ("a build's name, such as RPI_PICO", lambda value: isinstance(value, str)),
    "UART": ("a UART's number", _whole(0, 9)),
    "TX": _PIN,
    "RX": _PIN,
    "BAUD": ("a baud rate or None", lambda value: value is None or _whole(1200, 10**6)(value)),
    "I2C": ("an I2C bus's number", _whole(0, 9)),
    "SDA": _OPTIONAL_PIN,
    "SCL": _OPTIONAL_PIN,
    "BUTTON": _OPTIONAL_PIN,
    "DISPLAY": ('"ssd1306", "sh1106" or None', lambda value: value in ("ssd1306", "sh1106", None)),
    "DISPLAY_ADDRESS": ("an I2C address", _whole(8, 0x77)),
    "PAGE_SECONDS": ("whole seconds, or 0 for never", _whole(0, 86_400)),
    "WAYPOINT": (
        'None, or text such as ("44.0687", "-121.3127")',
        lambda value: value is None or (not isinstance(value, str) and llh_from_text(*value)),
    ),
    "LOG_KB": ("0, or 16 or more", lambda value: value == 0 or _whole(16, 10**6)(value)),
    "LOG_WHEN_FULL": ('"overwrite" or "stop"', lambda value: value in ("overwrite", "stop")),
    "EARLIEST_DATE": ("a date such as 20190407", lambda value: Decoder(print, value)),
    "PROTOCOLS": (
        "names such as ('nmea', 'casic')",
        lambda value: Decoder(print, protocols=_names(value)),
    ),
    "ALTITUDE": _one_of("sea-level", "ellipsoid"),
    "GEOID": _one_of(None, True, False),
    "CONSOLE": _one_of("json", "nmea", None),
    "CONSOLE_SKY": _one_of(True, False),
    "RECEIVER_MODE": _one_of(
        None, "portable", "stationary", "pedestrian", "automotive", "sea", "airborne"
    ),
    "REMEMBER": _one_of(True, False),
    "NMEA_UART": (
        "a UART's number, its TX and RX pins and a baud rate, such as (1, 8, 9, 4800)",
        lambda value: (
            value is None
            or (
                len(value) == 4
                and all(map(_whole(0, 255), value[:3]))
                and _whole(1200, 10**6)(value[3])
            )
        ),
    ),
    "NMEA_PORT": (
        "a TCP port, such as 10110",
        lambda value: value is None or _whole(1, 65535)(value),
    ),
    "PARTS": (
        f"a list of some of {', '.join(_PARTS)}",
        lambda value: (
            value is None or (isinstance(value, list | tuple) and set(value) <= set(_PARTS))
        ),
    ),
    "UNITS": _one_of("metric", "imperial", "nautical"),
    "COORDINATES": _one_of("degrees", "dm", "dms", "utm", "mgrs"),
    "UTC_OFFSET_MIN": ("whole minutes, such as -300", _whole(-720, 840)),
    "PAGES": (
        f"a list of your own pages and some of {', '.join(_PAGES)}",
        lambda value: (
            isinstance(value, list | tuple) and value and set(_names(value)) <= set(_PAGES)
        ),
    ),
    "OUTPUTS": ("a list", lambda value: isinstance(value, list | tuple)),
    "WAYPOINTS": (
        'a list of text, such as [("44.0687", "-121.3127", "Home")], or a file\'s name in quotes',
        lambda value: all(llh_from_text(*each[:2]) and len(each) < 4 for each in value),
    ),
    "ANTENNA_HEIGHT_M": (
        f"a number of metres from 0 to {TALLEST_M}, such as 2.0, or None",
        lambda value: value is None or is_a_height(value),
    ),
    "FENCES": (
        'such as {"yard": ("44.0687", "-121.3127", 50)}, with a list of corners for a polygon, '
        "or a file's name in quotes",
        lambda value: isinstance(value, dict) and all(map(fence_of, value.values())),
    ),
    "LOG_FOLDER": ('a path such as "/sd/log"', lambda value: str.startswith(value, "/")),
    "LOG_EVERY_S": ("seconds, or None", lambda value: value is None or 0 <= value < 86_400),
    "LOG_EVERY_M": ("metres, or None", lambda value: value is None or 0 <= value < 10**6),
    "WATCHDOG_S": ("from 2 to 8, or None", lambda value: value is None or _whole(2, 8)(value)),
    "SLEEP_S": (
        "whole seconds from 60 to 604800, which is a week, or None",
        lambda value: value is None or _whole(60, 604_800)(value),
    ),
} | network_settings.RULES


def built_in() -> dict[str, Path]:
    folder = _IN_CHECKOUT if (_IN_CHECKOUT / "tbeam.py").exists() else _INSTALLED
    return {path.stem.replace("_", "-"): path for path in sorted(folder.glob("*.py"))}


def _assignments(source: str) -> Iterator[tuple[str, Any, int]]:
    """Each name that the file sets, its plain value or else Ellipsis, and its line."""
    for statement in ast.parse(source).body:
        if not isinstance(statement, ast.Assign | ast.AnnAssign) or not statement.value:
            continue
        for target in (
            statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        ):
            names = target.elts if isinstance(target, ast.Tuple) else [target]
            values = [...] * len(names)
            with suppress(ValueError, TypeError):
                value = ast.literal_eval(statement.value)
                values = list(value) if isinstance(target, ast.Tuple) else [value]
            for name, value in zip(names, values, strict=False):
                if isinstance(name, ast.Name):
                    yield name.id, value, statement.lineno


def settings(source: str) -> dict[str, Any]:
    """The file's plain values, without running it. One that is worked out is Ellipsis."""
    return {name: value for name, value, _ in _assignments(source)}


def build_of(source: str, firmware: Path | None) -> builds.Build:
    return builds.build_for(settings(source).get("MICROPYTHON"), firmware)


def _place(name: str, source: str, key: str) -> str:
    lines = [line for each, _, line in _assignments(source) if each == key]
    return f"{name}, line {lines[-1]}" if lines else name


def _names_read(sources: list[str]) -> set[str]:
    """By the user's own code: as a variable, an attribute, or through `tracker.setting`."""
    found = set()
    for node in (node for source in sources for node in project.nodes_of(source)):
        match node:
            case (
                ast.Name(id=name, ctx=ast.Load()) | ast.Attribute(attr=name) | ast.alias(name=name)
            ):
                found.add(name)
            case ast.Call(func=ast.Attribute(attr="setting"), args=[ast.Constant(str(name)), *_]):
                found.add(name)
    return found


def _check_names(name: str, source: str, own_sources: list[str]) -> None:
    given = settings(source)
    for key in _REQUIRED + ("SCL",) * (given.get("SDA") is not None):
        if given.get(key) is None:
            raise GeofixError(f"{name} does not set {key}: start from a copy of a built-in board")
    functions = [node.name for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    read = _names_read([source, *own_sources])
    for key in [*given, *functions]:
        if key in DEFAULTS or key in read or key.startswith("_"):
            continue
        place, own = _place(name, source, key), "begin a name of your own with _"
        if key in given and (meant := difflib.get_close_matches(key.upper(), _RULES, 1, 0.8)):
            raise GeofixError(f"{place} sets {key}: write {meant[0]}, or {own}")
        if key in given or difflib.get_close_matches(key, _HOOKS, 1, 0.8):
            note(f"{place}: geofix does not know {key}, and ignores it. Check it, or {own}.")


def check_values(name: str, source: str, given: dict[str, Any]) -> None:
    for key, (wanted, suits) in _RULES.items():
        value = given.get(key, ...)
        with suppress(ValueError, TypeError, LookupError):
            is_off = value is None and key in network_settings.RULES and DEFAULTS[key] is None
            if value is ... or is_off or suits(value):
                continue
        shown = "" if key in network_settings.SECRET else f" is {value!r}, and"
        raise GeofixError(f"{_place(name, source, key)}: {key}{shown} must be {wanted}")


def own_files(name: str) -> dict[str, bytes]:
    """What a user's board file takes along, by its paths on the board."""
    return {} if name in built_in() else project.files_beside(Path(name), is_board_file=True)


def load(name: str) -> str:
    """The source of a built-in board, or of a user's file with its places written in."""
    known = built_in()
    path = known.get(name, Path(name))
    if not path.is_file():
        raise GeofixError(f"there is no board or file {name!r}: the boards are {', '.join(known)}")
    try:
        whole = "".join(text.decoded(name, [path.read_bytes()]))
    except GeofixError as error:  # whose advice is for a file of positions
        raise GeofixError(f"{name} is not in UTF-8: open it, and save it as UTF-8") from error
    source = io.StringIO(whole, newline=None).read().removesuffix("\n") + "\n"
    try:
        ast.parse(source)
    except (SyntaxError, ValueError) as error:
        raise GeofixError(f"{name} is not Python: {error}") from error
    source = places.written_in(name, source, path.parent)
    given = settings(source)
    own = own_files(name)
    _check_names(name, source, project.sources_in(own))
    check_values(name, source, given)
    if isinstance(out := given.get("NMEA_UART"), tuple | list) and out[0] == given["UART"]:
        raise GeofixError(f"{_place(name, source, 'NMEA_UART')}: NMEA_UART is the receiver's UART")
    imported = {
        alias.name: ... for alias in project.nodes_of(source) if isinstance(alias, ast.alias)
    }
    if "*" not in imported:  # which may bring any setting, so that only the board can tell
        for key, problem in network_settings.conflicts(imported | given, own):
            raise GeofixError(f"{_place(name, source, key)}: {key} {problem}")
    for key, safer in network_settings.passwords_in_clear(given):
        where, advice = _place(name, source, key), f"Use {safer}:// if the server offers it."
        note(f"{where}: the password in {key} will cross the network in clear. {advice}")
    build.compile_source(source, path.name, "armv6m")
    return source
