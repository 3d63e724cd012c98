"""Fetching one file over HTTP."""

import hashlib
import http.client
import urllib.request

from geofix_host.errors import GeofixError
from geofix_host.messages import progress

_PIECE_BYTES = 1 << 16
_LARGEST_BYTES = 32 << 20
_TIMEOUT_S = 60


def fetch(url: str, sha256: str | None = None) -> bytes:
    data = bytearray()
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_S) as response:
            size = int(response.headers.get("Content-Length") or 0)
            with progress(f"Fetching {url}", size or _LARGEST_BYTES) as advance:
                while piece := response.read(_PIECE_BYTES):
                    data += piece
                    advance(len(piece))
                    if len(data) > _LARGEST_BYTES:
                        raise GeofixError(f"{url} is larger than {_LARGEST_BYTES >> 20} MB")
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise GeofixError(f"could not fetch {url} ({error})") from error
    if len(data) < size:
        raise GeofixError(f"could not fetch {url} (it ended after {len(data)} of {size} bytes)")
    if sha256 and hashlib.sha256(data).hexdigest() != sha256:
        raise GeofixError(f"{url} does not have the expected checksum")
    return bytes(data)
