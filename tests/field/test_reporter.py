"""A Reporter in a program of one's own: its queue, a function as REPORT_TO, and Cayenne LPP."""

import re
from contextlib import suppress
from itertools import count, pairwise
from urllib.parse import parse_qs

import pytest
from cayennelpp import LppFrame

from geofix_host.field.world import PowerLost
from scenes import NOON, ONLINE, RAM_DISK, fill_the_flash, queue_files, reported_seconds
from support import gga, rmc

MANY = 100  # which fill several files
PROGRAM = """
import os, time, geofix_board
from geofix.receiver import Decoder
from geofix.report import Reporter
reporter = Reporter(geofix_board)
def report(data, *event):
    decoder = Decoder(lambda fix: reporter.report(fix, *event), geoid=False)
    decoder.feed(data)
    decoder.flush()
def without_sea_level(fix):
    fix.msl_mm, fix.height_mm = None, 1_234_600
    reporter.report(fix)
def tick_until(is_done):
    while not is_done():
        reporter.tick()
        time.sleep_ms(20)
"""
# Lines of 100 bytes, a second apart, of which every tenth is an event.
OPEN_THE_QUEUE = f"""
from geofix.report._queue import Queue
queue = Queue("q", 8192)
def line(n):
    start = '[%d000,"1","2"' % ({NOON} + n) + ",0" * 7 + (',"mark",' if n % 10 == 3 else ",null,")
    return ("%-99s\\n" % start).encode()
"""
EMPTY_IT = "while queue.waiting: queue.remove_first(queue.read(0))\n"
# Traccar hangs up on a `batt` that is no number.
BAD_FIELD = "report_fields = lambda fix: {{'batt': 'full' if fix.unix_time() % 60 in {} else 9}}"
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


def test_a_full_queue_is_thinned_and_says_by_how_many(field):
    start(field, "REPORT_QUEUE_KB = 8")
    report(field, range(MANY))
    assert 4000 < sum(map(len, queue_files(field))) <= 8192
    send_all(field)
    sent = reported_seconds(field)
    assert (sent[0], sent[-1], {b - a for a, b in pairwise(sent)}) == (0, MANY - 1, {1, 2, 4})
    assert fault(field) == f"the queue is full: {MANY - len(sent)} reports thinned out"


def test_a_power_cut_at_any_write_of_a_thinning_loses_no_event_and_repeats_nothing(field):
    start(field, "REPORT_QUEUE_KB = 8")
    for nth in count(1):
        field.run(OPEN_THE_QUEUE + EMPTY_IT + "for n in range(80): queue.add(line(n))")
        field.power_cut_in_write(nth)
        field.sleep(0.1)
        stops = len(field.stops)
        with suppress(PowerLost):
            field.run("queue.add(line(80))")
        if len(field.stops) == stops:
            break
        field.sleep(0.1)
        field.run(OPEN_THE_QUEUE)
        lines = field.run("[queue.read(index) for index in range(queue.waiting)]")
        kept = [int(line[1:11]) - NOON for line in lines]
        assert kept == sorted(set(kept))
        assert {*range(0, 80, 4), *range(3, 80, 10), 79} <= set(kept)
    assert nth > 10
    assert field.run("queue.dropped") == 40


def test_on_a_full_flash_it_thins_its_own_reports_to_save_each_event(field):
    start(field)
    field.run(OPEN_THE_QUEUE.replace("8192", "128_000") + "for n in range(400): queue.add(line(n))")
    fill_the_flash(field)
    field.run("for n in range(400, 800): queue.add(line(n))")
    cut_the_power(field)
    field.run(OPEN_THE_QUEUE)
    kept = field.run("[int(queue.read(index)[1:11]) for index in range(queue.waiting)]")
    assert {NOON + second for second in [*range(3, 800, 10), *range(0, 800, 8)]} <= set(kept)
    assert len(kept) < 500


@pytest.mark.parametrize("bad", [[0], [2], [2, 3, 4, 5, 6, 7], [1, 3, 8]])
def test_reports_that_the_server_cannot_take_are_set_aside_and_the_rest_go(field, bad):
    start(field, BAD_FIELD.format(bad))
    report(field, range(10))
    assert field.run("reporter.flush(60_000)"), fault(field)
    assert sorted(reported_seconds(field)) == [second for second in range(10) if second not in bad]
    assert field.run("reporter.queue.refused, reporter.sent") == (len(bad), 10 - len(bad))
    assert fault(field).startswith("a report was set aside: example.org")


