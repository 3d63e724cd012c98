"""Makes viper code for the Cortex-M0 smaller, since all of it is copied into RAM.

The compiler pads each jump and passes each value through spare registers and the stack. This takes
that out, and leaves alone any function that has an instruction it does not know.
"""

from contextlib import suppress
from functools import cache

from geofix_host.deploy.compact import mpy, passes, thumb


@cache
def compacted(mpy_file: bytes) -> bytes:
    """An armv6m .mpy file that does the same in less room."""
    return mpy.replace_viper(mpy_file, _function)


def _function(code: bytes) -> bytes:
    with suppress(thumb.Unsupported):
        return thumb.encode(passes.simplified(thumb.decode(code)))
    return code
