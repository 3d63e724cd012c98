"""A tracker that reports and fetches corrections, over a link that comes and goes."""

import hashlib
import struct
from itertools import pairwise

import pytest
from pyrtcm import calc_crc24q

from geofix_host.deploy.contents import MAIN
from geofix_host.field.field import Field
from scenes import (
    BUTTON,
    EXAMPLES,
    HERE,
    NOON,
    ONLINE,
    PICO,
    fill_the_flash,
    go,
    hold,
    marks,
    place,
    queue_files,
    queued,
    reported_seconds,
    restart,
)

EXAMPLE = (EXAMPLES / "reporting_tracker.py").read_text() + "BAUD, PAGE_SECONDS = 115200, 0\n"
YARD = f"FENCES = {{'yard': {(*place(0), 50)}}}\n"
FIRST_FILE = "/geofix_log/00000001.gfx"


class Caster:
    """Of version 1. It sends `corrections` for each position that it is sent."""

    def __init__(self, corrections):
        self.corrections, self.positions = corrections, []

    def accept(self, connection):
        connection.send(b"ICY 200 OK\r\n")
        return True

    def hear(self, connection):
        *lines, connection.unread[:] = connection.unread.split(b"\r\n")
        for line in lines:
            if line.startswith(b"$"):
                self.positions.append(bytes(line))
                connection.send(self.corrections)


@pytest.fixture
def route(tmp_path):
    """Northward at 3 m/s, for twelve minutes."""
    rows = "2026-06-01T12:00:00Z,46.5,8,100\n2026-06-01T12:12:00Z,46.52,8,100\n"
    (tmp_path / "route.csv").write_text("time,lat,lon,height\n" + rows)
    return tmp_path / "route.csv"


def events(field):
    return [(report.event, report.name) for report in field.server.reports if report.event]


def state(field):
    return field.console("NETWORK")[-1]


def test_the_first_fix_goes_then_one_every_30_s_and_each_event_at_once(field):
    field.start(EXAMPLE + YARD, MAIN)
    go(field, [40] * 35 + [75] * 2)
    assert (reported_seconds(field), events(field)) == ([0, 30, 36], [("leave", "yard")])
    go(field, [40, 20, 20])
    hold(field)
    assert events(field)[1:] == [("enter", "yard"), ("mark", None)]


def test_the_page_has_room_for_the_link_beside_a_long_backlog(field, route):
    field.network.down()
    field.start(EXAMPLE + "REPORT_EVERY_S, PAGES = 1, ['network']\n", MAIN).receiver.play(route)
    assert field.wait_for_screen("Link down 9 wait", 15)
    assert field.wait_for_screen("DOWN 10 wait")


def test_reports_wait_out_an_outage_and_the_page_tells(field, route):
    fence = "FENCES = {'a & b': ('46.5', '8', 20)}\nPAGES = ['network']\n"
    field.network.offer({"home": "another password"})
    field.start(EXAMPLE + "REPORT_EVERY_S = 2\n" + fence, MAIN).receiver.play(route)
    assert "Link down" in field.wait_for_screen("password", 9)
    field.wait_for('"FENCE"')
    field.network.offer({"home": "secret"})
    field.wait_for_screen("Link up 0 wait", 20)
    assert reported_seconds(field) == sorted(reported_seconds(field))
    first = field.server.reports[0].fields
    assert (first["id"], first["lat"][:7], first["lon"]) == ("bike", "46.5000", "8.000000000")
    assert events(field) == [("leave", "a & b")]
    assert state(field)["fault"] == "Wi-Fi home: wrong password"
    assert "secret" not in field.output


