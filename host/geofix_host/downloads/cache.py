"""The user's cache, where each entry appears whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from geofix_host.errors import GeofixError
from geofix_host.messages import note

_LONGEST_WAIT_S = 1800


def cache_root() -> Path:
    return Path(os.environ.get("GEOFIX_CACHE") or user_cache_path("geofix")).absolute()


def cached(name: str, make: Callable[[Path], Path]) -> Path:
    """Return the entry `name`. If it is absent, `make(scratch)` builds it and says where it is."""
    entry = cache_root() / name
    if entry.exists():
        return entry
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(f"{entry}.lock")
        _acquire(lock, name)
    except OSError as error:
        raise GeofixError(
            f"cannot use the cache {entry.parent}: {error}. Set GEOFIX_CACHE to a writable folder."
        ) from error
    try:
        if not entry.exists():
            for abandoned in entry.parent.glob(f"{name}.partial-*"):
                shutil.rmtree(abandoned, ignore_errors=True)
            # A new name each time, since the compilers of a killed build may still be writing.
            with tempfile.TemporaryDirectory(
                prefix=f"{name}.partial-", dir=entry.parent, ignore_cleanup_errors=True
            ) as scratch:
                make(Path(scratch)).rename(entry)
    finally:
        lock.release()
    return entry


def _acquire(lock: FileLock, name: str) -> None:
    try:
        lock.acquire(timeout=1)
    except Timeout:
        note(f"Waiting for another geofix that is preparing {name} ...")
        lock.acquire(timeout=_LONGEST_WAIT_S)
