"""Finds the viper functions in a .mpy file of version 6, as mpy-cross writes it."""

from collections.abc import Callable
from io import BytesIO

_HEADER_BYTES = 4
_BYTECODE, _VIPER, _ASSEMBLY = 0, 2, 3
_HAS_CHILDREN = 4
_STR, _BYTES, _TUPLE = 5, 6, 10  # the types of constant below these have no contents


def replace_viper(mpy_file: bytes, change: Callable[[bytes], bytes]) -> bytes:
    """The same file, with `change` applied to the machine code of each viper function."""
    source = BytesIO(mpy_file)
    source.seek(_HEADER_BYTES)
    names, constants = _read_number(source), _read_number(source)
    for _ in range(names):
        size = _read_number(source)
        source.read(0 if size & 1 else size // 2 + 1)  # an odd one is built into the firmware
    for _ in range(constants):
        _skip_constant(source)
    return mpy_file[: source.tell()] + _function(source, change)


def _function(source: BytesIO, change: Callable[[bytes], bytes]) -> bytes:
    head = _read_number(source)
    kind, code = head & 3, source.read(head >> 3)
    code = change(code) if kind == _VIPER else code
    written = _number(len(code) << 3 | head & 7) + code
    for _ in range({_BYTECODE: 0, _ASSEMBLY: 3}.get(kind, 1)):  # flags and the like
        written += _number(_read_number(source))
    if head & _HAS_CHILDREN:
        count = _read_number(source)
        written += _number(count) + b"".join(_function(source, change) for _ in range(count))
    return written


def _skip_constant(source: BytesIO) -> None:
    kind = source.read(1)[0]
    if kind == _TUPLE:
        for _ in range(_read_number(source)):
            _skip_constant(source)
    elif kind >= _STR:
        source.read(_read_number(source) + (kind in (_STR, _BYTES)))


def _read_number(source: BytesIO) -> int:
    value = 0
    while True:
        byte = source.read(1)[0]
        value = value << 7 | byte & 127
        if byte < 128:
            return value


def _number(value: int, more: int = 0) -> bytes:
    return (_number(value >> 7, 128) if value > 127 else b"") + bytes([value & 127 | more])
