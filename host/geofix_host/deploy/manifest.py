"""The record, on the board, of what geofix put there."""

import hashlib
import json
from collections.abc import Mapping

import geofix

PATH = "/lib/geofix/installed.json"
_DIGITS = 12


def fingerprint(digest: bytes) -> str:
    return digest.hex()[:_DIGITS]


def fingerprints(files: Mapping[str, bytes]) -> dict[str, str]:
    return {path: fingerprint(hashlib.sha256(data).digest()) for path, data in files.items()}


def write(architecture: str | None, is_lean: bool, files: Mapping[str, str]) -> bytes:
    """`files` has each path's fingerprint."""
    record = {"version": geofix.__version__, "architecture": architecture, "lean": is_lean}
    return json.dumps(record | {"files": files}, indent=0, sort_keys=True).encode()


def read(data: bytes) -> dict[str, str]:
    """Each path's fingerprint. Without a sound record, no file is known to be ours."""
    try:
        return dict(json.loads(data)["files"])
    except (ValueError, KeyError, TypeError):
        return {}
