"""The board's `tls`. It reads the authority's certificate, and then sends everything in clear."""

from tls import CERT_REQUIRED, PROTOCOL_TLS_CLIENT  # noqa: F401
from tls import SSLContext as RealContext


class SSLContext:
    def __init__(self, protocol: int) -> None:
        self.load_verify_locations = RealContext(protocol).load_verify_locations

    def wrap_socket(self, socket: object, **_: object) -> object:
        return socket
