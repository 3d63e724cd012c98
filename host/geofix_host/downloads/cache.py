"""The user's cache, where each entry appears whole or not at all."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from geofix_host.errors import GeofixError
from geofix_host.messages import note

_LONGEST_WAIT_S = 1800
_SLOTS = 16_384  # of a few kB each; the library takes about 150 for each CPU
_SEAL_BYTES = hashlib.sha256().digest_size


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


def remembered(folder: str, key: str, make: Callable[[], bytes]) -> bytes:
    """What `make()` gave the last time for this key, for small results that are cheap to lose.

    Keys share a fixed number of files, which bounds the folder's size. Each file begins with a
    digest of its key and its data, so one that is another key's or half written is made again.
    """
    digest = hashlib.sha256(key.encode()).digest()
    slot = cache_root() / folder / str(int.from_bytes(digest) % _SLOTS)

    def sealed(data: bytes) -> bytes:
        return hashlib.sha256(digest + data).digest() + data

    with suppress(OSError):
        stored = slot.read_bytes()
        if stored == sealed(data := stored[_SEAL_BYTES:]):
            return data
    data = make()
    with suppress(OSError):  # a full or read-only cache costs only time
        slot.parent.mkdir(parents=True, exist_ok=True)
        slot.write_bytes(sealed(data))
    return data


def _acquire(lock: FileLock, name: str) -> None:
    try:
        lock.acquire(timeout=1)
    except Timeout:
        note(f"Waiting for another geofix that is preparing {name} ...")
        lock.acquire(timeout=_LONGEST_WAIT_S)
