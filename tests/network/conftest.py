import contextlib
import ssl

import pytest
import trustme

from broker import Broker
from servers import Server
from unix_board import UnixBoard


@pytest.fixture
def device(unix_port):
    board = UnixBoard(unix_port)
    yield board
    board.switch_off()


@pytest.fixture
def serve():
    """Starts a Server, with TLS if it is given a certificate."""

    def start(handler, certificate=None):
        tls = certificate and ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        if certificate:
            certificate.configure_cert(tls)
        return stack.enter_context(Server(handler, tls))

    with contextlib.ExitStack() as stack:
        yield start


@pytest.fixture
def mosquitto(tmp_path):
    with contextlib.ExitStack() as stack:
        yield lambda **options: stack.enter_context(Broker(tmp_path, **options))


@pytest.fixture(scope="session")
def authority():
    return trustme.CA()
