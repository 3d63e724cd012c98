"""Telling a user's files in the library's folder from those of an earlier geofix."""

import hashlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from geofix_host.compiler import build
from geofix_host.deploy.contents import LIBRARY

# Each module of the earlier releases, and the start of its source's SHA-256.
_LISTING = Path(__file__).with_name("released_modules.txt").read_text()
_RELEASED = {tuple(line.split()) for line in _LISTING.splitlines()}
_HALF_COPIED = "geofix-new"  # the suffix of what an earlier release left if it was interrupted


@dataclass
class OtherFiles:
    stale: list[str] = field(default_factory=list)  # ours, and safe to remove
    edited: list[str] = field(default_factory=list)  # a user's work under one of our names
    foreign: list[str] = field(default_factory=list)  # a user's own


def sort_out(
    paths: Collection[str], recorded: Mapping[str, str], digest: Callable[[str], bytes]
) -> OtherFiles:
    """`paths` are in the library's folder, and not part of this install. See plan.make."""
    sources, found = build.sources(), OtherFiles()
    for path in paths:
        module, _, suffix = path.removeprefix(LIBRARY + "/").rpartition(".")
        ours = [start for name, start in _RELEASED if name == module]
        if source := sources.get(module + ".py"):
            ours.append(hashlib.sha256(source.encode()).hexdigest()[:8])
        is_code = f"{module}.mpy" in build.machine_code()  # mip installs it on every CPU
        if suffix == _HALF_COPIED or (suffix == "mpy" and (ours or path in recorded or is_code)):
            found.stale.append(path)
        elif suffix != "py" or not ours:
            found.foreign.append(path)
        else:  # as mip installs it. Left there, x.py would hide x.mpy
            (found.stale if digest(path).hex()[:8] in ours else found.edited).append(path)
    return found
