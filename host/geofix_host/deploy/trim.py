"""Leaves out of the library's source what a build has no use for, as every name takes RAM."""

import re

from geofix._viper import without_viper

_FOR_TYPE_CHECKERS = re.compile(r"^TYPE_CHECKING = False\nif TYPE_CHECKING:\n(\n| .*\n)*", re.M)
_FOR_THE_TWIN = re.compile(r"^ *from geofix\._viper import .*\n", re.M)
_SHARED_CONSTANT = re.compile(r"^(([A-Z]\w*) = const\(\d+\))( *#.*)?\n", re.M)
_PRIVATE_IMPORT = re.compile(r"^from geofix\.(\w+)\.(_\w+) import (\([^)]*\)|[\w, ]+)\n", re.M)
_PRIVATE_PATH = re.compile(r"\w+/_[a-z]")


def trimmed(sources: dict[str, str], native: bool) -> dict[str, str]:
    """Modules' text by path, for a build with viper or for the plain twin."""
    result = {}
    for path, source in sources.items():
        source = _FOR_TYPE_CHECKERS.sub("", source)
        # The compiler knows const, viper and its casts by their spelling.
        source = _FOR_THE_TWIN.sub("", source) if native else without_viper(source)
        if _PRIVATE_PATH.match(path):
            source = _SHARED_CONSTANT.sub(lambda found: _never_stored(found[1]), source)
        result[path] = _PRIVATE_IMPORT.sub(lambda found: _import(found, sources), source)
    return result


def _never_stored(definition: str) -> str:
    """The compiler still puts the constant's value wherever it is used."""
    return f"if False: {definition}\n"


def _import(statement: re.Match[str], sources: dict[str, str]) -> str:
    """With a copy of each constant in place of importing it."""
    package, module, listed = statement.groups()
    found = _SHARED_CONSTANT.finditer(sources[f"{package}/{module}.py"])
    constants = {each[2]: _never_stored(each[1]) for each in found}
    names = re.findall(r"\w[\w ]*", listed)
    others = ", ".join(name for name in names if name not in constants)
    kept = f"from geofix.{package}.{module} import {others}\n" if others else ""
    return kept + "".join(constants.get(name, "") for name in names)
