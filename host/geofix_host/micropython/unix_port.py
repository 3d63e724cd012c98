"""MicroPython's own program for a PC, which conda-forge builds.

It has 64-bit integers and doubles, so it shows behaviour, and neither RAM nor precision.
"""

import asyncio
import os
import shutil
import subprocess
import sys
from pathlib import Path

from geofix_host.downloads.cache import cache_root, cached
from geofix_host.errors import GeofixError
from geofix_host.messages import note

# As recent as the version that `geofix flash` installs. Debian's own may be much older.
_VERSION = "1.28"
_IS_RECENT = f"import sys; assert sys.implementation.version >= ({_VERSION.replace('.', ', ')})"
_ENTRY = f"micropython-{_VERSION}-unix"
_INSTALL_LIMIT_S = 300


class NoUnixPort(GeofixError):
    """This machine has neither the program nor the means to install it."""


def find_or_install() -> Path:
    """The program that GEOFIX_MICROPYTHON names, or the cache's, or the PATH's, or a new one."""
    if sys.platform == "win32":
        raise NoUnixPort("MicroPython's unix port does not run on Windows: run this under WSL")
    if chosen := os.environ.get("GEOFIX_MICROPYTHON"):
        if not (program := _if_recent(chosen)):
            raise GeofixError(f"GEOFIX_MICROPYTHON: {chosen} is no MicroPython {_VERSION} or later")
        return program
    installed = cache_root() / _ENTRY / "bin/micropython"
    if program := _if_recent(installed) or _if_recent("micropython"):
        return program
    cached(_ENTRY, _install)
    if not (program := _if_recent(installed)):
        raise GeofixError(f"{installed} does not run: delete {cache_root() / _ENTRY} and try again")
    return program


def _if_recent(name: str | Path) -> Path | None:
    if not (found := shutil.which(name)):
        return None
    asked = subprocess.run(
        [found, "-c", _IS_RECENT], stdin=subprocess.DEVNULL, capture_output=True, timeout=20
    )
    return None if asked.returncode else Path(found).absolute()


def _install(scratch: Path) -> Path:
    note("Installing MicroPython's unix port from conda-forge. This happens once.")
    try:
        asyncio.run(asyncio.wait_for(_from_conda_forge(scratch), _INSTALL_LIMIT_S))
    except Exception as error:  # rattler's errors have no base class of their own
        raise NoUnixPort(
            f"MicroPython's unix port could not be installed from conda-forge ({error!r}). Build "
            f"version {_VERSION} or later yourself, and name the program in GEOFIX_MICROPYTHON"
        ) from error
    return scratch / "prefix"


async def _from_conda_forge(scratch: Path) -> None:
    import rattler

    packages = await rattler.solve(
        ["conda-forge"],
        [f"micropython={_VERSION}"],
        rattler.Gateway(cache_dir=scratch / "index"),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(packages, scratch / "prefix", scratch / "packages", show_progress=False)
