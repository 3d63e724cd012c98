"""Lets one source run as viper and as its plain twin: the same code without the decorators.

Viper knows `ptr8` and `ptr32`, as casts and as types, and never looks them up. The twin indexes
the bytearray or array itself. So that both agree, viper code never relies on wrap-around.
"""

import sys

try:
    import micropython
    from micropython import const
except ImportError:

    def const(value: int) -> int:
        return value

    class micropython:
        viper = staticmethod(lambda function: function)


def ptr8(buffer: object) -> object:
    return buffer


ptr32 = ptr8


def without_viper(source: str) -> str:
    return source.replace("\n@micropython.viper", "\n")


def load(name: str) -> None:
    """Import a viper module or, where it was installed as source and cannot run, its twin."""
    if name in sys.modules:
        return
    path = getattr(sys.modules["geofix"], "__path__", "")
    # With 64-bit registers ptr32 does not extend the sign.
    if sys.implementation.name != "micropython" or sys.maxsize >> 31 == 0:
        try:
            __import__(name)
            return
        except SyntaxError:  # no native emitter
            pass
    try:
        with open(path + name[len("geofix") :].replace(".", "/") + ".py") as file:
            source = without_viper(file.read())
    except OSError:  # compiled already, as the twin
        __import__(name)
        return
    names = {"__name__": name}
    exec(source, names)
    sys.modules[name] = type("twin", (), names)
