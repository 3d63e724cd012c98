"""The `unix_port` fixture: MicroPython's own program for a PC, which conda-forge builds.

It has 64-bit integers and doubles, so it shows behaviour, and neither RAM nor precision.
"""

import os
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

from geofix_host.downloads.cache import cache_root
from skips import skip_without
from support import ROOT

# As recent as the version that `geofix flash` installs. Debian's own may be much older.
_IS_RECENT = "import micropython, sys; assert sys.implementation.version >= (1, 28)"
_PREFIX = cache_root() / "micropython-1.28-unix"
_INSTALL = f"micromamba create -y -p {shlex.quote(str(_PREFIX))} -c conda-forge micropython=1.28"


@dataclass
class UnixPort:
    program: str
    folder: Path  # where a script runs, and finds a test's own files and modules
    library: Path = ROOT / "firmware"

    def run(self, source, timeout_s=60):
        """What the script prints. It can import geofix, and geofix_host.onboard."""
        script = self.folder / "script.py"
        script.write_text(source, "utf-8")
        done = subprocess.run(
            [self.program, script],
            cwd=self.folder,
            env=self._environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=timeout_s,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def start(self, script, heap_kb):
        """A process to talk to through pipes. The caller ends it."""
        return subprocess.Popen(
            [self.program, "-X", f"heapsize={heap_kb}k", script],
            cwd=self.folder,
            env=self._environment(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )

    def _environment(self):
        path = [".frozen", self.library, ROOT / "host"]  # asyncio is frozen into the program
        return os.environ | {"MICROPYPATH": ":".join(map(str, path))}


def _why_unfit(name):
    if not shutil.which(name):
        return f"there is no program {name}"
    asked = subprocess.run(
        [name, "-c", _IS_RECENT], stdin=subprocess.DEVNULL, capture_output=True, timeout=20
    )
    return f"{name} is not MicroPython 1.28 or later" if asked.returncode else None


@pytest.fixture
def unix_port(tmp_path):
    chosen = os.environ.get("GEOFIX_MICROPYTHON")
    name = chosen or shutil.which(_PREFIX / "bin/micropython") or "micropython"
    if reason := _why_unfit(name):
        if chosen:
            pytest.fail(f"GEOFIX_MICROPYTHON is wrong: {reason}")
        skip_without(f"MicroPython's unix port ({reason})", _INSTALL)
    return UnixPort(os.path.abspath(shutil.which(name)), tmp_path)
