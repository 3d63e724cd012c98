"""The part of ARMv6-M that viper uses: from machine code to blocks of operations, and back.

Viper tests the flags only straight after a comparison, so the two are one operation here and no
other has to keep them.
"""

import struct
from functools import cache
from itertools import product
from typing import NamedTuple

# A register such as "r0", a word of the stack such as "s12", or a signed constant.
Operand = str | int


class Op(NamedTuple):
    name: str
    out: str | None = None
    ins: tuple[Operand, ...] = ()
    targets: tuple[int, ...] = ()  # of a branch: if so, and if not


# By address, the entry being 0. Each ends in a jump, a branch named by its condition, or "return".
Blocks = dict[int, list[Op]]


class Unsupported(Exception):
    pass


REGISTERS = tuple(f"r{number}" for number in range(8))
CONDITIONS = "eq ne hs lo mi pl vs vc hi ls ge lt gt le".split()  # each beside its opposite

# Each instruction's sixteen bits, with a letter for a field. The result goes to register d or t,
# or stack word D. The operands, in this order, are: register t or a, or stack word A; register b,
# or a constant in bytes i, halfwords h or words w, or a shift n; and register c.
_FORMS = [
    ("move", "0100011000aaaddd"),
    ("move", "0000000000aaaddd"),
    ("move", "00100dddiiiiiiii"),
    ("move", "10011dddAAAAAAAA"),
    ("move", "10010aaaDDDDDDDD"),
    ("add", "0001100bbbaaaddd"),
    ("add", "0001110iiiaaaddd"),
    ("add", "00110tttiiiiiiii"),
    ("sub", "0001101bbbaaaddd"),
    ("sub", "0001111iiiaaaddd"),
    ("sub", "00111tttiiiiiiii"),
    ("lsl", "00000nnnnnaaaddd"),
    ("lsr", "00001nnnnnaaaddd"),
    ("asr", "00010nnnnnaaaddd"),
    ("lsl", "0100000010bbbttt"),
    ("lsr", "0100000011bbbttt"),
    ("asr", "0100000100bbbttt"),
    ("and", "0100000000bbbttt"),
    ("xor", "0100000001bbbttt"),
    ("or", "0100001100bbbttt"),
    ("mul", "0100001101bbbttt"),
    ("negate", "0100001001aaaddd"),
    ("compare", "0100001010bbbaaa"),
    ("compare", "00101aaaiiiiiiii"),
    ("load32", "0101100bbbaaaddd"),
    ("load32", "01101wwwwwaaaddd"),
    ("load16", "10001hhhhhaaaddd"),
    ("load8", "0101110bbbaaaddd"),
    ("load8", "01111iiiiiaaaddd"),
    ("store32", "0101000bbbaaaccc"),
    ("store32", "01100wwwwwaaaccc"),
    ("store8", "0101010bbbaaaccc"),
    ("store8", "01110iiiiiaaaccc"),
    ("stack address", "10101dddwwwwwwww"),
    ("call", "0100011110011000"),  # to r3
    ("enter", "1011010111111110"),
    ("grow stack", "101100001wwwwwww"),
    ("shrink stack", "101100000wwwwwww"),
    ("return", "1011110111111110"),
    ("padding", "1011111100000000"),
]
_OUTPUTS, _INPUTS = "dtD", "taAbihwnc"
_UNITS = {"i": 1, "n": 1, "h": 2, "w": 4}
_COMMUTATIVE = ("add", "and", "xor", "or", "mul")
_JUMP, _BRANCH, _LITERAL = 0xE000, 0xD000, 0x4800
_REACH_BYTES = 1024  # of a constant's load; a jump reaches farther
# To store at a variable index: push {r1}; lsls r1, r1, #2; str r2, [r0, r1]; pop {r1}.
_INDEXED_STORE = struct.pack("<4H", 0xB402, 0x0089, 0x5042, 0xBC02)
_PUSHED = "s256"  # out of reach, so a function that really needs it is left as it is


def signed(value: int, bits: int = 32) -> int:
    half = 1 << bits - 1
    return (value + half) % (2 * half) - half


@cache
def _operation(word: int) -> Op | None:
    for name, pattern in _FORMS:
        bits = list(zip(pattern, f"{word:016b}", strict=True))
        if any(letter in "01" and letter != bit for letter, bit in bits):
            continue
        fields: dict[str, Operand] = {}
        for letter in set(pattern) - set("01"):
            value = int("".join(bit for each, bit in bits if each == letter), 2)
            place = ("s" if letter.isupper() else "r") + str(value)
            fields[letter] = value * _UNITS[letter] if letter in _UNITS else place
        if fields.get("n") == 0:  # which means 32
            return None
        out = next((str(fields[letter]) for letter in _OUTPUTS if letter in fields), None)
        return Op(name, out, tuple(fields[letter] for letter in _INPUTS if letter in fields))
    return None


@cache
def _instruction(op: Op) -> int | None:
    orders = [op.ins, op.ins[::-1]] if op.name in _COMMUTATIVE else [op.ins]
    for pattern, ins in product((bits for name, bits in _FORMS if name == op.name), orders):
        letters = [letter for letter in _INPUTS if letter in pattern]
        operands = dict.fromkeys(_OUTPUTS, op.out or 0) | dict(zip(letters, ins, strict=True))
        word = int("".join(bit if bit == "1" else "0" for bit in pattern), 2)
        for letter in set(pattern) - set("01"):
            operand = operands[letter]
            value = int(operand[1:]) if isinstance(operand, str) else operand
            bits = value // _UNITS.get(letter, 1) % 2 ** pattern.count(letter)
            word |= bits << 15 - pattern.rindex(letter)
        # An operand of the wrong kind or size reads back as something else.
        if _operation(word) == op._replace(ins=ins):
            return word
    return None


