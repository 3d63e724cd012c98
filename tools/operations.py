"""Writes firmware/geofix/_unboxed/*_rom.py and *_fpu.py from the one-step methods' Python.

It translates the little that those functions use: arithmetic, comparisons, `if`, loops over the
ellipsoid's terms, and calls, which it writes out in place. `raise` makes the assembler give up,
and the Python then says why. A value is worked out in one register, and variables are on the stack.
"""

import ast
import inspect
import math
import runpy
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import mpmath
from thumb import FPU, FRAME_WORDS, ROM, Arithmetic, frame

from geofix.ellipsoid import WGS84

FOLDER = Path(__file__).parents[1] / "firmware/geofix/_unboxed"
_METHODS = {"halley": "_terms", "newton": "_terms", "bowring": "_toms_terms"}
_OPERATORS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
Scope = dict[str, Any]

_TAN_22_5 = math.tan(math.pi / 8)
_RIGHT_ANGLE, _HALF_A_RIGHT_ANGLE = math.pi / 2, math.pi / 4
# A Chebyshev fit of (atan(t) / t - 1) / t^2, good to 3e-8 radian. Floats near 1 are 6e-8 apart.
_T3, _T5, _T7, _T9 = map(
    float,
    mpmath.chebyfit(
        lambda t2: (mpmath.atan(t2**0.5) / t2**0.5 - 1) / t2, [0, _TAN_22_5**2], 4, asc=True
    ),
)


def arctangent(y: float, x: float) -> float:
    """atan2 for an FPU, which has none of its own. The methods never give it a negative x."""
    size = -y if y < 0.0 else y
    if size <= _TAN_22_5 * x:
        base, t = 0.0, size / x
    elif x <= _TAN_22_5 * size:
        base, t = _RIGHT_ANGLE, -x / size
    else:
        base, t = _HALF_A_RIGHT_ANGLE, (size - x) / (size + x)
    t2 = t * t
    angle = (((t2 * _T9 + _T7) * t2 + _T5) * t2 + _T3) * t2 * t + t + base
    return -angle if y < 0.0 else angle


@dataclass(frozen=True)
class Place:
    """Where a float is: a word of the stack's frame, of the terms, or of the constants."""

    area: str
    index: int


def _as_places(terms: Any, indexes: Iterator[int]) -> Any:
    if isinstance(terms, tuple):
        return tuple(_as_places(each, indexes) for each in terms)
    return Place("terms", next(indexes))


