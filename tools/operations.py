"""Turns a one-step method's Python into a list of float operations, which know no CPU.

It translates the little that those functions use: arithmetic, comparisons, `if`, loops over the
ellipsoid's terms, and calls, which it writes out in place. `raise` makes the machine code give up,
and the Python then says why. A value is worked out in one register, and variables are on the stack.
"""

import ast
import inspect
import math
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import mpmath

FRAME_WORDS = 29  # for variables. Thumb reaches 32 words of a frame, and its loop needs three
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
    """Where a float is: a word of the "frame", the "constants", the "terms" or the "out"."""

    area: str
    index: int


@dataclass(frozen=True)
class Operation:
    """There are two registers. A result is left in the first.

    load, load_second, store    move a float between `place` and a register
    add, sub, mul, div, atan2   of the first register and the second
    sqrt, negate                of the first
    <, <=, >, >=, !=            jump to `label` if the comparison of the two comes out as `wanted`
    jump, label, give_up        the last leaves this point and the rest to the Python
    note                        a line of the source, in `label`
    """

    name: str
    place: Place | None = None
    label: str = ""
    wanted: bool = True


@dataclass(frozen=True)
class Program:
    """For one point, whose x, y and z are the frame's first three words."""

    operations: list[Operation]
    constants: list[float]


def as_places(terms: Any, indexes: Iterator[int]) -> Any:
    if isinstance(terms, tuple):
        return tuple(as_places(each, indexes) for each in terms)
    return Place("terms", next(indexes))


def constants_source(constants: list[float]) -> str:
    """As bytes, because a board may misread the last digit of a float's text."""
    lines = ""
    for value in constants:
        escapes = "".join(f"\\x{byte:02x}" for byte in struct.pack("<f", value))
        lines += f'    b"{escapes}"  # {value:.9g}\n'
    return f"CONSTANTS = (\n{lines})"


def translate(function: Callable[..., Any], ell: object, has_atan2: bool) -> Program:
    """`ell` stands for the ellipsoid, with a Place for each of its terms."""
    return _Translator(has_atan2).program(function, ell)


class _Translator:
    def __init__(self, has_atan2: bool) -> None:
        self._has_atan2 = has_atan2
        self._operations: list[Operation] = []
        self._constants: list[float] = []
        self._slots = 0
        self._labels = count(1)

    def program(self, function: Callable[..., Any], ell: object) -> Program:
        self._inline(function, [*(self._new_slot() for _ in "xyz"), ell])
        targets = {each.label for each in self._operations if each.name != "label"}
        used = [each for each in self._operations if each.name != "label" or each.label in targets]
        return Program(used, self._constants)

    def _emit(self, name: str, place: Place | None = None, label: str = "") -> None:
        self._operations.append(Operation(name, place, label))

    def _new_slot(self) -> Place:
        assert self._slots < FRAME_WORDS, "too many variables"
        self._slots += 1
        return Place("frame", self._slots - 1)

    def _new_label(self) -> str:
        return f"L{next(self._labels)}"

    def _known(self, node: ast.expr, scope: Scope) -> Any:
        """What needs no arithmetic: a Place, or a function, tuple or flag. Otherwise None."""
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
        if isinstance(value, bool) or not isinstance(value, int | float):
            return value
        if value not in self._constants:
            self._constants.append(value)
        return Place("constants", self._constants.index(value))

    def _stored(self, node: ast.expr, scope: Scope) -> Any:
        """As `_known`, but a value that needs arithmetic is put in a new slot."""
        if (known := self._known(node, scope)) is not None:
            return known
        self._evaluate(node, scope)
        self._emit("store", slot := self._new_slot())
        return slot

    def _load_both(self, left: ast.expr, right: ast.expr, scope: Scope) -> None:
        slots, second = self._slots, self._stored(right, scope)
        self._evaluate(left, scope)
        self._emit("load_second", second)
        self._slots = slots

    def _evaluate(self, node: ast.expr, scope: Scope) -> None:
        match node:
            case _ if place := self._known(node, scope):
                self._emit("load", place)
            case ast.BinOp():
                self._load_both(node.left, node.right, scope)
                self._emit(_OPERATORS[type(node.op)])
            case ast.UnaryOp(op=ast.USub()):
                self._evaluate(node.operand, scope)
                self._emit("negate")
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
            self._emit("sqrt")
        elif function is math.atan2 and self._has_atan2:
            self._load_both(arguments[0], arguments[1], scope)
            self._emit("atan2")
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
        if self._operations[-1] == Operation("jump", label=scope["<end>"]):
            self._operations.pop()
        self._emit("label", label=scope["<end>"])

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
                self._emit("label", label=after)
            case _:
                self._load_both(test, ast.Constant(0.0), scope)
                self._branch("!=", wanted, label)

    def _branch(self, comparison: str, wanted: bool, label: str) -> None:
        self._operations.append(Operation(comparison, label=label, wanted=wanted))

    def _choose(self, test: ast.expr, then: Any, otherwise: Any, scope: Scope) -> None:
        second, end = self._new_label(), self._new_label()
        self._jump_if(False, test, second, scope)
        then()
        if otherwise:
            self._emit("jump", label=end)
            self._emit("label", label=second)
            otherwise()
        self._emit("label", label=end if otherwise else second)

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
            self._emit("store", scope[target.id])

    def _bind(self, target: Any, terms: tuple[Any, ...], scope: Scope) -> None:
        if isinstance(target, ast.Name):
            scope[target.id] = terms
        else:
            scope |= zip((name.id for name in target.elts), terms, strict=True)

    def _run(self, statements: list[ast.stmt], scope: Scope) -> None:
        for node in statements:
            self._emit("note", label=ast.unparse(node).splitlines()[0])
            self._run_one(node, scope)

    def _run_one(self, node: ast.stmt, scope: Scope) -> None:
        match node:
            case ast.Assign(targets=[target]):
                self._assign(target, node.value, scope)
            case ast.AugAssign():
                self._assign(node.target, ast.BinOp(node.target, node.op, node.value), scope)
            case ast.If(test=ast.Name(id=flag)) if isinstance(scope[flag], bool):
                self._run(node.body if scope[flag] else node.orelse, scope)
            case ast.If():
                otherwise = node.orelse and (lambda: self._run(node.orelse, scope))
                self._choose(node.test, lambda: self._run(node.body, scope), otherwise, scope)
            case ast.For():
                for row in self._known(node.iter, scope):
                    self._bind(node.target, row, scope)
                    self._run(node.body, scope)
            case ast.Raise():
                self._emit("give_up")
            case ast.Return(value=ast.Tuple(elts=results)):
                for index, result in enumerate(results):
                    self._evaluate(result, scope)
                    self._emit("store", Place("out", index))
            case ast.Return(value=ast.expr() as result):
                self._evaluate(result, scope)
                self._emit("jump", label=scope["<end>"])
            case _:
                raise NotImplementedError(ast.unparse(node))
