"""Random viper functions that always end, and stay inside their buffers."""

import random

_VARIABLES = ["a", "b", "c", "d", "e"]
_CONSTANTS = [0, 1, 2, 7, 8, 31, 32, 255, 256, 0x7FFF, 1 << 20, 637813700, -1, -99, -(1 << 29)]
_TYPES = {"words": "ptr32", "octets": "ptr8", "a": "int", "b": "int"}
_PREAMBLE = """
from array import array
functions = []
def mixed(x, y):
    return x ^ y >> 1
def results():
    found = []
    for function, names in functions:
        given = {"words": array("i", range(-3, 5)), "octets": bytearray(b"geo\\xfffix\\0")}
        for given["a"], given["b"] in ((0, 0), (3, -1), (-123456789, 99), (255, 1 << 29)):
            found.append(function(*[given[name] for name in names]))
        found.append((given["words"], given["octets"]))
    return found
"""


def _value(rng, depth):
    if not depth or rng.random() < 0.15:
        return rng.choice(
            [*_VARIABLES, f"int({rng.choice(_CONSTANTS)})", f"words[{rng.randrange(8)}]"]
        )
    x, y = _value(rng, depth - 1), _value(rng, depth - 1)
    return rng.choice(
        [
            *(f"({x} {operator} {y})" for operator in "+-+-*&|^"),
            f"({x} {rng.choice(['<<', '>>'])} {rng.choice([0, 1, 15, 31, f'({y} & 31)'])})",
            f"({x} {rng.choice(['//', '%'])} ({y} & 0xFFFF | 1))",
            f"int({x} {rng.choice(['<', '<=', '==', '!=', '>', '>='])} {y})",
            f"int(uint({x}) {rng.choice(['<', '>='])} uint({y}))",
            f"words[{x} & 7]",
            f"octets[{x} & 7]",
            f"int(mixed({x} >> 4, {y} >> 4))",
        ]
    )


def _statements(rng, count, depth):
    for _ in range(count):
        kind = rng.choice("====+wwbr" + "iil" * bool(depth))
        x, y, name = _value(rng, 2), _value(rng, 1), rng.choice(_VARIABLES)
        body = [
            f"    {line}"
            for line in _statements(rng, rng.randint(1, 4) * (kind in "il"), depth - 1)
        ]
        yield from {
            "=": [f"{name} = {rng.choice([x, y, _value(rng, 0)])}"],
            "+": [f"{name} += {x}"],
            "w": [f"words[{rng.choice([rng.randrange(8), f'{y} & 7'])}] = {x}"],
            "b": [f"octets[{y} & 7] = {x}"],
            "r": [f"if {y} & 15 == 3:", f"    return {name} >> 2"],
            "i": [
                f"if {x} > {y} {rng.choice(['and', 'or'])} {name}:",
                *body,
                "else:",
                f"    {name} = {y}",
            ],
            "l": [f"n{depth} = 3", f"while n{depth}:", f"    n{depth} -= 1", *body],
        }[kind]


def module(seed, count):
    """Source whose `results()` lists what each of `count` functions makes of a few inputs."""
    rng = random.Random(seed)
    lines = [_PREAMBLE]
    for _ in range(count):
        # The first two arguments are the ones kept in registers.
        names = rng.sample(list(_TYPES), len(_TYPES))
        body = ["c = 5", "d = a", "e = words[3]", *_statements(rng, rng.randint(1, 6), 2)]
        lines += [
            "@micropython.viper",
            f"def function({', '.join(f'{name}: {_TYPES[name]}' for name in names)}) -> int:",
            *(f"    {line}" for line in body),
            f"    return {' ^ '.join(rng.sample(_VARIABLES, 3))}",
            f"functions.append((function, {names}))",
        ]
    return "\n".join(lines) + "\n"
