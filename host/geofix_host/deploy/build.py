"""The board's files, compiled for one architecture or as bytecode for all."""

import hashlib
import subprocess
import tempfile
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

import mpy_cross

import geofix
from geofix_host.deploy.compact import compacted
from geofix_host.deploy.join import joined
from geofix_host.deploy.trim import trimmed
from geofix_host.errors import GeofixError

SOURCE = Path(geofix.__file__).parent
PARTS = ("methods", "tracker")  # folders that are installed only on request
MPY_VERSION, NATIVE_SUB_VERSION = 6, 3

_FLOAT_METHODS = ("halley.py", "newton.py", "bowring.py", "_forward.py", "_floats.py", "methods/")
_UNSTAMPED = "_MPY_MASK, _MPY_BITS = 0, 0"


def sources(parts: Iterable[str] = PARTS) -> dict[str, str]:
    """Each module's text, by its path inside the package."""
    left_out = set(PARTS) - set(parts)
    paths = (path.relative_to(SOURCE) for path in sorted(SOURCE.rglob("*.py")))
    return {
        path.as_posix(): (SOURCE / path).read_text("utf-8")
        for path in paths
        if path.parts[0] not in left_out
    }


def fingerprint() -> bytes:
    """Changes whenever a deployment would."""
    recipes = [path.read_text("utf-8") for path in sorted(Path(__file__).parent.rglob("*.py"))]
    return hashlib.sha256(repr((sources(), recipes, version("mpy-cross"))).encode()).digest()


@cache
def compile_source(source: str, name: str, architecture: str | None, native: bool = False) -> bytes:
    options = ["-O3"]  # without line numbers, which cost RAM; tracebacks still name the function
    options += [f"-march={architecture}"] if architecture else []
    options += ["-X", "emit=native"] if native else []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.py").write_text(source, "utf-8")
        command = [mpy_cross.mpy_cross, *options, "-s", name, "-o", "out.mpy", "in.py"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
        if done.returncode:
            reason = " ".join(line.strip() for line in done.stderr.splitlines()[1:])
            raise GeofixError(f"MicroPython cannot compile {name}: {reason}")
        return Path(folder, "out.mpy").read_bytes()


def library(architecture: str | None, parts: Iterable[str], mpy: int = 0) -> dict[str, bytes]:
    """Files by their path inside the package. No architecture gives the plain twin.

    `mpy` is the firmware's .mpy number, which the package will insist on.
    """
    files = {}
    for name, source in joined(trimmed(sources(parts), bool(architecture))).items():
        if name == "__init__.py":
            mask = (0x3FFF if architecture else 0xFF) if mpy else 0
            stamp = f"_MPY_MASK, _MPY_BITS = {mask}, {mpy & mask}"
            files[name] = source.replace(_UNSTAMPED, stamp).encode()
            continue
        native = bool(architecture) and name.startswith(_FLOAT_METHODS)
        # Tracebacks show the module's last name, which is in RAM already.
        shown = name.removesuffix(".py").removesuffix("/__init__").rpartition("/")[2]
        compiled = compile_source(source, shown, architecture, native)
        files[name[:-2] + "mpy"] = compacted(compiled) if architecture == "armv6m" else compiled
    return files
