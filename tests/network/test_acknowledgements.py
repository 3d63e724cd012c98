"""Which answers take a report off the queue, and what the others are called."""

import pytest

from servers import OK, answering
from traccar import Traccar
from unix_board import epoch

WEB_PAGE = "localhost sent a web page: a Wi-Fi login, or a wrong REPORT_TO"
NO_JSON = "localhost sent no JSON: is the webhook in REPORT_TO right?"
RECORDER = (
    b"HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n"
    b"1;a=b\r\n[\r\n4A\r\n" + b"]".rjust(0x4A) + b"\r\n0\r\n\r\n"
)
HINTS = b"HTTP/1.1 103 Early Hints\r\nLink: </a>\r\nContent-Type: text/html\r\n\r\n"


def reply(status, headers="", body=""):
    return f"HTTP/1.1 {status} X\r\n{headers}Content-Length: {len(body)}\r\n\r\n{body}".encode()


@pytest.fixture
def start(device, serve):
    def start(handler, form="traccar", scheme="http"):
        server = serve(handler)
        device.start_reporter(REPORT_TO=server.url(scheme), REPORT_FORMAT=form)
        device("kinds, complain = [], client.link.complain")
        device("client.link.complain = lambda e: kinds.append(type(e).__name__) or complain(e)")
        device.report()
        return server

    return start


@pytest.mark.parametrize(
    ("form", "answer", "fault"),
    [
        ("traccar", reply(200, "Content-Type: TEXT/HTML; charset=utf-8\r\n", "Log in"), WEB_PAGE),
        ("traccar", reply(200, "", "\r\n <!DOCTYPE html>"), WEB_PAGE),
        ("traccar", b"HTTP/1.0 200 OK\r\n\r\n<html>", WEB_PAGE),
        ("cayenne", reply(200, "Content-Type: text/html\r\n", "<html>"), WEB_PAGE),
        ("owntracks", reply(200, "Content-Type: text/html\r\n", "<html>"), WEB_PAGE),
        ("owntracks", reply(200, "Content-Type: application/octet-stream\r\n"), NO_JSON),
        ("owntracks", reply(200, "Content-Type: text/plain\r\n", "Log in"), NO_JSON),
    ],
    ids=lambda value: repr(value)[-20:],
)
def test_a_false_200_leaves_the_report_waiting(device, start, form, answer, fault):
    server = start(answering(answer, then_close=True), form)
    assert device.next_fault() == fault
    assert device("client.waiting, client.sent, kinds") == (1, 0, ["Fault"])
    server.serve = answering(RECORDER)
    device.pass_ms(2000)
    device.send_all()
    assert device("client.sent") == 1


@pytest.mark.parametrize(
    ("form", "answer"),
    [
        ("traccar", b"HTTP/1.1 100 Continue\r\n\r\n" + OK),
        ("traccar", HINTS * 2 + OK),
        ("traccar", reply(200, "", "a queued command")),
        ("cayenne", OK),
        ("owntracks", RECORDER),
        ("owntracks", reply(200, "Content-Type: application/json\r\n", "{}")),
        ("owntracks", b"HTTP/1.1 204 No Content\r\n\r\n"),
    ],
    ids=["100", "103", "command", "cayenne", "chunked", "object", "204"],
)
def test_a_true_answer_takes_each_report_once_on_one_connection(device, start, form, answer):
    server = start(answering(answer), form)
    device.send_all()
    for second in (1, 2):
        device.report(epoch(second))
        device.send_all()
    assert (len(server.requests), server.connections) == (3, 1)


@pytest.mark.parametrize(
    ("answer", "fault", "kind"),
    [
        (reply(400), "does not know the DEVICE_ID bike", "Refused"),
        (reply(400, "Content-Type: text/plain\r\n", "bad field"), "answered 400", "Refused"),
        (reply(413), "answered 413", "Refused"),
        (b"", "closed the connection", "Refused"),
        (b"HTTP/1.1 2", "closed the connection", "Fault"),
        (reply(404), "answered 404", "Fault"),
        (reply(503), "answered 503", "Fault"),
    ],
)
def test_only_a_fault_of_the_report_itself_is_a_refusal(device, start, answer, fault, kind):
    start(answering(answer, then_close=True))
    assert (device.next_fault(), device("kinds[0]")) == ("localhost " + fault, kind)


def test_traccar_hangs_up_on_a_number_that_is_none(device, start):
    device("settings.report_fields = lambda fix: {'batt': 'low'}")
    start(Traccar("bike"))
    assert (device.next_fault(), device("kinds[0]")) == (
        "localhost closed the connection",
        "Refused",
    )


def test_a_hang_up_on_an_old_connection_is_no_refusal(device, start):
    def answer_one(peer):
        answering(OK, then_close=True)(peer)
        peer.read_request()

    start(answer_one)
    device.send_all()
    device.report(epoch(1))
    assert (device.next_fault(), device("kinds")) == ("localhost closed the connection", ["Fault"])


@pytest.mark.parametrize(("logs_in", "kind"), [(True, "Refused"), (False, "Fault")])
def test_a_broker_refuses_by_hanging_up_after_the_login(device, start, logs_in, kind):
    def broker(peer):
        peer.rfile.read1()
        if logs_in:
            peer.send(b"\x20\x02\x00\x00")
            peer.rfile.read1()

    start(broker, "owntracks", "mqtt")
    assert (device.next_fault(), device("kinds[0]")) == ("localhost closed the connection", kind)


@pytest.mark.parametrize(
    ("asked", "pause_s"), [("300", 300), ("9" * 20, 3600), ("Fri, 31 Dec 2027 23:59:59 GMT", 3600)]
)
def test_retry_after_is_obeyed(device, start, asked, pause_s):
    server = start(answering(reply(429, f"Retry-After: {asked}\r\n")))
    assert device.next_fault() == "localhost answered 429"
    server.serve = answering(OK)
    device.pass_ms(1000 * pause_s - 1)
    device.tick(30)
    assert server.connections == 1
    device.pass_ms(1)
    device.send_all()


@pytest.mark.parametrize(
    ("place", "told"),
    [
        ("https://example.org/Pub?key=hunter2", "https://example.org/Pub"),
        ("https://example.org/api/webhook/hunter2", "https://example.org/api/"),
        ("https://me:hunter2@example.org/", "example.org/"),
    ],
)
def test_a_redirect_is_told_without_its_secrets(device, start, place, told):
    start(answering(reply(301, f"Location: {place}\r\n")))
    assert device.next_fault() == "localhost redirects to " + told
    assert device("client.waiting") == 1
