"""Loads viper modules that the board compiled itself, or that were frozen into its firmware.

Some versions of MicroPython's compiler make wrong machine code without any error. So each module
must give a known answer before it is used. What `geofix deploy` installs never comes here.
"""

import gc
import sys

import geofix

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FROZEN_TWINS = "geofix_twin"  # manifest.py puts them in this package
_RIGHT_ANSWERS = "geofix._known_answers"
_FROM_THE_END = 2
# With 64-bit registers, ptr32 does not extend the sign.
_trusted = sys.maxsize >> 31 == 0
twins: "list[str]" = []  # the modules that had to fall back


def load_checked(name: str) -> None:
    global _trusted
    if _trusted:
        try:
            gc.collect()  # the compiler needs long runs of free heap
            __import__(name)
            if _is_right(name):
                return
        except Exception:  # no native emitter, no executable RAM, or code that went astray
            pass
        _trusted = False  # a compiler that got one module wrong is not given another
        sys.modules.pop(name, None)
        gc.collect()
    sys.modules[name] = _twin(name)
    twins.append(name)
    if not _is_right(name):
        del sys.modules[name]
        raise ImportError(name + " gives wrong answers on this firmware: run `geofix deploy`")


def _is_right(name: str) -> bool:
    __import__(_RIGHT_ANSWERS)
    front = name.rpartition(".")[2].replace("_viper", "").lstrip("_")
    check = getattr(sys.modules[_RIGHT_ANSWERS], front)
    return bool(check(sys.modules[name]))


def _twin(name: str) -> "Any":
    inner_name = name[len("geofix") :]
    try:
        source = _without_viper(str(geofix.__path__) + inner_name.replace(".", "/") + ".py")
    except OSError:  # frozen, or compiled already
        frozen = _FROZEN_TWINS + inner_name.replace(".", "_")
        try:
            return __import__(frozen)
        except ImportError:
            __import__(name)
            return sys.modules[name]
    names = {"__name__": name}
    exec(source, names)
    return type("twin", (), names)


def _without_viper(path: str) -> bytearray:
    """Changed in place, since an ESP32's heap may have no gap for a second copy."""
    with open(path, "rb") as file:
        source = bytearray(file.seek(0, _FROM_THE_END))
        file.seek(0)
        file.readinto(source)
    while (at := source.find(b"\n@micropython.viper")) >= 0:
        source[at + 1] = ord("#")
    return source
