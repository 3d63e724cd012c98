"""Calls for the host. Values travel as Python literals, but floats as bits and bytes as base64."""

import gc
import struct
import sys
import time
from array import array
from binascii import a2b_base64, b2a_base64, hexlify, unhexlify
from hashlib import sha256

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def find(name: str) -> "Any":
    """What a dotted name stands for, among the REPL's variables or the modules."""
    parts = name.split(".")
    variables = __import__("__main__").__dict__
    if parts[0] in variables:
        found = variables[parts[0]]
    elif len(parts) == 1:
        found = eval(name)
    else:
        found = __import__(parts[0])
    for count in range(2, len(parts) + 1):
        if hasattr(found, parts[count - 1]):
            found = getattr(found, parts[count - 1])
        else:
            __import__(".".join(parts[:count]))
            found = sys.modules[".".join(parts[:count])]
    return found


def exists(name: str) -> bool:
    gc.collect()  # or the pieces of what is imported lie scattered among the rubbish
    return find(name) is not None


def _float(bits: str) -> float:
    return struct.unpack(">d", unhexlify(bits))[0]


def decode(text: str) -> "Any":
    return eval(text, {"F": _float, "B": a2b_base64, "bytearray": bytearray, "array": array})


def _encode(value: "Any") -> str:
    if isinstance(value, float):
        return "F('" + hexlify(struct.pack(">d", value)).decode() + "')"
    if isinstance(value, bytes):
        return "B('%s')" % str(b2a_base64(value)[:-1], "ascii")  # noqa: UP031
    if isinstance(value, bytearray):
        return "bytearray(" + _encode(bytes(value)) + ")"
    if isinstance(value, array):
        return "array(" + repr(value[:0])[6:9] + "," + _encode(list(value)) + ")"
    if isinstance(value, dict):
        return "{" + ",".join(_encode(k) + ":" + _encode(v) for k, v in value.items()) + "}"
    if isinstance(value, (list, tuple)):
        items = "".join(_encode(item) + "," for item in value)
        return "[" + items + "]" if isinstance(value, list) else "(" + items + ")"
    if value is None or isinstance(value, (bool, int, str)):
        return repr(value)
    raise TypeError("cannot send a " + type(value).__name__ + " to the host")


def reply(value: object) -> None:
    text: Any = _encode(value)
    print("\x1e", hexlify(sha256(text).digest()[:4]).decode(), text, sep="")


def describe() -> "dict[str, Any]":
    is_qemu = sys.platform == "qemu"  # whose clock runs by the instruction, and tells no real time
    return {
        "machine": getattr(sys.implementation, "_machine", sys.platform),
        "version": sys.implementation.version[:3],
        "mpy": getattr(sys.implementation, "_mpy", 0),
        "float_bits": 24 if float("1.000000001") == 1 else 53,
        "has_clock": hasattr(time, "ticks_us") and not is_qemu,
        "counts_instructions": is_qemu,
    }
