"""Traccar is in no package registry, so this follows its OsmAnd protocol's description."""

from servers import OK
from unix_board import NOON

_UNKNOWN_DEVICE = b"HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\n\r\n"
_LATEST_IN_SECONDS = 2**31 - 1  # a larger timestamp is in milliseconds


class Traccar:
    def __init__(self, *devices):
        self.devices, self.positions = set(devices), []

    def __call__(self, peer):
        while request := peer.read_request():
            if request.query["id"] in self.devices:
                self.positions.append(request.query)
                peer.send(OK)
            else:
                peer.send(_UNKNOWN_DEVICE)

    @property
    def seconds(self):
        """Of each position, after NOON."""
        stamps = [int(position["timestamp"]) for position in self.positions]
        return [(s / 1000 if s > _LATEST_IN_SECONDS else s) - NOON for s in stamps]
