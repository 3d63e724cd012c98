"""Classic optimisations of a function's blocks. A change is made only if it can be encoded."""

import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import takewhile

from geofix_host.deploy.compact.thumb import REGISTERS, Blocks, Op, Operand, encodable, signed

_ROUNDS = 5  # more gain nothing
_STACK = frozenset(f"s{number}" for number in range(256))
_SCRATCH = REGISTERS[:4]  # which a call overwrites
# How many arguments the commonest calls take, by their offset in the runtime's table at r7: the
# two conversions, and loading a global. Any other is taken to read three.
_ARGUMENTS = {Op("load32", "r3", ("r7", at)): count for at, count in ((12, 2), (16, 2), (28, 1))}
_FOLDED: dict[str, Callable[..., int]] = {
    "add": operator.add,
    "sub": operator.sub,
    "negate": operator.neg,
    "lsl": lambda value, places: value << (places & 255),
}
_DECIDED: dict[str, Callable[..., bool]] = {"eq": operator.eq, "ne": operator.ne}

Places = frozenset[str]
Copies = dict[str, list[Operand]]  # places of one value share a list, oldest first


def simplified(blocks: Blocks) -> Blocks:
    for _ in range(_ROUNDS):
        blocks = _joined(blocks)
        blocks = {label: _propagated(ops, blocks) for label, ops in blocks.items()}
        needed = _needed_after(blocks)
        blocks = {
            label: _renamed(_without_dead(ops, needed[label]), needed[label])
            for label, ops in blocks.items()
        }
    return _with_shared_tails(_joined(blocks))


def _joined(blocks: Blocks) -> Blocks:
    """Without unreachable blocks, and with each that one jump alone leads to put in its place."""
    entries = Counter([0])
    waiting = [0]
    while waiting:
        for target in blocks[waiting.pop()][-1].targets:
            waiting += [] if entries[target] else [target]
            entries[target] += 1
    joined = {label: blocks[label][:] for label in sorted(entries)}
    for label in list(joined):
        ops = joined.get(label)
        while ops and ops[-1].name == "jump" and entries[ops[-1].targets[0]] == 1:
            ops += joined.pop(ops.pop().targets[0])
    return joined


def _with_shared_tails(blocks: Blocks) -> Blocks:
    """Blocks that end alike, such as in converting a result, jump to one copy of that ending."""
    endings = defaultdict(list)
    for label, ops in sorted(blocks.items()):
        if ops[-1].name == "jump" and len(ops) > 1:
            endings[ops[-2], ops[-1]].append(label)
    for alike in (labels for labels in endings.values() if len(labels) > 1):
        columns = zip(*(reversed(blocks[label]) for label in alike), strict=False)
        length = len(list(takewhile(lambda column: len(set(column)) == 1, columns)))
        shared = alike[-1] + 1  # odd, so not yet a label
        blocks[shared] = blocks[alike[0]][-length:]
        for label in alike:
            blocks[label] = [*blocks[label][:-length], Op("jump", targets=(shared,))]
    return blocks


def _propagated(ops: list[Op], blocks: Blocks) -> list[Op]:
    """Each operand as a constant, or from where its value was first, so that copies fall dead."""
    copies: Copies = {}
    result = []
    for op in ops:
        op = _folded(_from_oldest(op, copies), copies)
        if op.name == "move" and op.out in copies.get(str(op.ins[0]), op.ins):
            continue
        for place in [*_written(op), *(_STACK & copies.keys() if op.name == "call" else ())]:
            if place in copies:
                copies.pop(place).remove(place)
        if op.name == "move" and op.out:
            source = op.ins[0]
            same: list[Operand] = [source]
            copies[op.out] = copies.setdefault(source, same) if isinstance(source, str) else same
            copies[op.out].append(op.out)
        result.append(op)
    last = result.pop()
    return [*result, last._replace(targets=tuple(_onward(t, blocks, copies) for t in last.targets))]


def _from_oldest(op: Op, copies: Copies) -> Op:
    for index, operand in enumerate(op.ins):
        sources = copies.get(operand, []) if isinstance(operand, str) else []
        choices = [op._replace(ins=(*op.ins[:index], s, *op.ins[index + 1 :])) for s in sources]
        op = next(filter(encodable, choices), op)
    return op


