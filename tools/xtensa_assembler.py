"""Encodes the few Xtensa instructions that xtensa.py uses. Each is three bytes long."""

from collections.abc import Iterable

INSTRUCTION_BYTES = 3
# For each instruction, its fixed bits and then the field of each operand.
_FORMS = {
    "add": (0x800000, "r s t"),
    "sub": (0xC00000, "r s t"),
    "srli": (0x410000, "r t s"),
    "addi": (0x00C002, "t s byte"),
    "movi": (0x00A002, "t byte"),
    "l32i": (0x002002, "t s words"),
    "s32i": (0x006002, "t s words"),
    "entry": (0x000036, "s frame"),
    "retw": (0x000090, ""),
    "j": (0x000006, "far"),
    "blt": (0x002007, "s t near"),
    "bf": (0x000076, "s near"),
    "bt": (0x001076, "s near"),
    "lsi": (0x000003, "t s words"),
    "ssi": (0x004003, "t s words"),
    "add.s": (0x0A0000, "r s t"),
    "sub.s": (0x1A0000, "r s t"),
    "mul.s": (0x2A0000, "r s t"),
    "madd.s": (0x4A0000, "r s t"),
    "msub.s": (0x5A0000, "r s t"),
    "mov.s": (0xFA0000, "r s"),
    "rfr": (0xFA0040, "r s"),
    "wfr": (0xFA0050, "r s"),
    "neg.s": (0xFA0060, "r s"),
    "oeq.s": (0x2B0000, "r s t"),
    "olt.s": (0x4B0000, "r s t"),
    "ole.s": (0x6B0000, "r s t"),
}
# For each field: its lowest bit, its width, what one step of it is worth, and its least value.
_FIELDS = {
    "t": (4, 4, 1, 0),
    "s": (8, 4, 1, 0),
    "r": (12, 4, 1, 0),
    "byte": (16, 8, 1, -(1 << 7)),
    "words": (16, 8, 4, 0),
    "frame": (12, 12, 8, 0),
    "near": (16, 8, 1, -(1 << 7)),
    "far": (6, 18, 1, -(1 << 17)),
}
_JUMPS_COUNT_FROM = 4  # bytes after the instruction's start


def assemble(lines: Iterable[str]) -> bytes:
    """A line is an instruction, such as `lsi f0, a1, 8`, or a label, such as `NEXT:`."""
    labels: dict[str, int] = {}
    instructions: list[str] = []
    for line in lines:
        if line.endswith(":"):
            labels[line[:-1]] = INSTRUCTION_BYTES * len(instructions)
        else:
            instructions.append(line)
    return b"".join(
        _encode(line, INSTRUCTION_BYTES * number, labels)
        for number, line in enumerate(instructions)
    )


def _encode(line: str, address: int, labels: dict[str, int]) -> bytes:
    name, *operands = line.replace(",", " ").split()
    bits, fields = _FORMS[name]
    for field, operand in zip(fields.split(), operands, strict=True):
        if operand in labels:
            value = labels[operand] - address - _JUMPS_COUNT_FROM
        else:
            value = int(operand.lstrip("afb"))  # the letter of a register
        lowest_bit, width, step, least = _FIELDS[field]
        assert value % step == 0 and 0 <= value // step - least < 1 << width, line
        bits |= value // step % (1 << width) << lowest_bit
    return bits.to_bytes(INSTRUCTION_BYTES, "little")
