"""A Reporter in a program of one's own: its queue, a function as REPORT_TO, and Cayenne LPP."""

from urllib.parse import parse_qs

import pytest
from cayennelpp import LppFrame

from scenes import NOON, ONLINE, RAM_DISK, queue_files, reported_seconds
from support import gga, rmc

MANY = 100  # which fill several files
PROGRAM = """
import os, time, geofix_board
from geofix.receiver import Decoder
from geofix.report import Reporter
reporter = Reporter(geofix_board)
def report(data):
    decoder = Decoder(lambda fix: reporter.report(fix), geoid=False)
    decoder.feed(data)
    decoder.flush()
def tick_until(is_done):
    while not is_done():
        reporter.tick()
        time.sleep_ms(20)
"""
RADIO = "sent = []\nREPORT_TO = lambda data: sent.append(data) or True\n"


def start(field, settings=""):
    field.start(ONLINE + "WIFI = None\n" + settings, PROGRAM)


def report(field, seconds):
    for second in seconds:
        clock = f"12{second // 60:02}{second % 60:02}.00"
        field.run(f"report({rmc(clock, '010626') + gga(clock=clock)!r})")


def fault(field):
    return field.run("reporter.link.fault")


def send_all(field):
    """Which must go without a new fault."""
    faults = field.run("reporter.link.faults")
    assert field.run("reporter.flush(60_000), reporter.link.faults") == (True, faults), fault(field)


def cut_the_power(field):
    field.power_cut()
    field.sleep(0.1)


def test_an_outage_loses_nothing(field):
    start(field)
    report(field, range(5))
    send_all(field)
    field.server.mood = "closed"
    report(field, range(5, MANY))
    field.run("tick_until(lambda: reporter.link.fault)")
    assert fault(field) == "example.org closed the connection"
    field.server.mood = "taking"
    report(field, [MANY])
    send_all(field)
    assert (reported_seconds(field), queue_files(field)) == (list(range(MANY + 1)), [])