def _folded(op: Op, copies: Copies) -> Op:
    values = [_constant(operand, copies) for operand in op.ins]
    if op.name in _FOLDED and None not in values:
        return Op("move", op.out, (signed(_FOLDED[op.name](*values)),))
    if op.name == "add" and op.ins[1] == 0:
        return Op("move", op.out, op.ins[:1])
    return op


def _constant(operand: Operand, copies: Copies) -> int | None:
    first = copies.get(operand, [operand])[0] if isinstance(operand, str) else operand
    return first if isinstance(first, int) else None


def _onward(target: int, blocks: Blocks, copies: Copies) -> int:
    """Past blocks that only jump, or branch on what is known."""
    for _ in blocks:  # an endless loop ends here
        op = blocks[target][0]
        values = [_constant(operand, copies) for operand in op.ins]
        if op.name == "jump":
            target = op.targets[0]
        elif op.name in _DECIDED and None not in values:
            target = op.targets[not _DECIDED[op.name](*values)]
        else:
            break
    return target


def _written(op: Op) -> tuple[str, ...]:
    return _SCRATCH if op.name == "call" else (op.out,) if op.out else ()


def _read(ops: list[Op], index: int) -> Places:
    op = ops[index]
    if op.name == "return":
        return frozenset(["r0"])
    if op.name != "call":
        return frozenset(operand for operand in op.ins if isinstance(operand, str))
    if count := _ARGUMENTS.get(ops[index - 1]):
        return frozenset([*REGISTERS[:count], "r3"])
    for earlier in reversed(ops[:index]):
        if earlier.name == "stack address":  # of the arguments
            return _STACK.union(_SCRATCH)
        if earlier.name == "call":
            break
    return frozenset(_SCRATCH)


def _needed(ops: list[Op], after: Places) -> list[Places]:
    """The places whose values are still to be read: before each operation, and after the last."""
    needed = [after]
    for index in reversed(range(len(ops))):
        needed.append(needed[-1].difference(_written(ops[index])) | _read(ops, index))
    return needed[::-1]


def _needed_after(blocks: Blocks) -> dict[int, Places]:
    before: dict[int, Places] = dict.fromkeys(blocks, frozenset())
    after: dict[int, Places] = {}
    while True:
        was = before.copy()
        for label, ops in reversed(blocks.items()):
            after[label] = frozenset().union(*(before[target] for target in ops[-1].targets))
            before[label] = _needed(ops, after[label])[0]
        if before == was:
            return after


def _without_dead(ops: list[Op], needed: Places) -> list[Op]:
    kept = []
    for index, op in reversed(list(enumerate(ops))):
        if not op.out or op.out in needed:
            needed = needed.difference(_written(op)) | _read(ops, index)
            kept.append(op)
    return kept[::-1]


def _renamed(ops: list[Op], after: Places) -> list[Op]:
    """Keeps a value in another register where that spares a copy, or a trip to the stack."""
    needed = _needed(ops, after)
    for first in reversed(range(len(ops))):
        if better := next(_renamings(ops, first, needed), None):
            ops, needed = better, _needed(better, after)
    return [op for op in ops if op.name != "move" or op.ins != (op.out,)]


def _renamings(ops: list[Op], first: int, needed: list[Places]) -> Iterator[list[Op]]:
    """The block with the result of operation `first` in each register that would be better."""
    if not (old := ops[first].out):
        return
    for last in range(first + 1, len(ops)):
        end = ops[last]
        if old in _read(ops, last) and old not in end.ins:  # a call or return takes it from there
            return
        if old in needed[last + 1] and old not in _written(end):
            continue
        wished: list[Operand | None] = [end.out] if end == Op("move", end.out, (old,)) else []
        wished += ops[first].ins if ops[first].name == "move" else []
        wished += REGISTERS[::-1] if old not in REGISTERS else []
        taken = {old}.union(*needed[first + 1 : last + 1], *map(_written, ops[first + 1 : last]))
        for new in (str(place) for place in wished if place in REGISTERS and place not in taken):
            span = [
                op._replace(
                    out=new if op.out == old and index < last else op.out,
                    ins=tuple(new if each == old and index > first else each for each in op.ins),
                )
                for index, op in enumerate(ops[first : last + 1], first)
            ]
            if all(encodable(op) for op in span if op not in ops[first : last + 1]):
                yield [*ops[:first], *span, *ops[last + 1 :]]
        if end.out != old or old not in end.ins:  # or else it lives on as that result
            return