def test_an_event_that_is_set_aside_is_kept_and_can_be_sent_again(field):
    start(field, BAD_FIELD.format([0]))
    field.run(f"report({rmc('120000.00', '010626')!r}, 'mark', 'Gate')")
    report(field, [1])
    assert field.run("reporter.flush(60_000)")
    ((path, line),) = [each for each in field.files().items() if "/refused." in each[0]]
    field.write_file(path, line.replace(b'"full"', b"100"))
    field.run(f"os.rename({path!r}, '/geofix_reports/0-0')")
    cut_the_power(field)
    send_all(field)
    assert [each.name for each in field.server.reports] == [None, "Gate"]


def test_the_report_that_is_tried_after_a_refusal_may_be_thinned_out_meanwhile(field):
    picky = f"""
from geofix.report import Refused
taken = []
def REPORT_TO(message):
    second = int(message.split(b"timestamp=")[1][:10]) - {NOON}
    if second == 0:
        raise Refused("not that one")
    if second == 1:
        queue.unsaved.pop(1)
        queue.waiting -= 1
    taken.append(second)
    return True
"""
    in_memory = PROGRAM.replace("reporter.report(fix, *event)", "reporter.on_fix(fix)")
    field.start(ONLINE + "WIFI, REPORT_EVERY_S = None, 1\n" + picky, in_memory)
    field.run("geofix_board.queue = reporter.queue")
    report(field, range(4))
    assert field.run("reporter.flush(60_000), geofix_board.taken") == (True, [1, 2, 3])
    assert fault(field) == "a report was set aside: not that one"


def test_if_the_server_refuses_all_they_wait(field):
    start(field)
    field.server.mood = "refusing"
    report(field, range(10))
    assert field.run("reporter.flush(500_000), reporter.waiting") == (False, 10)
    field.server.mood = "taking"
    assert field.run("reporter.flush(200_000), reporter.queue.refused") == (True, 0)
    assert reported_seconds(field) == list(range(10))


@pytest.mark.parametrize(
    "change",
    [
        "DEVICE_ID = 'car'",
        "REPORT_TO = 'http://example.com'",
        "REPORT_TO = 'http://example.org/other'",
        "REPORT_TO = 'http://other@example.org'",
    ],
)
@pytest.mark.parametrize("way_on", ["go back", "adopt"])
def test_reports_wait_for_the_server_and_id_that_they_were_made_for(field, change, way_on):
    start(field)
    report(field, range(2))
    start(field, change)
    advice = re.search("REPORT_ADOPT = '.*'(?= sends them$)", fault(field))[0]
    report(field, [2])
    send_all(field)
    assert reported_seconds(field) == [2]
    start(field, "" if way_on == "go back" else f"{change}\n{advice}")
    send_all(field)
    assert (reported_seconds(field), fault(field)) == ([2, 0, 1], None)


def test_a_new_password_keeps_the_reports(field):
    start(field, "REPORT_TO = 'http://me:old@example.org'")
    report(field, range(2))
    start(field, "REPORT_TO = 'http://me:new@example.org'")
    send_all(field)
    assert reported_seconds(field) == [0, 1]


def test_a_file_with_no_owner_gets_one_with_the_next_report(field):
    start(field)
    report(field, [0])
    field.run("os.chdir('/geofix_reports')\nos.rename(os.listdir()[0], '1-0')")
    cut_the_power(field)
    report(field, [1])
    assert field.run("reporter.waiting") == 2
    start(field, "DEVICE_ID = 'car'")
    assert field.run("reporter.waiting") == 0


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
    (path,) = [path for path in field.files() if path.startswith("/geofix_reports/")]
    first, _, last = field.files()[path].splitlines(keepends=True)
    field.write_file(path, first + damage + b"\n" + last + last[:20])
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


def test_cayenne_never_gives_the_height_above_the_ellipsoid(field):
    start(field, RADIO + "REPORT_FORMAT = 'cayenne'")
    field.run(f"decoder = Decoder(without_sea_level, geoid=False)\ndecoder.feed({gga()!r})")
    field.run("decoder.flush()")
    send_all(field)
    assert decoded(field.run("geofix_board.sent[0]"))[0][2][2] == 0


def test_of_a_backlog_in_cayenne_only_the_events_and_the_newest_go(field):
    start(field, RADIO + "REPORT_FORMAT = 'cayenne'")
    for degrees in range(10, 15):
        data, event = gga(f"{degrees}00.0000,N,00000.0000,E"), "mark" if degrees == 11 else None
        field.run(f"report({data!r}, {event!r})")
    send_all(field)
    assert [decoded(each)[0][2][0] for each in field.run("geofix_board.sent")] == [11, 14]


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
