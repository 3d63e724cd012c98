"""The official builds of MicroPython."""

import os
from collections.abc import Callable
from pathlib import Path

from geofix_host.downloads.cache import cached
from geofix_host.downloads.fetch import fetch
from geofix_host.errors import GeofixError

_SITE = "https://micropython.org/resources/firmware"
_RELEASE = "20250415-v1.25.0"  # the version that the emulators run


def official(build: str, suffix: str, check: Callable[[bytes, str], object]) -> Path:
    """The file of a build such as RPI_PICO. `check` raises for one that should not be kept."""
    name = f"{build}-{_RELEASE}{suffix}"

    def download(scratch: Path) -> Path:
        url = f"{os.environ.get('GEOFIX_FIRMWARE_URL', _SITE).rstrip('/')}/{name}"
        try:
            data = fetch(url)
            check(data, url)
        except GeofixError as error:
            raise GeofixError(
                f"{error}. Download {build} from micropython.org yourself, and pass --firmware FILE"
            ) from error
        (scratch / name).write_bytes(data)
        return scratch / name

    return cached(name, download)