def test_ten_minutes_with_two_outages_and_a_power_cut(field, route):
    hook = "def report_fields(fix):\n    print('made', fix.unix_time())\n"
    field.start(EXAMPLE + "REPORT_EVERY_S, DISPLAY, WATCHDOG_S = 10, None, 2\n" + hook)
    field.receiver.play(route, messages="RMC GGA")
    network = field.network
    for seconds, event in [
        (60, network.down),
        (90, network.up),
        (120, network.down),
        (65, lambda: field.run("tracker.mark()")),  # which saves the reports before it
        (0, field.power_cut),
        (65, network.up),
    ]:
        field.sleep(seconds)
        event()
    field.sleep(205.5)
    made = [int(line[5:]) - NOON for line in field.output.splitlines() if line[:5] == "made "]
    assert reported_seconds(field) == made
    assert made[-1] - made[0] >= 590
    assert max(later - earlier for earlier, later in pairwise(made)) <= 15
    latitudes = [report.lat for report in field.server.reports]
    assert latitudes == sorted(latitudes)


def test_the_console_has_the_links_state_every_ten_seconds(field):
    field.start(ONLINE, MAIN).server.mood = "refusing"
    go(field, [0] * 20)
    field.server.mood = "taking"
    go(field, [0] * 25)
    field.take_output()
    go(field, [0] * 30)
    lines = field.console("NETWORK")
    assert [later["faultAge"] - earlier["faultAge"] for earlier, later in pairwise(lines)] == [
        10
    ] * 2
    assert "DEVICE_ID" in lines[-1].pop("fault")
    del lines[-1]["faultAge"]
    counts = {"id": "bike", "waiting": 0, "sent": 3, "dropped": 0}
    assert lines[-1] == {"class": "NETWORK", "link": "up", "address": "192.0.2.2"} | counts


def test_the_button_reaches_the_network_page_before_a_fix(field):
    field.start(ONLINE, MAIN).press(BUTTON)
    assert field.wait_for_screen("Link up 0 wait").endswith("Sent 0 | No fault | ID bike")


@pytest.mark.parametrize("unique_id", [b"\x24\x0a\xc4\x00\x01\x10", b"\xe6`T\x81\xdb\x86]7"])
def test_with_no_device_id_it_names_itself_and_tells_the_user(field, unique_id):
    name = hashlib.sha256(b"geofix" + unique_id).hexdigest()[:12]
    board = f"import machine\nmachine.unique_id = lambda: {unique_id!r}\ndel DEVICE_ID\n"
    field.start(ONLINE + board, MAIN).press(BUTTON)
    field.wait_for_screen("ID " + name)
    field.server.mood = "refusing"
    go(field, [0] * 5)
    assert state(field)["fault"] == "example.org does not know the DEVICE_ID " + name
    assert name in field.screen()
    field.server.mood = "taking"
    go(field, [0] * 10)
    assert (state(field)["id"], field.server.reports[0].fields["id"]) == (name, name)


def test_each_network_of_a_list_is_tried(field):
    field.network.offer({"phone": "hot", "cafe": ""})
    field.start(ONLINE + "WIFI = [('home', 'secret'), ('phone', 'hot'), ('cafe', '')]\n", MAIN)
    field.sleep(30)
    assert field.network.joined == "phone"
    field.network.offer({"cafe": ""})
    field.sleep(30)
    assert field.network.joined == "cafe"


def test_without_wifi_it_uses_the_link_that_the_board_has(field):
    field.start(ONLINE + "WIFI = None\n", MAIN)
    go(field, [0] * 3)
    assert (reported_seconds(field), field.network.joined) == ([0], None)


def test_there_is_at_most_a_report_a_second(field):
    field.start(ONLINE + "REPORT_EVERY_M = 0.1\n", MAIN).receiver.play(rate_hz=5)
    field.sleep(5.5)
    assert reported_seconds(field) == list(range(6))


def test_the_watchdog_is_called_off_while_a_name_is_looked_up(field):
    slow = (
        "import socket, time\n_look_up = socket.getaddrinfo\n"
        "socket.getaddrinfo = lambda *given: time.sleep(9) or _look_up(*given)\n"
    )
    field.start(ONLINE + slow + "WATCHDOG_S = 2\n", MAIN).receiver.play(HERE)
    field.sleep(15)
    assert (reported_seconds(field), field.stops) == ([0], [])


