"""A server on loopback that does what a test says with each connection."""

import contextlib
import http.client
import socket
import socketserver
import threading
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlsplit

PATIENCE_S = 30
OK = b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n"


@dataclass
class Request:
    method: str
    target: str
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def query(self):
        pairs = parse_qsl(urlsplit(self.target).query, keep_blank_values=True, errors="strict")
        assert len(dict(pairs)) == len(pairs), "a name is there twice"
        return dict(pairs)


class _Peer(socketserver.StreamRequestHandler):
    timeout, disable_nagle_algorithm = PATIENCE_S, True

    def setup(self):
        self.server.connections += 1
        if self.server.tls:
            self.request.settimeout(PATIENCE_S)
            self.request = self.server.tls.wrap_socket(self.request, server_side=True)
        super().setup()

    def handle(self):
        with self.request:
            self.server.serve(self)
            self.rfile.close()

    def read_request(self):
        """None if the board has hung up."""
        line = self.rfile.readline().decode("ascii")
        if not line:
            return None
        method, target, _ = line.split(" ")
        headers = http.client.parse_headers(self.rfile)
        body = self.rfile.read(int(headers.get("Content-Length", 0)))
        self.server.requests.append(request := Request(method, target, headers, body))
        return request

    def send(self, data):
        self.request.sendall(data)

    def send_for_ever(self, data):
        while True:  # until the board hangs up
            self.send(data * 1000)

    def stall(self):
        self.server.stalling.set()
        self.rfile.read()


class Server(socketserver.ThreadingTCPServer):
    """`serve(peer)` handles a connection. A test may change it."""

    daemon_threads = True

    def __init__(self, serve, tls=None):
        super().__init__(("127.0.0.1", 0), _Peer)
        self.serve, self.tls, self.port = serve, tls, self.server_address[1]
        self.requests, self.connections, self.stalling = [], 0, threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def finish_request(self, request, client_address):
        with contextlib.suppress(OSError):  # the board may hang up at any time
            super().finish_request(request, client_address)

    def __exit__(self, *details):
        self.shutdown()
        super().__exit__(*details)

    def url(self, scheme="http", login="", path=""):
        return f"{scheme}://{login}localhost:{self.port}{path}"


def answering(reply, then_close=False):
    def serve(peer):
        while peer.read_request():
            peer.send(reply)
            if then_close:
                return

    return serve


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        probe.settimeout(PATIENCE_S)
        return probe.connect_ex(("127.0.0.1", port)) == 0
