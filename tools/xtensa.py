"""Float arithmetic on the FPU of an ESP32 or an S3, from a list of operations.

Stock firmware has no assembler, but it loads any machine code that a .mpy file calls viper. It
calls that code as C's `f(self, n_args, n_kw, args)`, so the array of arguments arrives in a5.

a1 points to the stack's frame, a2 to the point, a3 to its results, and a5 to the numbers. a4 is the
count of points, and a6 how many are done. The two registers of the operations are f0 and f1.
f6 is 1, f7 is 1/2, and a8 and a9 are the two guesses. f2, f3, a7 and b0 are scratch.
"""

import struct
from collections.abc import Iterator

from operations import FRAME_WORDS, Program, constants_source
from xtensa_assembler import assemble

from geofix_host.compiler.build import compile_source

_ITEMS = 12  # where an array object has the address of its items
_OUT = 4 * FRAME_WORDS  # the results wait here, after the variables
_FRAME_BYTES = _OUT + 12 + 32  # the CPU may spill registers into a frame's last 32 bytes

# The FPU has no whole division or root, and QEMU lacks its instructions for a first guess. But a
# float's bits, as an integer, are close to its logarithm, so a subtraction makes a guess as well.
_RECIPROCAL_GUESS, _ROOT_GUESS = struct.unpack("<2f", struct.pack("<2I", 0x7EF311C7, 0x5F3759DF))
_OWN_CONSTANTS = [1.0, 0.5, _RECIPROCAL_GUESS, _ROOT_GUESS]
_BEFORE = [
    f"entry a1, {_FRAME_BYTES}",
    *("l32i a2, a5, 0", f"l32i a2, a2, {_ITEMS}"),
    *("l32i a3, a5, 4", f"l32i a3, a3, {_ITEMS}"),
    *("l32i a4, a5, 8", "srli a4, a4, 1"),  # a small integer n is held as 2 n + 1
    *("l32i a5, a5, 12", f"l32i a5, a5, {_ITEMS}"),
    *("lsi f6, a5, 0", "lsi f7, a5, 4", "l32i a8, a5, 8", "l32i a9, a5, 12"),  # _OWN_CONSTANTS
    "movi a6, 0",
    *("NEXT:", "blt a6, a4, POINT"),
    *("DONE:", "add a2, a6, a6", "addi a2, a2, 1", "retw"),
    "POINT:",
    *(line for at in (0, 4, 8) for line in (f"l32i a7, a2, {at}", f"s32i a7, a1, {at}")),
]
_AFTER = [
    # Dividing by less than 1e-38 can give NaN here, so such a point is left to the Python.
    *(f"lsi f{axis}, a1, {_OUT + 4 * axis}" for axis in range(3)),
    *("add.s f3, f0, f1", "add.s f3, f3, f2", "sub.s f3, f3, f3", "oeq.s b0, f3, f3"),
    *("bt b0, FINITE", "j DONE", "FINITE:"),
    *(f"ssi f{axis}, a3, {4 * axis}" for axis in range(3)),
    *("addi a2, a2, 12", "addi a3, a3, 12", "addi a6, a6, 1", "j NEXT"),
]
# madd.s and msub.s round only once, so the last step of each gets the last bit right.
_DIVIDE = [
    *("rfr a7, f1", "sub a7, a8, a7", "wfr f2, a7"),  # r is 1 / d, within an eighth
    *("mov.s f3, f6", "msub.s f3, f1, f2", "madd.s f2, f2, f3") * 3,  # r += r (1 - d r)
    "mov.s f3, f0",
    *("mul.s f0, f3, f2", "msub.s f3, f1, f0", "madd.s f0, f3, f2"),  # q = n r; q += (n - d q) r
]
_ROOT = [
    *("rfr a7, f0", "srli a7, a7, 1", "sub a7, a9, a7", "wfr f2, a7"),  # 1 / root, within 4%
    *("mov.s f1, f0", "mul.s f0, f1, f2", "mul.s f2, f2, f7"),  # g is the root, and h is 1 / 2 g
    # Goldschmidt's step: e = 1/2 - g h; g += g e; h += h e
    *("mov.s f3, f7", "msub.s f3, f0, f2", "madd.s f0, f0, f3", "madd.s f2, f2, f3") * 2,
    *("msub.s f1, f0, f0", "madd.s f0, f1, f2"),  # g += (x - g g) h
]
_ARITHMETIC = {name: [f"{name}.s f0, f0, f1"] for name in ("add", "sub", "mul")}
_ARITHMETIC |= {"div": _DIVIDE, "sqrt": _ROOT, "negate": ["neg.s f0, f0"], "note": []}
_MOVES = {"load": "lsi f0", "load_second": "lsi f1", "store": "ssi f0"}
_FLOW = {"jump": "j {}", "label": "{}:", "give_up": "j DONE"}
# For each comparison, an instruction and the value of b0 when it holds. NaN fails all but the last.
_COMPARISONS = {
    "<": ("olt.s b0, f0, f1", True),
    "<=": ("ole.s b0, f0, f1", True),
    ">": ("olt.s b0, f1, f0", True),
    ">=": ("ole.s b0, f1, f0", True),
    "!=": ("oeq.s b0, f0, f1", False),
}