def test_the_next_report_waits_for_the_answer(field):
    class Hesitant:
        def accept(self, connection):
            self.connection = connection
            return True

        def hear(self, connection):
            """It leaves the requests unread."""

    server = field.network.servers[80] = Hesitant()
    start(field)
    report(field, range(2))
    for answered in range(2):
        assert field.run("reporter.flush(2000), reporter.waiting") == (False, 2 - answered)
        assert server.connection.unread.count(b"timestamp=") == 1 + answered
        server.connection.send(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n")


def test_a_restart_after_close_repeats_nothing(field):
    start(field)
    report(field, range(MANY))
    for _ in range(2):
        field.run("tick_until(lambda: reporter.sent == 30)\nreporter.close()")
        cut_the_power(field)
    assert field.run("reporter.waiting") == MANY - 60
    report(field, [MANY])
    send_all(field)
    assert reported_seconds(field) == list(range(MANY + 1))


def test_a_power_cut_leaves_no_gap_and_repeats_less_than_a_file(field):
    start(field)
    report(field, range(MANY))
    field.run("tick_until(lambda: reporter.sent == 60)")
    cut_the_power(field)
    send_all(field)
    before, after = reported_seconds(field)[:60], reported_seconds(field)[60:]
    assert before == list(range(60))
    assert 0 < after[0] <= 60
    assert after == list(range(int(after[0]), MANY))


def test_a_full_queue_drops_the_oldest_and_says_how_many(field):
    start(field, "REPORT_QUEUE_KB = 8")
    report(field, range(MANY))
    assert 4000 < sum(map(len, queue_files(field))) <= 8192
    send_all(field)
    dropped = MANY - len(field.server.reports)
    assert reported_seconds(field) == list(range(dropped, MANY))
    assert fault(field) == f"the queue is full: {dropped} reports dropped"


@pytest.mark.parametrize("system", ["VfsLfs2", "VfsFat"])
def test_a_flash_that_was_full_for_a_while_loses_nothing(field, system):
    restart = "reporter = Reporter(geofix_board, folder='/flash/queue')"
    start(field)
    field.run(f"""{RAM_DISK}
vfs.{system}.mkfs(_Disk())
vfs.mount(vfs.{system}(_Disk()), "/flash")
with open("/flash/log", "wb") as log:
    log.write(bytes((os.statvfs("/flash")[3] - 6) * 512))
{restart}
""")
    full_at = next(second for second in range(MANY) if report(field, [second]) or fault(field))
    assert full_at > 0
    assert fault(field).startswith("reports cannot be saved")
    assert "the flash is full" in fault(field)
    report(field, [full_at + 1])
    field.run("os.remove('/flash/log')")
    report(field, [full_at + 2])
    field.run(restart)
    send_all(field)
    assert reported_seconds(field) == list(range(full_at + 3))


def test_reports_go_from_memory_if_they_cannot_be_saved(field):
    field.write_file("/geofix_reports", "a file in the folder's place")
    start(field)
    report(field, range(3))
    assert fault(field).startswith("reports cannot be saved")
    send_all(field)
    assert reported_seconds(field) == [0, 1, 2]


@pytest.mark.parametrize("damage", [b"", b'[17,"44.0', b"\xff\x00\xfe", b"7", b"{}", b"[1,2]"])
def test_a_damaged_line_costs_only_itself(field, damage):
    start(field)
    report(field, range(3))
    first, _, last = field.files()["/geofix_reports/1-0"].splitlines(keepends=True)
    field.write_file("/geofix_reports/1-0", first + damage + b"\n" + last + last[:20])
    cut_the_power(field)
    report(field, [3])
    field.run("tick_until(lambda: reporter.link.fault)")
    assert fault(field) == "a damaged report was dropped"
    send_all(field)
    assert reported_seconds(field) == [0, 2, 3]


def decoded(message):
    return [(item.channel, item.type.name, item.value) for item in LppFrame.from_bytes(message)]


@pytest.mark.parametrize(
    ("where", "heights", "expected"),
    [
        ("4404.1234567,N,12118.7654321,W", "1130.254,M,-21.5,M", (44.0687, -121.3128, 1130.25)),
        ("0000.0100,S,17959.9999,E", "-12.346,M,0,M", (-0.0002, 180, -12.35)),
        ("9000.0000,S,00000.0000,E", ",M,,M", (-90, 0, 0)),
    ],
)
def test_cayenne_needs_no_date_and_no_name(field, where, heights, expected):
    start(field, RADIO + "REPORT_FORMAT, DEVICE_ID = 'cayenne', None")
    field.run(f"report({gga(where, heights)!r})")
    assert field.run("reporter.flush(1000)")
    (message,) = field.run("geofix_board.sent")
    assert len(message) == 11
    assert decoded(message) == [(1, "Location", pytest.approx(expected, abs=1e-9))]


def test_a_number_keeps_its_channel_when_others_cannot_be_sent(field):
    fields = {"a": 3.71, "b": "text", "c": 327.68, "d": 1e308, "e": None, "f": -327.67}
    start(field, RADIO + f"REPORT_FORMAT, report_fields = 'cayenne', lambda fix: {fields}")
    report(field, [0])
    send_all(field)
    assert decoded(field.run("geofix_board.sent[0]"))[1:] == [
        (2, "Analog Input", (3.71,)),
        (7, "Analog Input", (-327.67,)),
    ]


@pytest.mark.parametrize(
    ("result", "words"), [("False", "REPORT_TO did not send"), ("1 / 0", "ZeroDivisionError")]
)
def test_a_report_that_did_not_go_is_offered_again(field, result, words):
    unsure = (
        f"works, _send = False, REPORT_TO\nREPORT_TO = lambda d: _send(d) if works else {result}"
    )
    start(field, RADIO + unsure)
    report(field, range(2))
    assert field.run("reporter.flush(5000)") is False
    assert fault(field).startswith(words)
    field.run("geofix_board.works = True")
    assert field.run("reporter.flush(5000)") is True
    sent = field.run("geofix_board.sent")
    assert [int(parse_qs(data)[b"timestamp"][0]) - NOON for data in sent] == [0, 1]
