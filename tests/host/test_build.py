"""What a deployment does to the library to save RAM."""

import pytest

from geofix_host.deploy import build
from geofix_host.deploy.compact import compacted, mpy
from geofix_host.deploy.join import joined
from geofix_host.deploy.trim import trimmed

EVERY_KIND = """
CONSTANTS = (1.5, 1 << 80, b"bytes", "a string too long for a name", (None, ...))
@micropython.native
def native(x):
    return lambda: x
@micropython.asm_thumb
def assembly(r0):
    add(r0, r0, 1)
@micropython.viper
def has_a_handler(x):
    try:
        return x()
    except Exception:
        return None
"""
PACKAGE = {
    "a/__init__.py": 'load("geofix.a._x")\nfrom geofix.a._y import f as f\n',
    "a/_x.py": "import sys\nSIZE = const(3)  # why\n@micropython.viper\ndef g(): pass\n",
    "a/_y.py": "import sys\nfrom geofix.a._x import SIZE, g\ndef f():\n    p, q = 1, 2\n",
    "a/_late.py": "from geofix.a._x import (\n    SIZE,\n    g,\n)\n",
    "a/open.py": "from geofix.a._x import SIZE\nPUBLIC = const(4)\n",
    "b.py": "def h():\n    from geofix.a._late import g\n    from geofix.a._y import f\n",
}


def test_code_that_is_not_understood_is_left_alone():
    compiled = build.compile_source(EVERY_KIND, "kinds", "armv6m")
    assert compacted(compiled) == compiled
    assert len(mpy.replace_viper(compiled, lambda code: code + bytes(4))) == len(compiled) + 4


def test_modules_that_always_load_are_joined():
    assert joined(trimmed(PACKAGE, True)) == {
        "a/__init__.py": "import sys\nif False: SIZE = const(3)\n"
        "@micropython.viper\ndef g(): pass\ndef f():\n    p, q = 1, 2\n",
        "a/_late.py": "from geofix.a import g\nif False: SIZE = const(3)\n",
        "a/open.py": "if False: SIZE = const(3)\nPUBLIC = const(4)\n",
        "b.py": "def h():\n    from geofix.a._late import g\n    from geofix.a import f\n",
    }


@pytest.mark.parametrize("line", ["g = 1", "class g: pass", "from math import sin as g"])
def test_two_meanings_of_a_name_are_refused(line):
    with pytest.raises(ValueError, match="two modules of geofix.a define g"):
        joined(PACKAGE | {"a/_y.py": line + "\n"})
