"""The host's side of the emulated Wi-Fi, called as the board would call it."""

import socket
import time

import pytest

from geofix_host.emulators.network.chip import Call, WifiChip
from geofix_host.emulators.network.failures import Errno
from geofix_host.errors import GeofixError

ELSEWHERE = "192.0.2.1"  # reserved for documentation
LIMIT_S = 20
SOCK_STREAM, SOCK_DGRAM = 1, 2
POLLIN, POLLERR, POLLHUP = 1, 8, 16


class Caller:
    def __init__(self, allow_internet=False):
        self.chip, self.seconds = WifiChip(allow_internet), 0
        self.call("activate", number=1)
        self.join()

    def call(self, name, handle=0, number=0, data=b""):
        return self.chip.answer(Call(name, handle, number, data, self.seconds))

    def join(self):
        self.call("join", number=4, data=b"homesecret")
        self.seconds += 2
        assert self.call("status").result == 3

    def open(self):
        return self.call("open", number=SOCK_STREAM).result

    def look_up(self, name):
        return self.call("look_up", number=len(name), data=name.encode()).data.decode()

    def connect(self, address):
        return self.call("connect", self.open(), 80, address.encode()).result


@pytest.fixture
def caller():
    made = Caller()
    yield made
    made.chip.power_off()


@pytest.fixture
def reached(monkeypatch):
    """Records connections and look-ups in place of making them."""
    hosts = []

    def look_up(name, *_):
        hosts.append(name)
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", (ELSEWHERE, 0))]

    monkeypatch.setattr(socket.socket, "connect", lambda _, address: hosts.append(address[0]))
    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    return hosts


@pytest.fixture
def connection(caller):
    """The board's handle, and the server's end."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(LIMIT_S)
        handle = caller.open()
        caller.call("connect", handle, server.getsockname()[1], b"127.0.0.1")
        with server.accept()[0] as peer:
            assert caller.call("finish_connecting", handle).result == 0
            yield handle, peer


def test_only_the_loopback_is_reached(reached, caller, capsys):
    for address in (ELSEWHERE, ELSEWHERE, "0.0.0.0", ""):
        assert caller.connect(address) == -Errno.EHOSTUNREACH
    assert caller.connect("server.example") == -Errno.EINVAL
    assert [caller.look_up(name) for name in ("server.example", "localhost.example")] == ["", ""]
    assert {caller.look_up(name) for name in ("localhost", "Map.Localhost.")} == {"127.0.0.1"}
    assert caller.connect("127.0.0.1") == 0
    assert reached == ["127.0.0.1"]
    notes = capsys.readouterr().err
    assert notes.count(ELSEWHERE) == 1
    assert "not server.example. To allow it, pass --allow-internet" in notes


def test_more_is_reached_when_allowed(reached):
    caller = Caller(allow_internet=True)
    assert caller.connect(caller.look_up("server.example")) == 0
    caller.chip.down()
    assert (caller.look_up("other.example"), caller.connect(ELSEWHERE)) == ("", -Errno.EHOSTUNREACH)
    assert reached == ["server.example", ELSEWHERE]
    caller.chip.power_off()


@pytest.mark.parametrize("address", [b"0.0.0.0", ELSEWHERE.encode(), None])
def test_a_server_is_bound_to_the_loopback(caller, monkeypatch, address):
    bound = []
    monkeypatch.setattr(socket.socket, "bind", lambda _, where: bound.append(where))
    monkeypatch.setattr(socket.socket, "listen", lambda *_: None)
    handle = caller.open()
    if address:
        caller.call("bind", handle, 0, address)
    caller.call("listen", handle, 1)
    assert bound == [("127.0.0.1", 0)]


def test_a_port_that_is_taken_is_named(caller, capsys):
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        assert caller.call("bind", caller.open(), port).result == -Errno.EADDRINUSE
    assert f"cannot have port {port}" in capsys.readouterr().err


def test_what_is_written_offline_waits_for_the_link(caller, connection):
    handle, peer = connection
    caller.chip.down()
    counts = [caller.call("send", handle, data=bytes(4000)).result for _ in range(3)]
    assert counts == [4000, 2400, -Errno.EAGAIN]
    caller.call("close", handle)
    peer.settimeout(0.05)
    with pytest.raises(TimeoutError):
        peer.recv(1)
    caller.chip.up()
    caller.join()
    peer.settimeout(LIMIT_S)
    with peer.makefile("rb") as stream:
        assert stream.read() == bytes(6400)


def test_a_stalled_server_is_awaited_once(caller, connection):
    handle, _ = connection
    began = time.monotonic()
    caller.call("send", handle, data=b"anybody?")
    for _ in range(60):
        caller.seconds += 1
        assert caller.call("poll", handle, POLLIN | POLLERR | POLLHUP).result == 0
    assert 0.9 < time.monotonic() - began < LIMIT_S


def test_what_cannot_be_done_is_named(caller, capsys):
    assert caller.call("open", number=SOCK_DGRAM).result == -Errno.EOPNOTSUPP
    assert [caller.open() for _ in range(33)][-2:] == [32, -Errno.ENOMEM]
    notes = capsys.readouterr().err
    assert "TCP sockets only" in notes
    assert "32 sockets open" in notes
    with pytest.raises(GeofixError, match="names and passwords"):
        caller.chip.offer(["home"])