def _is_literal(op: Op) -> bool:
    return op.name == "move" and op.out in REGISTERS and isinstance(op.ins[0], int)


def encodable(op: Op) -> bool:
    if op.name in CONDITIONS:
        op = Op("compare", None, op.ins)
    return _is_literal(op) or _instruction(op) is not None


def decode(code: bytes) -> Blocks:
    """A block for each instruction that can be reached, which leaves out padding and data."""
    blocks: Blocks = {}
    waiting = [0]
    while waiting:
        if (at := waiting.pop()) not in blocks:
            blocks[at] = _block(code, at)
            waiting += blocks[at][-1].targets
    return blocks


def _block(code: bytes, at: int) -> list[Op]:
    word, following = struct.unpack_from("<2H", code + bytes(2), at)
    onward = Op("jump", targets=(at + 2,))
    if word & 0xF800 == _JUMP:
        return [Op("jump", targets=(at + 4 + 2 * signed(word, 11),))]
    if word & 0xF800 == _LITERAL:
        (value,) = struct.unpack_from("<i", code, (at + 4 & ~3) + 4 * (word & 255))
        return [Op("move", REGISTERS[word >> 8 & 7], (value,)), onward]
    if code.startswith(_INDEXED_STORE, at):
        return [
            Op("move", _PUSHED, ("r1",)),
            Op("lsl", "r1", ("r1", 2)),
            Op("store32", None, ("r0", "r1", "r2")),
            Op("move", "r1", (_PUSHED,)),
            Op("jump", targets=(at + len(_INDEXED_STORE),)),
        ]
    if not (op := _operation(word)):
        raise Unsupported(f"instruction {word:04x}")
    if op.name == "padding":
        return [onward]
    if op.name != "compare":
        return [op] if op.name == "return" else [op, onward]
    if not _BRANCH <= following < _BRANCH + (len(CONDITIONS) << 8):
        raise Unsupported("a comparison with no branch")
    targets = (at + 6 + 2 * signed(following, 8), at + 4)
    return [Op(CONDITIONS[following >> 8 & 15], None, op.ins, targets)]


def encode(blocks: Blocks) -> bytes:
    """The instructions, then the constants that need more than a byte."""
    far: set[int] = set()  # targets out of a branch's reach, for which it hops over a jump
    while True:
        ops, starts = _laid_out(blocks, far)
        # In instructions, from the one after next. A branch with no target is such a hop.
        distances = [
            starts[op.targets[0]] - at - 2 if op.targets else 0 for at, op in enumerate(ops)
        ]
        beyond = {
            op.targets[0]
            for op, distance in zip(ops, distances, strict=True)
            if op.name in CONDITIONS and abs(distance) > 127
        }
        if not beyond:
            break
        far |= beyond

    ops += [Op("padding")] * (len(ops) % 2)
    pool = list(dict.fromkeys(op.ins[0] for op in ops if _is_literal(op) and not _instruction(op)))
    words = []
    for at, op in enumerate(ops):
        if op.name in CONDITIONS:
            words.append(_BRANCH | CONDITIONS.index(op.name) << 8 | distances[at] & 255)
        elif op.name == "jump":
            words.append(_JUMP | distances[at] & 0x7FF)
        elif (word := _instruction(op)) is not None:
            words.append(word)
        elif _is_literal(op):
            ahead = len(ops) // 2 + pool.index(op.ins[0]) - at // 2 - 1
            words.append(_LITERAL | REGISTERS.index(op.out) << 8 | ahead)
        else:
            raise Unsupported(f"no instruction for {op}")
    code = struct.pack(f"<{len(words)}H{len(pool)}i", *words, *pool)
    if len(code) > _REACH_BYTES:
        raise Unsupported("too long for one pool of constants")
    return code


def _order(blocks: Blocks) -> list[int]:
    """Each block is followed by one that it leads to, where that is free, to spare a jump."""
    order: list[int] = []
    for label in sorted(blocks):
        choices = {label}
        while choices := choices.difference(order):
            order.append(min(choices))
            choices = set(blocks[order[-1]][-1].targets)
    return order


def _laid_out(blocks: Blocks, far: set[int]) -> tuple[list[Op], dict[int, int]]:
    """An operation for each instruction, and where among them each block starts."""
    ops: list[Op] = []
    starts = {}
    order = _order(blocks)
    for label, following in zip(order, [*order[1:], None], strict=True):
        starts[label] = len(ops)
        *body, last = blocks[label]
        ops += body
        if last.name == "return":
            ops.append(last)
            continue
        if last.name in CONDITIONS:
            ops.append(Op("compare", None, last.ins))
            if last.targets[0] == following:
                last = Op(_opposite(last.name), targets=last.targets[::-1])
            if last.targets[0] in far:
                ops += [Op(_opposite(last.name)), Op("jump", targets=last.targets[:1])]
            else:
                ops.append(Op(last.name, targets=last.targets[:1]))
        if last.targets[-1] != following:
            ops.append(Op("jump", targets=last.targets[-1:]))
    return ops, starts


def _opposite(condition: str) -> str:
    return CONDITIONS[CONDITIONS.index(condition) ^ 1]
