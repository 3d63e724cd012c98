"""The emulated Pico's `network` and `socket`, against servers on the loopback."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from geofix_host.emulators.network import reach
from geofix_host.errors import BoardError
from support import geofix

LIMIT_S = 20
POLLIN, POLLOUT, POLLHUP = 1, 4, 16
JOIN = """import network, select, socket, time
wlan = network.WLAN(network.STA_IF)
def join(name="home", password="secret"):
    wlan.active(True)
    wlan.connect(name, password)
    while wlan.status() == network.STAT_CONNECTING:
        time.sleep_ms(100)
    return wlan.status()
def dial(port):
    s = socket.socket()
    s.connect(socket.getaddrinfo("localhost", port, 0, socket.SOCK_STREAM)[0][-1])
    return s
def errno_of(function, *args):
    try:
        function(*args)
    except OSError as error:
        return error.errno
def events(s, wanted):
    poller = select.poll()
    poller.register(s, wanted)
    return poller.poll()[0][1]
join()
"""


@pytest.fixture
def online(pico_board):
    pico_board.run(JOIN)
    return pico_board


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as listening:
        listening.settimeout(LIMIT_S)
        yield listening


def port_of(server):
    return server.getsockname()[1]


def accepted(server):
    peer, _ = server.accept()
    peer.settimeout(LIMIT_S)
    return peer


def test_a_client_that_never_blocks(online, server):
    online.run("s = socket.socket(socket.AF_INET, socket.SOCK_STREAM)\ns.setblocking(False)")
    assert online.evaluate(f"errno_of(s.connect, ('127.0.0.1', {port_of(server)}))") == 115
    assert online.evaluate("events(s, select.POLLOUT)") == POLLOUT
    with accepted(server) as peer:
        assert online.evaluate("s.write(memoryview(b'a ping')[2:]), s.read(9)") == (4, None)
        assert peer.recv(9) == b"ping"
        peer.sendall(b"pong")
    reads = "events(s, select.POLLIN), s.read(3), s.read(9), s.read(9)"
    assert online.evaluate(reads) == (POLLIN, b"pon", b"g", b"")
    assert online.evaluate("s.close(), errno_of(s.read, 1)") == (None, 9)


def test_an_outage_and_a_power_cut(online, server):
    online.run(f"s = dial({port_of(server)})\ns.settimeout(0.3)")
    with accepted(server) as peer:
        online.network.down()
        peer.sendall(b"late")
        state = (
            f"wlan.isconnected(), errno_of(s.recv, 9), errno_of(dial, {port_of(server)}), join()"
        )
        assert online.evaluate(state) == (False, 110, -2, -2)
        online.network.up()
        online.network.offer({"home": "other"})
        assert online.evaluate("join(), join('home', 'other'), s.recv(9)") == (-3, 3, b"late")
        online.power_cut()
        assert peer.recv(9) == b""
        assert online.network.joined is None


WAITER = """s = dial(PORT)
s.settimeout(3)
s.sendall("GET\\n")
time.sleep(1)
print(s.readline(), s.read(), events(s, select.POLLIN))
"""


@pytest.mark.slow_on_the_pico
def test_a_time_limit_outlasts_a_slow_server(pico_board, server, tmp_path):
    def answer_slowly():
        with accepted(server) as peer:
            request = peer.recv(9)
            time.sleep(0.5)
            peer.sendall(request + bytes(300 * [65]))

    (tmp_path / "app.py").write_text(JOIN + WAITER.replace("PORT", str(port_of(server))))
    with ThreadPoolExecutor() as pool:
        pool.submit(answer_slowly)
        pico_board.start(tmp_path / "app.py")
        pico_board.wait_for(r"b'GET\\n' b'A{300}' 1")


@pytest.mark.slow
def test_a_server_on_the_board(online):
    online.run(
        """listener = socket.socket()
listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
listener.bind(("0.0.0.0", 0))
listener.listen(1)"""
    )
    address = (online.evaluate("wlan.ifconfig()[0]"), *online.network.server_ports)
    with socket.create_connection(address, LIMIT_S) as client:
        client.sendall(b"one\ntwo")
        assert online.evaluate("(pair := listener.accept())[1]") == client.getsockname()
        online.run("s, buffer = pair[0], bytearray(5)")
        assert online.evaluate("s.readline(2), s.readline(), s.readinto(buffer, 3)") == (
            b"on",
            b"e\n",
            3,
        )
        assert online.evaluate("s.write(bytes(20000)), s.send(buffer)") == (20000, 5)
        online.reset()
        with client.makefile("rb") as stream:
            assert stream.read() == bytes(20000) + b"two\0\0"
    assert online.network.server_ports == []


@pytest.mark.slow
def test_failures_are_a_pico_ws(online):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert online.evaluate(f"errno_of(dial, {port_of(deaf)})") == 104
        online.run("s = socket.socket()\ns.setblocking(False)")
        refused = f"errno_of(s.connect, ('127.0.0.1', {port_of(deaf)})), events(s, select.POLLOUT)"
        assert online.evaluate(refused) == (115, POLLOUT | POLLHUP)
        with pytest.raises(BoardError, match="ValueError: invalid arguments"):
            online.run(f"socket.socket().connect(('localhost', {port_of(deaf)}))")
    assert online.evaluate("wlan.active(False), errno_of(wlan.connect, 'home')") == (None, 1)


@pytest.mark.slow
def test_asyncio_in_emulate(server, tmp_path):
    def shout_back():
        with accepted(server) as peer:
            request = peer.recv(9)
            time.sleep(0.1)  # so that select.poll has gone to sleep
            peer.sendall(request.upper())

    program = f"""import asyncio
async def main():
    reader, writer = await asyncio.open_connection("localhost", {port_of(server)})
    writer.write(b"hello\\n")
    await writer.drain()
    print(await reader.readline())
asyncio.run(main())
"""
    (tmp_path / "app.py").write_text(JOIN + program)
    with ThreadPoolExecutor() as pool:
        pool.submit(shout_back)
        result = geofix("emulate", tmp_path / "app.py", "--bare", "--seconds", 4)
    assert (result.exit_code, "HELLO" in result.stdout) == (0, True)


@pytest.mark.slow
@pytest.mark.parametrize("turn", ["first", "second"])
def test_each_test_finds_the_link_up(online, turn):
    assert online.network.joined == "home"
    online.network.offer({})
    online.network.down()


LOOK_UP = "print('found', socket.getaddrinfo('server.example', 80)[0][-1])"


@pytest.fixture
def resolver(monkeypatch):
    """Stands in for the host's, so that no name leaves this computer."""
    answer = [(socket.AF_INET, socket.SOCK_STREAM, 0, "", ("127.0.0.7", 0))]
    stand_in = SimpleNamespace(AF_INET=socket.AF_INET, getaddrinfo=lambda *_: answer)
    monkeypatch.setattr(reach, "socket", stand_in)


@pytest.mark.slow
@pytest.mark.usefixtures("resolver")
def test_emulate_needs_a_flag_to_go_further(tmp_path):
    (tmp_path / "app.py").write_text(JOIN + LOOK_UP)
    command = ("emulate", tmp_path / "app.py", "--bare", "--seconds", 3)
    refused = geofix(*command)
    assert (refused.exit_code, "pass --allow-internet" in refused.stderr) == (1, True)
    assert "found ('127.0.0.7', 80)" in geofix(*command, "--allow-internet").stdout


@pytest.mark.slow
@pytest.mark.usefixtures("resolver")
def test_pytest_needs_a_flag_to_go_further(tmp_path):
    test = tmp_path / "test_looking_up.py"
    test.write_text(f"def test_it(board):\n    assert '127.0.0.7' in board.run({JOIN + LOOK_UP!r})")
    assert pytest.main([str(test)]) == pytest.ExitCode.TESTS_FAILED
    assert pytest.main([str(test), "--geofix-allow-internet"]) == pytest.ExitCode.OK
