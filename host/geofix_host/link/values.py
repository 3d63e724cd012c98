"""The host's end of onboard/calls.py: exact values to and from text."""

import ast
import base64
import hashlib
import numbers
import struct
from array import array
from collections.abc import Callable
from typing import Any

from geofix_host.errors import LinkError
from geofix_host.messages import printable

_MAKERS: dict[str, Callable[..., Any]] = {
    "F": lambda bits: struct.unpack(">d", bytes.fromhex(bits))[0],
    "B": base64.b64decode,
    "bytearray": bytearray,
    "array": array,
}


def encode(value: object) -> str:
    if value is None or isinstance(value, bool):
        return repr(value)
    if isinstance(value, str):
        return ascii(str(value))
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return f"F('{struct.pack('>d', value).hex()}')"
    if isinstance(value, bytes):
        return f"B('{base64.b64encode(value).decode()}')"
    if isinstance(value, bytearray):
        return f"bytearray({encode(bytes(value))})"
    if isinstance(value, array):
        return f"array('{value.typecode}',{encode(value.tolist())})"
    if isinstance(value, dict):
        return "{" + ",".join(f"{encode(key)}:{encode(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        items = "".join(encode(item) + "," for item in value)
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    raise TypeError(f"cannot send a {type(value).__name__} to the board")


def _build(node: ast.expr | None) -> Any:
    # Not eval(): what a board prints must never run on the host.
    match node:
        case ast.Call(func=ast.Name(id=name), args=args):
            return _MAKERS[name](*map(_build, args))
        case ast.List(elts=items):
            return [_build(item) for item in items]
        case ast.Tuple(elts=items):
            return tuple(_build(item) for item in items)
        case ast.Dict(keys=keys, values=items):
            return dict(zip(map(_build, keys), map(_build, items), strict=True))
    return ast.literal_eval(node or "")


class UnexpectedOutput(LinkError):
    def __init__(self, output: str) -> None:
        self.excerpt = printable(output[:60])
        super().__init__(
            f"the board printed something unexpected ('{self.excerpt}'): "
            "stop its timers and threads, and check the cable"
        )


def split_reply(output: str) -> tuple[str, Any]:
    """What was printed round the reply, and the value in it."""
    before, _, rest = output.rpartition("\x1e")
    line, _, after = rest.partition("\n")
    if hashlib.sha256(line[8:].encode()).hexdigest()[:8] != line[:8]:
        raise UnexpectedOutput(output)
    return before + after, _build(ast.parse(line[8:], mode="eval").body)
