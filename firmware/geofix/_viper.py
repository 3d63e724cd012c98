"""Lets one source run as viper and as its plain twin: the same code without the decorators.

Viper knows `ptr8` and the like, as casts and as types, and never looks them up. The twin indexes
the bytearray or array itself. So that both agree, viper code never relies on wrap-around.
"""

import sys

import geofix

try:
    import micropython
    from micropython import const
except ImportError:

    def const(value: object) -> object:
        return value

    class micropython:
        viper = staticmethod(lambda function: function)


def ptr8(buffer: object) -> object:
    return buffer


ptr16 = ptr32 = ptr8


def load(name: str) -> object:
    """A viper module. If the board compiles it, and does so wrongly, its twin instead.

    `_x_viper.py` is loaded by its front module `x.py` alone, so that nothing can miss the check.
    """
    # What `geofix deploy` installs was made by a compiler that is known to be right.
    if geofix._MPY_MASK or sys.implementation.name != "micropython":
        __import__(name)
    else:
        from geofix._source_install import load_checked

        load_checked(name)
    return sys.modules[name]