_MODULE = """\
{constants}
@micropython.viper
def type_code(array: ptr8) -> int:
    return array[4]
@micropython.viper
def solve(xyz, out, count, numbers):
    pass
"""
_VIPER = 2  # the kind of a function, in the low bits of its header in a .mpy file
_NO_FLAGS = b"\0"


def _body(program: Program) -> Iterator[str]:
    constants_at = 4 * len(_OWN_CONSTANTS)
    bases = {"frame": ("a1", 0), "out": ("a1", _OUT), "constants": ("a5", constants_at)}
    bases["terms"] = ("a5", constants_at + 4 * len(program.constants))
    for number, operation in enumerate(program.operations):
        name, place = operation.name, operation.place
        if name in _FLOW:
            yield _FLOW[name].format(operation.label)
        elif name in _COMPARISONS:  # round a plain jump, because a branch reaches only 128 bytes
            comparison, if_it_holds = _COMPARISONS[name]
            stay = "bf" if if_it_holds == operation.wanted else "bt"
            yield from (comparison, f"{stay} b0, N{number}", f"j {operation.label}", f"N{number}:")
        elif place:
            register, first = bases[place.area]
            yield f"{_MOVES[name]}, {register}, {first + 4 * place.index}"
        else:
            yield from _ARITHMETIC[name]


def listing(program: Program) -> list[str]:
    """`solve`, with a loop that runs the program for each point."""
    return [*_BEFORE, *_body(program), *_AFTER]


def _viper_header(code_bytes: int) -> bytes:
    """A number in a .mpy file has seven bits to a byte, and the top bit says that more follow."""
    number = code_bytes << 3 | _VIPER
    groups = [number >> shift & 0x7F for shift in range(0, number.bit_length(), 7)]
    return bytes([group | 0x80 for group in reversed(groups[1:])] + groups[:1])


def module(method: str, program: Program) -> bytes:
    """A .mpy file by mpy-cross, whose last function is replaced by ours."""
    source = _MODULE.format(constants=constants_source(_OWN_CONSTANTS + program.constants))
    compiled = compile_source(source, f"geofix/_unboxed/{method}_xtensa.py", "xtensawin")
    before_flags = compiled[: -len(_NO_FLAGS)]
    (head,) = (
        before_flags[:-size].removesuffix(_viper_header(size))
        for size in range(1, len(before_flags))
        if before_flags[:-size].endswith(_viper_header(size))
    )
    code = assemble(listing(program))
    code += bytes(-len(code) % 4)  # instruction RAM is written a word at a time
    return head + _viper_header(len(code)) + code + _NO_FLAGS
