"""Float arithmetic in MicroPython's Thumb assembler, from a list of operations.

r4 points to the stack's frame, r5 to the numbers, r6 to the point's results, and r7 to the ROM's
table. A result is left in r0 or s0, and an operation's second value goes in r1 or s1.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from operations import Program, constants_source

_LONGEST_NOTE = 93  # so that its line is no wider than any other
# The places of the RP2040's routines in its ROM's table of single-precision functions.
_ROUTINES = {"add": 0, "sub": 4, "mul": 8, "div": 12, "sqrt": 24, "compare": 84, "atan2": 88}
# For each comparison, the condition when it holds and when it fails. On an FPU, NaN fails.
_AFTER_CMP = {"<": "lt ge", "<=": "le gt", ">": "gt le", ">=": "ge lt", "!=": "ne eq"}
_AFTER_VCMP = _AFTER_CMP | {"<": "mi pl", "<=": "ls hi"}


@dataclass(frozen=True)
class Arithmetic:
    name: str
    where: str
    words_in_reach: int  # of a load
    operations: dict[str, list[str]]  # those that move a float have a place for its address
    branch: Callable[[str, bool, str, str], list[str]]
    before: list[str]
    routines: list[str]


def _rom_branch(comparison: str, wanted: bool, label: str, after: str) -> list[str]:
    """Round a plain jump, because a conditional one reaches only 256 bytes."""
    opposite = _AFTER_CMP[comparison].split()[wanted]
    return ["bl(COMPARE)", "cmp(r0, 0)", f"b{opposite}({after})", f"b({label})", f"label({after})"]


def _fpu_branch(comparison: str, wanted: bool, label: str, after: str) -> list[str]:
    condition = _AFTER_VCMP[comparison].split()[not wanted]
    return ["vcmp(s0, s1)", "vmrs(APSR_nzcv, FPSCR)", f"b{condition}_w({label})"]


ROM = Arithmetic(
    "rom",
    "the RP2040's boot ROM",
    32,
    {"load": ["ldr(r0, {})"], "load_second": ["ldr(r1, {})"], "store": ["str(r0, {})"]}
    | {name: [f"bl({name.upper()})"] for name in _ROUTINES}
    | {"negate": ["mov(r1, 1)", "lsl(r1, r1, 31)", "eor(r0, r1)"]},
    _rom_branch,
    [
        "# The ROM finds a table by its two letters: SF is the single-precision functions.",
        *("mov(r2, 0)", "ldrh(r0, [r2, 0x16])", "ldrh(r3, [r2, 0x18])"),
        *("mov(r1, 0x46)", "lsl(r1, r1, 8)", "add(r1, 0x53)", "bl(CALL)", "mov(r7, r0)"),
    ],
    [
        *("label(CALL)", "bx(r3)"),
        *(
            line
            for name, offset in _ROUTINES.items()
            for line in (f"label({name.upper()})", f"ldr(r3, [r7, {offset}])", "bx(r3)")
        ),
    ],
)
FPU = Arithmetic(
    "fpu",
    "a Cortex-M's FPU",
    256,
    {"load": ["vldr(s0, {})"], "load_second": ["vldr(s1, {})"], "store": ["vstr(s0, {})"]}
    | {name: [f"v{name}(s0, s0, s1)"] for name in ("add", "sub", "mul", "div")}
    | {"sqrt": ["vsqrt(s0, s0)"], "negate": ["vneg(s0, s0)"]},
    _fpu_branch,
    [],
    [],
)

_FLOW = {"jump": "b({})", "label": "label({})", "give_up": "bl(DONE)", "note": "# {}"}

_FILE = '''\
"""{method}.py on {where}. tools/make_assembler.py writes this."""

import micropython

{constants}


@micropython.asm_thumb
def type_code(r0):
    # Of the array at that address. Python has no way to ask without using the heap.
    ldrb(r0, [r0, 4])


@micropython.asm_thumb
def solve(r0, r1, r2, r3):
    # The frame ends with the next point's address, the count, and how many are done.
    mov(r4, sp)
    sub(r4, 128)
    mov(sp, r4)
    str(r0, [r4, 116])
    str(r2, [r4, 120])
    mov(r6, r1)
    mov(r5, r3)
{before}    mov(r0, 0)
    label(NEXT)
    str(r0, [r4, 124])
    ldr(r1, [r4, 120])
    cmp(r0, r1)
    blt(POINT)
    bl(DONE)  # here and below, a jump that may be too far for `b`
{routines}    label(POINT)
    ldr(r3, [r4, 116])
    ldr(r0, [r3, 0])
    str(r0, [r4, 0])
    ldr(r0, [r3, 4])
    str(r0, [r4, 4])
    ldr(r0, [r3, 8])
    str(r0, [r4, 8])
    add(r3, 12)
    str(r3, [r4, 116])
{body}    add(r6, 12)
    ldr(r0, [r4, 124])
    add(r0, 1)
    bl(NEXT)
    label(DONE)
    ldr(r0, [r4, 124])
    add(r4, 128)
    mov(sp, r4)
'''


def _indented(lines: Iterable[str]) -> str:
    return "".join(f"    {line}\n" for line in lines)


def _body(program: Program, arithmetic: Arithmetic) -> Iterator[str]:
    """The constants come first among the numbers, and then the terms."""
    bases = {"frame": ("r4", 0), "out": ("r6", 0), "constants": ("r5", 0)}
    bases["terms"] = ("r5", len(program.constants))
    for number, operation in enumerate(program.operations):
        name, place = operation.name, operation.place
        if name in _FLOW:
            yield _FLOW[name].format(operation.label[:_LONGEST_NOTE])
        elif name in _AFTER_CMP:
            yield from arithmetic.branch(name, operation.wanted, operation.label, f"N{number}")
        elif place:
            register, first = bases[place.area]
            assert first + place.index < arithmetic.words_in_reach, "too many values"
            address = f"[{register}, {4 * (first + place.index)}]"
            yield from (line.format(address) for line in arithmetic.operations[name])
        else:
            yield from arithmetic.operations[name]


def source(method: str, program: Program, arithmetic: Arithmetic) -> str:
    """A whole file, with a loop that runs the program for each point."""
    return _FILE.format(
        method=method,
        where=arithmetic.where,
        constants=constants_source(program.constants),
        before=_indented(arithmetic.before),
        routines=_indented(arithmetic.routines),
        body=_indented(_body(program, arithmetic)),
    )
