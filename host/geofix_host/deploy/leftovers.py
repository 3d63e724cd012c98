"""Telling a user's files in the library's folder from those of an earlier geofix."""

import hashlib
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from geofix_host.compiler import build
from geofix_host.deploy.contents import LIBRARY

# Each module of geofix 0.1.0, and the start of its source's SHA-256.
_RELEASED = {
    "__init__": "8aa771e5",
    "_floats": "f23a73a1",
    "_forward": "2ce49f2a",
    "_viper": "2035b6da",
    "bowring": "4636c858",
    "ellipsoid": "822c6fe8",
    "halley": "aec58bfb",
    "local": "4445a523",
    "methods/__init__": "2acaed6f",
    "methods/_frame": "3503dbeb",
    "methods/borkowski1989": "98d107b3",
    "methods/ellipsoids": "f32d10be",
    "methods/fukushima1999": "2835724c",
    "methods/fukushima2006": "39e2a5d3",
    "methods/heiskanen1967": "d4fd3dd9",
    "methods/jones2002": "63835930",
    "methods/kadaj2020": "b0cd95bd",
    "methods/lin1995": "b5d907d1",
    "methods/pollard2002": "0ca6393e",
    "methods/tatar2018": "850dbe46",
    "methods/toms1995": "09fa8d54",
    "methods/vermeille2002": "06c9a3f5",
    "methods/vermeille2011": "6004ba17",
    "methods/zhang2005": "731d87ca",
    "newton": "2c066e0b",
    "precise/__init__": "956dddb3",
    "precise/_checked": "69f2650e",
    "precise/_forms": "a3afa922",
    "precise/_kernel": "4b42e7b6",
    "precise/_text": "65c9c829",
    "receiver/__init__": "7c89f384",
    "receiver/_calendar": "087da5cf",
    "receiver/_decoder": "faef4542",
    "receiver/_epoch": "4b755d93",
    "receiver/_fix": "92d6f47b",
    "receiver/_nmea": "61dc0929",
    "receiver/_reader": "6b25db38",
    "receiver/_scanner": "a29e5c6f",
    "receiver/_ubx": "b84b3765",
    "receiver/setup": "27d269a6",
    "tracker/__init__": "c8378102",
    "tracker/_borrowed": "8db8eaaf",
    "tracker/_console": "7d6933a1",
    "tracker/_journey": "600d13ff",
    "tracker/_line": "278cfb82",
    "tracker/_log": "fade1447",
    "tracker/_loop": "3a7c27a0",
    "tracker/_oled": "4303aedf",
    "tracker/_pages": "ecdf4418",
}


@dataclass
class Leftovers:
    stale: list[str] = field(default_factory=list)  # ours, and safe to remove
    edited: list[str] = field(default_factory=list)  # a user's work under one of our names
    foreign: list[str] = field(default_factory=list)  # a user's own


def sort_out(paths: Collection[str], digest: Callable[[str], bytes]) -> Leftovers:
    """`paths` are in the library's folder on the board, and not part of this deployment."""
    sources, found = build.sources(), Leftovers()
    for path in paths:
        module, _, suffix = path.removeprefix(LIBRARY + "/").rpartition(".")
        source = sources.get(module + ".py")
        if suffix not in ("py", "mpy") or (source is None and module not in _RELEASED):
            found.foreign.append(path)
        elif suffix == "mpy":
            found.stale.append(path)
        else:  # as mip installs it. Left there, x.py would hide x.mpy
            ours = [_RELEASED.get(module), hashlib.sha256((source or "").encode()).hexdigest()[:8]]
            (found.stale if digest(path).hex()[:8] in ours else found.edited).append(path)
    return found
