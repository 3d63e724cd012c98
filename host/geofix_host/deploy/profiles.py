"""Board files: finding them, and catching their mistakes before a board has to."""

import ast
import difflib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from geofix.precise._forms import llh_from_text
from geofix.receiver import Decoder
from geofix_host.deploy import build
from geofix_host.errors import GeofixError
from geofix_host.readers import text

_INSTALLED = Path(__file__).parents[2] / "geofix_boards"
_IN_CHECKOUT = Path(__file__).parents[3] / "boards"
_REQUIRED = ("UART", "TX", "RX")
_HOOKS = ("power_up", "set_up_receiver", "make_display")


def _whole(low: int, high: int) -> Callable[[Any], bool]:
    return lambda value: type(value) is int and low <= value <= high


def _is_pin(value: Any) -> bool:
    return _whole(0, 255)(value) or isinstance(value, str)


_PIN = ("a pin", _is_pin)
_OPTIONAL_PIN = ("a pin or None", lambda value: value is None or _is_pin(value))
_RULES: dict[str, tuple[str, Callable[[Any], object]]] = {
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
}


def built_in() -> dict[str, Path]:
    folder = _IN_CHECKOUT if (_IN_CHECKOUT / "tbeam.py").exists() else _INSTALLED
    return {path.stem.replace("_", "-"): path for path in sorted(folder.glob("*.py"))}


def settings(source: str) -> dict[str, Any]:
    """The file's plain values, without running it. One that is worked out is Ellipsis."""
    found: dict[str, Any] = {}
    for statement in ast.parse(source).body:
        if not isinstance(statement, ast.Assign | ast.AnnAssign) or not statement.value:
            continue
        for target in getattr(statement, "targets", None) or [statement.target]:  # type: ignore[union-attr]
            names = target.elts if isinstance(target, ast.Tuple) else [target]
            values = [...] * len(names)
            with suppress(ValueError, TypeError):
                value = ast.literal_eval(statement.value)
                values = list(value) if isinstance(target, ast.Tuple) else [value]
            found |= {getattr(name, "id", ""): v for name, v in zip(names, values, strict=False)}
    return found


def _check(name: str, given: dict[str, Any]) -> None:
    for key in _REQUIRED + ("SCL",) * (given.get("SDA") is not None):
        if given.get(key) is None:
            raise GeofixError(f"{name} does not set {key}: start from a copy of a built-in board")
    for key, value in given.items():
        if key not in _RULES and key not in _HOOKS and not key.startswith("_"):
            if meant := difflib.get_close_matches(key.upper(), _RULES, 1, 0.8):
                raise GeofixError(
                    f"{name} sets {key}: write {meant[0]}, or begin a name of your own with _"
                )
        elif key in _RULES and value is not ...:
            wanted, suits = _RULES[key]
            with suppress(ValueError, TypeError):
                if suits(value):
                    continue
            raise GeofixError(f"{name}: {key} is {value!r}, and must be {wanted}")


def load(name: str) -> str:
    """The source of a built-in board, or of a user's file."""
    known = built_in()
    path = known.get(name, Path(name))
    if not path.is_file():
        raise GeofixError(f"there is no board or file {name!r}: the boards are {', '.join(known)}")
    data = path.read_bytes()
    wide = text.wide_encoding(data)
    source = "".join(text.lines(name, text.as_utf8([data], wide) if wide else [data]))
    try:
        given = settings(source)
    except (SyntaxError, ValueError) as error:
        raise GeofixError(f"{name} is not Python: {error}") from error
    _check(name, given)
    build.compile_source(source, path.name, "armv6m")
    return source
