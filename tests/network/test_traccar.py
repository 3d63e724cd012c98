"""Reports by Traccar's OsmAnd protocol, and when they are made."""

import base64
import socket
import threading
from datetime import UTC, datetime

import pytest

from servers import OK, PATIENCE_S, answering
from support import gga, nmea, rmc
from traccar import Traccar
from unix_board import AWKWARD, NOON, BoardError, epoch


@pytest.fixture
def traccar(device, serve):
    traccar = Traccar("bike")
    traccar.server = serve(traccar)
    traccar.start = lambda **others: device.start_reporter(REPORT_TO=traccar.server.url(), **others)
    return traccar


def test_every_digit_arrives_in_traccars_units(device, traccar):
    traccar.start()
    errors = nmea("GNGST,120000.00,1.0,,,,0.300,0.400,0.900")
    device.report(epoch(where="4404.1234560,N,12118.7654320,W", motion="12.345,271.25") + errors)
    device.send_all()
    assert traccar.positions == [
        {
            "id": "bike",
            "timestamp": str(NOON),
            "lat": f"{44 + 4.123456 / 60:.9f}",
            "lon": f"{-121 - 18.765432 / 60:.9f}",
            "altitude": "1130.250",
            "speed": "12.345",
            "bearing": "271.250",
            "accuracy": "0.500",
            "hdop": "0.60",
        }
    ]
    assert device("client.sent") == 1


def test_small_negative_numbers_zeros_and_parts_of_a_second_are_kept(device, traccar):
    traccar.start()
    device.report(epoch(1.25, "0000.0000600,S,00000.0000000,E", "0.0,0.0", heights="-0.05,M,0,M"))
    device.send_all()
    found = [traccar.positions[0][name] for name in ("lat", "lon", "altitude", "speed", "bearing")]
    assert list(map(float, found)) == [-1e-6, 0, -0.05, 0, 0]
    assert traccar.seconds == [1.25]


def test_an_unknown_device_is_named_and_its_fixes_are_kept(device, traccar):
    traccar.start(DEVICE_ID="van")
    device.report_seconds(range(3))
    assert device.next_fault() == "localhost does not know the DEVICE_ID van"
    traccar.devices.add("van")
    device.pass_ms(2000)
    device.send_all()
    assert traccar.seconds == [0, 1, 2]


@pytest.mark.parametrize(
    ("reply", "then_close", "connections"),
    [
        (OK, False, 1),
        (b"HTTP/1.1 200 OK\r\ncontent-length:600\r\n\r\n" + b"x" * 600, False, 1),
        (b"HTTP/1.1 200 OK\r\nX: " + b"x" * 4000 + b"\r\nContent-Length: 0\r\n\r\n", False, 1),
        (b"HTTP/1.1 204 No Content\r\n\r\n", False, 1),
        (b"HTTP/1.1 200 OK\r\nConnection: Close\r\nContent-Length: 0\r\n\r\n", True, 3),
        (b"HTTP/1.0 200 OK\r\n\r\nthanks", True, 3),
        (b"HTTP/1.1 200\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n[]\r\n0\r\n\r\n", False, 1),
        (b"HTTP/1.1 200 OK\r\nContent-Length: many\r\n\r\n", False, 3),
    ],
    ids=["empty", "body", "long header", "204", "close", "1.0", "chunked", "bad length"],
)
def test_each_report_goes_once_whatever_the_reply(device, serve, reply, then_close, connections):
    server = serve(answering(reply, then_close))
    device.start_reporter(REPORT_TO=server.url())
    device.report_seconds(range(3))
    device.send_all()
    assert [int(request.query["timestamp"]) - NOON for request in server.requests] == [0, 1, 2]
    assert server.connections == connections


def test_a_connection_that_the_server_closed_while_idle_is_no_fault(device, serve):
    def answer_and_close(peer):
        answering(OK, then_close=True)(peer)
        peer.request.shutdown(socket.SHUT_RDWR)
        closed.release()

    closed, server = threading.Semaphore(0), serve(answer_and_close)
    device.start_reporter(REPORT_TO=server.url())
    for second in range(2):
        device.report(epoch(second))
        device.send_all()
        assert closed.acquire(timeout=PATIENCE_S)
    assert len(server.requests) == server.connections == 2


def test_the_address_keeps_its_path_its_query_and_its_login(device, serve):
    server = serve(answering(OK))
    device.start_reporter(REPORT_TO=server.url(login="me:p@ss%2F:é@", path="/in box?key=a%26b"))
    device.report()
    device.send_all()
    (request,) = server.requests
    assert request.target.startswith("/in%20box?key=a%26b&id=bike&")
    assert request.headers["Host"] == f"localhost:{server.port}"
    assert base64.b64decode(request.headers["Authorization"].split()[1]).decode() == "me:p@ss/:é"


