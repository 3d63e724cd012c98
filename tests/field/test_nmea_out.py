"""RMC and GGA beside the console, on a UART and on a TCP port."""

import socket
from contextlib import ExitStack

import pynmea2
import pytest

from geofix_host.deploy.contents import MAIN
from scenes import HERE, PICO

PATIENCE_S = 10
# The made-up board cannot listen, so this gives it real sockets, with as little room as a board's.
REAL_SOCKETS = """
import sys, usocket
class _Loopback:
    SOL_SOCKET, SO_REUSEADDR = usocket.SOL_SOCKET, usocket.SO_REUSEADDR
    def socket():
        made = usocket.socket()
        made.setsockopt(usocket.SOL_SOCKET, {send_buffer}, 1)
        return made
    def getaddrinfo(_, port):
        return usocket.getaddrinfo("127.0.0.1", port)
sys.modules["socket"] = _Loopback
WIFI, NMEA_PORT, DISPLAY = ("a", ""), {port}, None
"""


@pytest.fixture
def connect(field):
    """Starts a tracker that serves NMEA. Each call gives a client that it has accepted."""

    def connect(room_bytes=1 << 20):
        client = clients.enter_context(socket.socket())
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, room_bytes)
        client.settimeout(PATIENCE_S)
        client.connect(("127.0.0.1", port))
        field.sleep(1)
        return client

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    field.start(PICO + REAL_SOCKETS.format(port=port, send_buffer=socket.SO_SNDBUF), MAIN)
    field.receiver.play(HERE, messages="RMC GGA")
    field.wait_for('"address"')
    with ExitStack() as clients:
        yield connect


def epoch_from(lines):
    rmc, gga = (pynmea2.parse(lines.readline().strip(), check=True) for _ in range(2))
    assert (rmc.sentence_type, gga.sentence_type, rmc.timestamp) == ("RMC", "GGA", gga.timestamp)
    return gga


@pytest.mark.parametrize(("rate_hz", "epochs_sent"), [(1, 5), (10, 13)])
def test_a_plotter_gets_as_many_whole_epochs_as_its_line_takes(field, rate_hz, epochs_sent):
    """At 4800 baud an epoch takes a little over 0.3 s."""
    field.start(PICO + "NMEA_UART = (1, 8, 9, 4800)\n", MAIN).receiver.play(rate_hz=rate_hz)
    field.sleep(4.99)
    lines = field.uart(1).received.decode().splitlines(keepends=True)
    assert [line[:6] for line in lines] == ["$GPRMC", "$GPGGA"] * epochs_sent
    assert max(map(len, lines)) <= 82
    assert len(field.console("TPV")) == 5 * rate_hz


def test_three_clients_get_every_digit_and_a_fourth_takes_the_firsts_place(connect):
    first, *others = (connect().makefile() for _ in range(4))
    assert first.read().count("GGA") == 3
    for lines in others:
        gga = epoch_from(lines)
        assert (gga.latitude, gga.longitude) == pytest.approx(HERE[:2], abs=2e-9)


def test_a_client_that_stalls_misses_whole_epochs_and_holds_nothing_up(field, connect):
    stalled, reading = connect(room_bytes=1), connect().makefile()
    field.take_output()
    for _ in range(200):
        field.sleep(1)
        last = epoch_from(reading)
    assert (len(field.console("TPV")), last.timestamp.minute) == (200, 3)
    lines, count = stalled.makefile(), 1
    while epoch_from(lines).timestamp < last.timestamp:
        field.sleep(1)
        count += 1
    assert count < 150