def test_owntracks_is_told_the_fences_that_it_is_in(field):
    field.start(ONLINE + YARD + "REPORT_FORMAT, REPORT_EVERY_S = 'owntracks', 5\n", MAIN)
    go(field, [40] * 7 + [75] * 3)
    sent = [(each.fields["_type"], each.fields.get("inregions")) for each in field.server.reports]
    assert sent[1] == ("location", ["yard"])
    assert sorted(kind for kind, regions in sent[2:] if not regions) == ["location", "transition"]


def test_a_report_whose_answer_is_lost_goes_again(field):
    field.start(ONLINE, MAIN).server.mood = "answer lost"
    go(field, [0] * 10)
    field.server.mood = "taking"
    go(field, [0] * 25)
    assert reported_seconds(field) == [0, 0, 30]


def test_an_event_is_written_at_once_as_the_manual_has_it(field):
    field.network.down()
    field.start(ONLINE + YARD + "LOG_KB = 0\nreport_fields = lambda fix: {'batt': 87}\n")
    go(field, [0] * 3, speed_m_s=1852 / 3600, course_deg=90)
    field.run("tracker.mark('Gate')")
    assert queued(field)[1] == [
        1000 * (NOON + 2), "44.000000000", "-121.000000000", 1_130_250, 1_108_750, 514, 90_000, 60,
        None, None, "mark", "Gate", ["yard"], {"batt": 87},
    ]  # fmt: skip
    written = field.flash.image.read_bytes()
    go(field, [0] * 25)
    assert field.flash.image.read_bytes() == written


def test_online_a_routine_report_costs_the_flash_nothing(field):
    field.start(ONLINE + "LOG_KB, REPORT_EVERY_S = 0, 2\n").receiver.play(HERE)
    written = field.flash.image.read_bytes()
    field.sleep(60.5)
    assert (len(field.server.reports), field.flash.image.read_bytes() == written) == (31, True)


@pytest.mark.parametrize("every_s", [5, 200])
def test_offline_a_report_is_saved_within_five_minutes_or_at_ctrl_c(field, every_s):
    field.network.down()
    field.start(ONLINE + f"LOG_KB, DISPLAY, REPORT_EVERY_S = 0, None, {every_s}\n")
    field.receiver.play(HERE, messages="RMC GGA")
    before = field.flash.erases.total()
    field.sleep(302)
    assert 0 <= 300 // every_s + 1 - len(queued(field)) < min(12, 300 // every_s)
    assert field.flash.erases.total() - before < 15
    field.sleep(100)
    field.stop()
    assert len(queued(field)) == 400 // every_s + 1


def test_deleting_the_queue_frees_the_reports_behind_it(field):
    field.start(ONLINE, MAIN).server.mood = "refusing"
    go(field, [0] * 5)
    field.stop()
    field.run(
        "import os\nfor n in os.listdir('/geofix_reports'): os.remove('/geofix_reports/' + n)"
    )
    field.run("os.rmdir('/geofix_reports')")
    field.server.mood = "taking"
    restart(field)
    go(field, [0] * 5)
    assert reported_seconds(field) == [5]


@pytest.mark.parametrize(("when_full", "log_stays"), [("overwrite", False), ("stop", True)])
def test_on_a_full_flash_the_log_makes_room_or_reports_wait_in_memory(field, when_full, log_stays):
    field.allow("log: ")
    field.network.down()
    field.start(ONLINE + f"REPORT_EVERY_S, LOG_EVERY_S, LOG_WHEN_FULL = 1, 3600, {when_full!r}\n")
    field.write_file(FIRST_FILE, bytes(32_768))
    fill_the_flash(field)
    go(field, [0] * 40)
    assert (field.files().get(FIRST_FILE) == bytes(32_768)) == log_stays
    assert bool(queued(field)) != log_stays
    field.network.up()
    field.sleep(90)
    sent = reported_seconds(field)
    assert (sent[0], sent[-1]) == (0, 39)
    assert max(later - earlier for earlier, later in pairwise(sent)) == (4 if log_stays else 1)