@pytest.mark.parametrize(
    "address",
    [
        "me:hunter2@localhost",
        "ftp://me:hunter2@localhost",
        "http://me:hunter2",
        "http://me:hunter2@",
        "http://me:hunter2@localhost:65536",
        "http://me:hunter2@local host",
        "http://localhost:1/?key=hunter2&mail=me@127.0.0.1",  # which of the two is the host?
        "http://localhost:1/hunter2/me@127.0.0.1",
        "http://localhost:1?key=hunter2&mail=me@127.0.0.1",
        "mqtt://me:hunter2@localhost/all/#",
    ],
)
def test_a_bad_address_is_refused_without_its_password(device, address):
    with pytest.raises(BoardError, match="^ValueError") as refusal:
        device.start_reporter(REPORT_TO=address)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("status", "words"),
    [
        (b"401 me:hunter2 is wrong", "refused the user or password"),
        (b"403 Forbidden", "refused the user or password"),
        (b"302 Found", "answered 302"),
        (b"503 Busy", "answered 503"),
    ],
)
def test_a_refusal_is_named_and_the_report_kept(device, serve, status, words):
    server = serve(answering(b"HTTP/1.1 " + status + b"\r\n\r\n"))
    device.start_reporter(REPORT_TO=server.url(login="me:hunter2@"))
    device.report()
    assert device.next_fault() == "localhost " + words
    assert device("client.waiting") == 1


def test_names_stay_text(device, traccar):
    traccar.devices.add(AWKWARD)
    device(f"settings.report_fields = lambda fix: { {AWKWARD: AWKWARD}!r}")
    traccar.start(DEVICE_ID=AWKWARD)
    device.report(event="enter", name=AWKWARD)
    device.send_all()
    (position,) = traccar.positions
    assert position["id"] == position["name"] == position[AWKWARD] == AWKWARD
    assert position["event"] == "enter"


def test_crossings_and_a_lost_fix_are_alarms(device, traccar):
    traccar.start()
    for kind in ("enter", "leave", "lost", "found", "mark"):
        device.report(event=kind)
    device("settings.report_fields = lambda fix: {'alarm': 'sos'}")
    device.report(event="leave")
    device.send_all()
    alarms = [position.get("alarm") for position in traccar.positions]
    assert alarms == ["geofenceEnter", "geofenceExit", "fault", None, None, "sos"]


@pytest.mark.parametrize("second", [6, 7, 8])
def test_a_date_after_2038_is_taken(device, traccar, second):
    traccar.start()
    device.report(rmc(f"03140{second}.00", "190138") + gga(clock=f"03140{second}.00"))
    device.send_all()
    assert traccar.seconds == [datetime(2038, 1, 19, 3, 14, second, tzinfo=UTC).timestamp() - NOON]


def test_the_hook_adds_fields_but_cannot_move_the_position(device, traccar):
    fields = "{'batt': 87, 'volts': 3.5, 'charge': True, 'sats': fix.satellites, 'lat': 0, 7: [1]"
    fields += ", 'none': None, 'nan': float('nan'), 'inf': float('inf')}"
    device(f"settings.report_fields = lambda fix: {fields}")
    traccar.start()
    device.report()
    device.send_all()
    (position,) = traccar.positions
    assert position.pop("lat").startswith("44.068")
    own = {name: position[name] for name in position.keys() - {"id", "timestamp", "lon"}}
    added = {"batt": "87", "volts": "3.5", "charge": "true", "sats": "12", "7": "[1]"}
    assert own == {"altitude": "1130.250", "hdop": "0.60"} | added
    assert device.fault is None


@pytest.mark.parametrize(
    ("result", "error"),
    [("1 / 0", "ZeroDivision"), ("87", "Attribute"), ("{'essay': 'x' * 2000}", "Value")],
)
def test_the_position_goes_even_if_the_hook_fails(device, traccar, result, error):
    device(f"settings.report_fields = lambda fix: {result}")
    traccar.start()
    device.report()
    device.send_all()
    assert device.fault.startswith(f"report_fields: {error}Error")
    assert traccar.seconds == [0]


@pytest.mark.parametrize(
    ("settings", "seconds"),
    [
        ({}, [0, 30, 60]),
        ({"REPORT_EVERY_S": 25}, [0, 25, 50]),
        ({"REPORT_EVERY_M": 35}, [0, 20, 40]),
        ({"REPORT_EVERY_M": 35, "REPORT_EVERY_S": 22}, [0, 20, 40, 65]),
    ],
)
def test_reports_are_due_by_time_or_distance(device, traccar, settings, seconds):
    traccar.start(**settings)
    for second in range(0, 70, 5):  # north at 1.85 m/s, for 40 s
        device.hear(epoch(second, f"4404.{min(second, 40):03},N,12118.000,W"))
    device.send_all()
    assert traccar.seconds == seconds


def test_a_fix_without_a_date_is_not_given_the_servers_time(device, traccar):
    traccar.start()
    assert device.report(gga()) is False
    assert "no date" in device.fault
    assert device("client.waiting") == 0
