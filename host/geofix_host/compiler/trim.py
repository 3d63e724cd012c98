"""The two things that a build leaves out of the source. Every other line keeps its number."""

import ast
from collections.abc import Iterable


def without_type_checking(source: str) -> str:
    """`if TYPE_CHECKING:` never runs on a board, but each name in it would take RAM."""
    blocks = (
        node
        for node in ast.parse(source).body
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
        if not node.orelse
    )
    return _blanked(source, blocks)


def without_viper(source: str) -> str:
    """The plain twin: the same functions, as bytecode."""
    decorators = (
        decorator
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.FunctionDef)
        for decorator in node.decorator_list
        if ast.unparse(decorator) == "micropython.viper"
    )
    return _blanked(source, decorators)


def _blanked(source: str, nodes: Iterable[ast.stmt | ast.expr]) -> str:
    lines = source.split("\n")
    for node in nodes:
        for index in range(node.lineno - 1, node.end_lineno or node.lineno):
            lines[index] = ""
    return "\n".join(lines)