@pytest.mark.parametrize("settings", ["", YARD, "DISPLAY = None\n", YARD + "DISPLAY = None\n"])
def test_the_track_gives_way_before_the_reports_whatever_else_is_loaded(field, settings):
    field.network.down()
    field.start(ONLINE + settings).write_file(FIRST_FILE, bytes(32_768))
    go(field, [0] * 5)
    field.run("for _ in range(200): tracker.reporter.report(tracker.fix)")
    field.allow("room is short")
    assert field.run("tracker.make_room(), tracker.reporter.queue.dropped") == (True, 0)
    assert FIRST_FILE not in field.files()


@pytest.mark.parametrize("reports", [50, 200])
def test_on_a_full_flash_routine_reports_give_way_to_an_event(field, reports):
    field.network.down()
    field.start(ONLINE + "LOG_WHEN_FULL = 'stop'\n")
    go(field, [0] * 5)
    field.run("for _ in range(10): tracker.mark(60 * 'x')")  # so that the next needs a block
    field.run(f"for _ in range({reports}): tracker.reporter.report(tracker.fix)")
    field.run("tracker.log.flush()")
    fill_the_flash(field)
    assert field.run("tracker.mark('Gate')")
    assert marks(field)[-1]["name"] == "Gate"
    assert field.run("tracker.reporter.queue.dropped") > 0
    field.network.up()
    field.sleep(120)
    assert [each.name for each in field.server.reports if each.event] == [60 * "x"] * 10 + ["Gate"]


def test_on_a_full_flash_routine_reports_give_way_to_the_state(field):
    field.network.down()
    field.write_file("/geofix_state.json", b'{"other": "%s"}' % (600 * b"x"))  # which takes a block
    field.start(ONLINE + YARD + "LOG_KB = 0\n")
    go(field, [0] * 10)
    field.run("for _ in range(200): tracker.reporter.report(tracker.fix)")
    before = field.files()["/geofix_state.json"]
    fill_the_flash(field)
    field.run("tracker.fences.inside['yard'] = False\ntracker.parts['state'].save()")
    assert field.files()["/geofix_state.json"] != before


def test_the_queue_takes_128_kb_at_most(micropython):
    with Field() as field:
        field.network.down()
        field.start(ONLINE + "DISPLAY = CONSOLE = None\nLOG_KB = 0\n").receiver.play()
        field.sleep(3)
        field.run("for _ in range(1600): tracker.reporter.report(tracker.fix)")
        assert 116_000 < sum(map(len, queue_files(field))) <= 128 * 1024


def test_corrections_reach_the_receiver(field):
    body = b"\xd3\x00\x40" + struct.pack(">H", 1074 << 4) + bytes(62)
    frame = body + calc_crc24q(body).to_bytes(3, "big")
    caster = field.network.servers[2101] = Caster(frame[:-1] + b"?" + frame)
    field.start(PICO + "WIFI, NTRIP = ('a', ''), 'ntrip://example.org:2101/BASE'\n")
    field.receiver.play((46.5, 8.0))
    field.wait_for('"age": ', 25)
    field.press(BUTTON)
    field.wait_for_screen("RTCM age")
    assert b"4630.00000000,N,00800.00000000,E" in caster.positions[0]
    assert field.receiver.received == frame * len(caster.positions)
    assert 0 <= field.run("tracker.ntrip.age_ms()") <= 10_000


def test_a_reporter_and_corrections_share_a_link_in_a_program_of_ones_own(field):
    main = """
import time, geofix_board
from geofix.receiver import Reader, open_uart
from geofix.report import Link, Ntrip, Reporter
reader, link = Reader(open_uart()), Link(geofix_board)
parts = Reporter(geofix_board, link=link), Ntrip(geofix_board, reader, link=link)
while not parts[0].sent or time.ticks_ms() < 5000:
    fix = reader.poll()
    for part in parts:
        if fix:
            part.on_fix(fix)
        part.tick()
    time.sleep_ms(20)
print("up", link.is_up, link.fault)
for part in parts:
    part.close()
"""
    caster = field.network.servers[2101] = Caster(b"")
    field.start(ONLINE + "NTRIP = 'ntrip://example.org/BASE'\n", main).receiver.play(HERE)
    field.wait_for("up True None", 10)
    assert (reported_seconds(field), field.network.joined) == ([0], None)
    assert b",4404.1234" in caster.positions[0]
