"""Joins the modules that a package always loads into its `__init__`, as each module takes RAM."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator

_INIT = "/__init__.py"
_PRIVATE = r"(geofix\.\w+)\.(_\w+)"
_LOADS = re.compile(rf'(?:from |load\("){_PRIVATE}')
_IMPORTS = re.compile(rf"(?<=from ){_PRIVATE}(?= import)")


def joined(sources: dict[str, str]) -> dict[str, str]:
    """Modules' text by path, as given, but fewer. Imports from those that went are redirected."""
    left = dict(sources)

    def flattened(package: str, source: str) -> Iterator[str]:
        for statement in _statements(source):
            loads = _LOADS.match(statement)
            if not loads or loads[1] != package:
                yield statement
            elif _path(loads) in left:
                yield from flattened(package, left.pop(_path(loads)))

    for path in sources:
        if path.endswith(_INIT):
            package = "geofix." + path.removesuffix(_INIT)
            left[path] = "".join(dict.fromkeys(flattened(package, left[path])))
            _refuse_clashes(package, left[path])
    return {
        path: _IMPORTS.sub(lambda name: name[0] if _path(name) in left else name[1], source)
        for path, source in left.items()
    }


def _path(module: re.Match[str]) -> str:
    return f"{module[1].removeprefix('geofix.')}/{module[2]}.py"


def _statements(source: str) -> Iterator[str]:
    # As written: ast.unparse puts brackets into `a, b = c, d`, and MicroPython then allocates.
    lines = source.splitlines(keepends=True)
    for node in ast.parse(source).body:
        first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
        yield "".join(lines[first - 1 : node.end_lineno])


def _refuse_clashes(package: str, source: str) -> None:
    meanings = defaultdict(set)
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            meanings[node.name].add(str(node.lineno))
        elif isinstance(node, ast.Import | ast.ImportFrom):
            for each in node.names:
                meanings[each.asname or each.name].add(f"{getattr(node, 'module', '')}.{each.name}")
        else:
            for part in ast.walk(node):
                if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store):
                    meanings[part.id].add(str(node.lineno))
    if clashes := [name for name, each in meanings.items() if len(each) > 1]:
        raise ValueError(f"two modules of {package} define {', '.join(clashes)}: rename one")
