"""The pipes to the host, which keeps the world. A message is JSON, with its length before it."""

import json
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LENGTH_BYTES = 4
_MOST_NOTES = 100  # or a long sleep would fill the heap with them
_from_host, _to_host = (open(int(sys.argv[1]), "rb"), open(int(sys.argv[2]), "wb"))  # noqa: SIM115
_notes: "list[Any]" = []
now_ms = 0  # since the simulation began


def note(*news: object) -> None:
    """What needs no answer goes with the next message."""
    _notes.append(news)
    if len(_notes) >= _MOST_NOTES:
        ask("notes")


def ask(*question: object) -> "Any":
    body = json.dumps((now_ms, _notes, question)).encode()
    _notes.clear()
    _to_host.write(len(body).to_bytes(_LENGTH_BYTES, "little") + body)
    return json.loads(_from_host.read(int.from_bytes(_from_host.read(_LENGTH_BYTES), "little")))