class Translator:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.lines: list[tuple[str, Place | None]] = []
        self.constants: list[float] = []
        self._slots = 0
        self._labels = count(1)

    def method(self, function: Callable[..., Any], ell: object) -> None:
        """x, y and z are in the first three slots."""
        arguments = [self._new_slot() for _ in range(3)]
        self._inline(function, [*arguments, ell])

    def _emit(self, *lines: str, place: Place | None = None) -> None:
        self.lines += [(line, place) for line in lines]

    def _new_slot(self) -> Place:
        self._slots += 1
        return Place("frame", self._slots - 1)

    def _new_label(self) -> str:
        return f"L{next(self._labels)}"

    def _known(self, node: ast.expr, scope: Scope) -> Any:
        """What needs no arithmetic: a Place, or a function or tuple. Otherwise None."""
        match node:
            case ast.Constant() | ast.UnaryOp(op=ast.USub(), operand=ast.Constant()):
                value = ast.literal_eval(node)
            case ast.Name():
                value = scope[node.id]
            case ast.Attribute():
                value = getattr(self._known(node.value, scope), node.attr)
            case ast.BoolOp(op=ast.Or()):  # terms that are worked out on first use
                value = self._known(node.values[0], scope)
            case _:
                return None
        if not isinstance(value, int | float):
            return value
        if value not in self.constants:
            self.constants.append(value)
        return Place("constants", self.constants.index(value))

    def _stored(self, node: ast.expr, scope: Scope) -> Any:
        """As `_known`, but a value that needs arithmetic is put in a new slot."""
        if (known := self._known(node, scope)) is not None:
            return known
        self._evaluate(node, scope)
        self._emit(self.arithmetic.store, place=(slot := self._new_slot()))
        return slot

    def _load_both(self, left: ast.expr, right: ast.expr, scope: Scope) -> None:
        slots, second = self._slots, self._stored(right, scope)
        self._evaluate(left, scope)
        self._emit(self.arithmetic.load_second, place=second)
        self._slots = slots

    def _evaluate(self, node: ast.expr, scope: Scope) -> None:
        match node:
            case _ if place := self._known(node, scope):
                self._emit(self.arithmetic.load, place=place)
            case ast.BinOp():
                self._load_both(node.left, node.right, scope)
                self._emit(*self.arithmetic.operations[_OPERATORS[type(node.op)]])
            case ast.UnaryOp(op=ast.USub()):
                self._evaluate(node.operand, scope)
                self._emit(*self.arithmetic.operations["negate"])
            case ast.IfExp():
                self._choose(
                    node.test,
                    lambda: self._evaluate(node.body, scope),
                    lambda: self._evaluate(node.orelse, scope),
                    scope,
                )
            case ast.Call():
                self._call(self._known(node.func, scope), node.args, scope)
            case _:
                raise NotImplementedError(ast.unparse(node))

    def _call(self, function: Any, arguments: list[ast.expr], scope: Scope) -> None:
        if function is math.sqrt:
            self._evaluate(arguments[0], scope)
            self._emit(*self.arithmetic.operations["sqrt"])
        elif function is math.atan2 and "atan2" in self.arithmetic.operations:
            self._load_both(arguments[0], arguments[1], scope)
            self._emit(*self.arithmetic.operations["atan2"])
        else:
            slots, values = self._slots, [self._stored(each, scope) for each in arguments]
            self._inline(arctangent if function is math.atan2 else function, values)
            self._slots = slots

    def _inline(self, function: Any, values: list[Any]) -> None:
        definition: Any = ast.parse(inspect.getsource(function)).body[0]
        names = [argument.arg for argument in definition.args.args]
        scope = function.__globals__ | dict(zip(names, values, strict=True))
        scope |= {"<end>": self._new_label(), "<own>": {}}
        self._run(definition.body[bool(ast.get_docstring(definition)) :], scope)
        if self.lines[-1][0] == f"b({scope['<end>']})":
            self.lines.pop()
        self._emit(f"label({scope['<end>']})")

    def _jump_if(self, wanted: bool, test: ast.expr, label: str, scope: Scope) -> None:
        match test:
            case ast.UnaryOp(op=ast.Not()):
                self._jump_if(not wanted, test.operand, label, scope)
            case ast.Compare(ops=[operator]):
                self._load_both(test.left, test.comparators[0], scope)
                self._branch(_COMPARISONS[type(operator)], wanted, label)
            case ast.Compare(ops=[first, second], comparators=[middle, last]):
                both = (
                    ast.Compare(test.left, [first], [middle]),
                    ast.Compare(middle, [second], [last]),
                )
                self._jump_if(wanted, ast.BoolOp(ast.And(), [*both]), label, scope)
            case ast.BoolOp(values=[one, other]):
                decisive, after = isinstance(test.op, ast.Or), self._new_label()
                self._jump_if(decisive, one, label if decisive == wanted else after, scope)
                self._jump_if(wanted, other, label, scope)
                self._emit(f"label({after})")
            case _:
                self._load_both(test, ast.Constant(0.0), scope)
                self._branch("!=", wanted, label)

    def _branch(self, comparison: str, wanted: bool, label: str) -> None:
        self._emit(*self.arithmetic.branch(comparison, wanted, label, self._new_label()))

    def _choose(self, test: ast.expr, then: Any, otherwise: Any, scope: Scope) -> None:
        second, end = self._new_label(), self._new_label()
        self._jump_if(False, test, second, scope)
        then()
        if otherwise:
            self._emit(f"b({end})", f"label({second})")
            otherwise()
        self._emit(f"label({end if otherwise else second})")

    def _assign(self, target: Any, value: ast.expr, scope: Scope) -> None:
        known = self._known(value, scope)
        if isinstance(known, tuple):
            self._bind(target, known, scope)
        elif isinstance(value, ast.Tuple):  # the methods swap nothing, so one by one will do
            for pair in zip(target.elts, value.elts, strict=True):
                self._assign(*pair, scope)
        else:
            self._evaluate(value, scope)
            if target.id not in scope["<own>"]:
                scope[target.id] = scope["<own>"][target.id] = self._new_slot()
            self._emit(self.arithmetic.store, place=scope[target.id])

    def _bind(self, target: Any, terms: tuple[Any, ...], scope: Scope) -> None:
        scope |= zip((name.id for name in target.elts), terms, strict=True)

    def _run(self, statements: list[ast.stmt], scope: Scope) -> None:
        for node in statements:
            self._emit(f"# {ast.unparse(node).splitlines()[0]}"[:95])
            self._run_one(node, scope)

    def _run_one(self, node: ast.stmt, scope: Scope) -> None:
        match node:
            case ast.Assign(targets=[target]):
                self._assign(target, node.value, scope)
            case ast.AugAssign():
                self._assign(node.target, ast.BinOp(node.target, node.op, node.value), scope)
            case ast.If():
                otherwise = node.orelse and (lambda: self._run(node.orelse, scope))
                self._choose(node.test, lambda: self._run(node.body, scope), otherwise, scope)
            case ast.For():
                for row in self._known(node.iter, scope):
                    self._bind(node.target, row, scope)
                    self._run(node.body, scope)
            case ast.Raise():
                self._emit("bl(DONE)")
            case ast.Return(value=ast.Tuple(elts=results)):
                for index, result in enumerate(results):
                    self._evaluate(result, scope)
                    self._emit(self.arithmetic.store, place=Place("out", index))
            case ast.Return(value=ast.expr() as result):
                self._evaluate(result, scope)
                self._emit(f"b({scope['<end>']})")
            case _:
                raise NotImplementedError(ast.unparse(node))

    def body(self) -> Iterator[str]:
        """The constants come first among the numbers, and then the terms."""
        bases = {"frame": ("r4", 0), "out": ("r6", 0), "constants": ("r5", 0)}
        bases["terms"] = ("r5", len(self.constants))
        jumps = "".join(line for line, _ in self.lines if line.startswith("b"))
        for line, place in self.lines:
            if place:
                register, first = bases[place.area]
                most = FRAME_WORDS if place.area == "frame" else self.arithmetic.words_in_reach
                assert first + place.index < most, "too many values"
                yield line.format(f"[{register}, {4 * (first + place.index)}]")
            elif not line.startswith("label") or line.removeprefix("label") in jumps:
                yield line


def _literal(value: float) -> str:
    """As bytes, because a board may misread the last digit of a float's text."""
    escapes = "".join(f"\\x{byte:02x}" for byte in struct.pack("<f", value))
    return f'    b"{escapes}"  # {value:.9g}\n'


def source(method: str, arithmetic: Arithmetic) -> str:
    with patch("geofix._floats.SINGLE", True):
        module = runpy.run_path(str(FOLDER.with_name(f"{method}.py")))
    module["ecef2geodetic"](7e6, 0, 0)  # which works out its terms
    terms = _as_places(getattr(WGS84, _METHODS[method]), count())
    translator = Translator(arithmetic)
    translator.method(module["ecef2geodetic"], SimpleNamespace(**{_METHODS[method]: terms}))
    constants = "".join(map(_literal, translator.constants))
    return frame(method, arithmetic, constants, translator.body())


def generated() -> dict[Path, str]:
    """The files as they should be."""
    return {
        FOLDER / f"{method}_{arithmetic.name}.py": source(method, arithmetic)
        for method in _METHODS
        for arithmetic in (ROM, FPU)
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
