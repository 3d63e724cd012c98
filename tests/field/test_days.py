"""The calls with which a user describes days in the field, and looks at what came of them."""

import datetime
import shutil
import subprocess
import sys

import pytest
import trustme
from geographiclib.geodesic import Geodesic
from paho.mqtt.client import CallbackAPIVersion, Client

from geofix_host.boards import board_files
from geofix_host.errors import BoardError, GeofixError
from geofix_host.field import mqtt
from geofix_host.field.field import Field
from support import ROOT

HOME, SHOP = (44.0687, -121.3127), (44.0750, -121.3000)
WIRING = "UART, TX, RX = 0, 0, 1\n"
WIFI = "WIFI, DEVICE_ID = ('mine', 'secret'), 'bike'\n"
FENCE = "FENCES = {'home': ('44.0687', '-121.3127', 50)}\n"
NOON = datetime.datetime(2026, 6, 1, 12, tzinfo=datetime.UTC)
SECOND = datetime.timedelta(seconds=1)
EXAMPLE = ROOT / "examples/bike_alarm"


@pytest.fixture
def deploy(field, tmp_path):
    def with_lines(lines="", main=None, **choices):
        (tmp_path / "mine.py").write_text(WIRING + lines)
        if main:
            (tmp_path / "main.py").write_text(main, "utf-8-sig", newline="\r\n")
        field.deploy(tmp_path / "mine.py", HOME, main=main and tmp_path / "main.py", **choices)

    return with_lines


def metres(entry, place):
    return Geodesic.WGS84.Inverse(entry.lat, entry.lon, *place)["s12"]


def run_pytest(folder, *flags):
    command = [sys.executable, "-m", "pytest", *flags]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300).stdout


def test_the_example_project(tmp_path):
    project = shutil.copytree(EXAMPLE, tmp_path / "project")
    assert "3 passed" in run_pytest(tmp_path, project)


def test_the_example_fails_without_its_alarm(tmp_path):
    alarm = shutil.copytree(EXAMPLE, tmp_path / "project") / "alarm.py"
    alarm.write_text(alarm.read_text().replace('"leave"', '"lost"'))
    assert "1 failed" in run_pytest(tmp_path, "-k", "shed")


@pytest.mark.slow
@pytest.mark.parametrize("days", [1, 7])
def test_commuting(field, days):
    field.deploy(EXAMPLE / "bike.py", HOME)
    for day in range(1, days + 1):
        field.rest(hours=8)
        field.ride((44.05, -121.2), km_h=20)
        field.rest(hours=8)
        field.ride(HOME, km_h=20)
        field.rest(seconds=86_400 * day - field.seconds)
    assert [each.event for each in field.events()] == ["leave", "enter"] * days
    assert len(field.pulses(16)) == days
    assert len(field.output) < 1000 * days


def test_a_fault_fails_the_test_after_its_last_call(tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "def test_it(field):\n"
        "    field.deploy('pico', at=(1, 2))\n"
        '    field.run("import sys; sys.print_exception(ZeroDivisionError(1))")\n'
    )
    report = run_pytest(tmp_path)
    assert "1 failed in" in report
    assert "ZeroDivisionError" in report


@pytest.mark.parametrize("name", board_files.built_in())
def test_each_built_in_board_tracks(field, name):
    field.deploy(name, at=("44.0687", "-121.3127"))
    field.rest(minutes=2)
    field.stop()
    assert metres(field.track()[-1], HOME) < 15


def test_the_display_is_up_to_date_after_a_ride(field, deploy):
    deploy("SDA, SCL, PAGES = 4, 5, ['position']\n")
    field.ride((44.07555, -121.30555), km_h=18)
    field.rest(seconds=20)
    assert field.screen().startswith("Fix 8 12:03:30 | MSL")  # 952 m take 190 s


def test_a_ride_takes_its_distance_over_its_speed(field, deploy):
    deploy(time=datetime.datetime.fromisoformat("2031-01-01T01:58+02:00"))
    field.sleep(100)  # time that the route was not told of
    set_off = field.now
    field.ride(SHOP, km_h=18)
    field.ride(SHOP, km_h=18)
    way_s = Geodesic.WGS84.Inverse(*HOME, *SHOP)["s12"] / 5
    assert (field.now - set_off) / SECOND == pytest.approx(way_s, abs=0.1)
    field.stop()
    last = field.track()[-1]
    assert last.time == datetime.datetime(2031, 1, 1, 0, 3, 40, tzinfo=datetime.UTC)
    assert metres(last, HOME) == pytest.approx(5 * 240, abs=15)


def test_long_naps_change_nothing_that_is_stored_or_sent(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(
        WIRING + WIFI + FENCE + "REPORT_TO, WATCHDOG_S = 'http://example.org', 2\n"
    )

    def live():
        with Field(tmp_path) as field:
            field.deploy("mine.py", HOME)
            field.rest(minutes=5)
            field.ride(SHOP, km_h=18)
            field.lose_sky()
            field.rest(minutes=3)
            field.regain_sky()
            field.rest(minutes=3)
            field.stop()
            assert [each.event for each in field.events()] == ["leave", "lost", "found"]
            return field.log(), field.reports()

    with_long_naps = live()
    monkeypatch.setattr("geofix_host.field.field._AS_DEPLOYED", {})
    assert live() == with_long_naps


def test_a_pulse_has_its_times_and_ends_with_the_power(field, deploy, tmp_path):
    (tmp_path / "pins.py").write_text("from machine import PWM, Pin\nbuzzer = PWM(Pin(7))\n")
    beep = "time.sleep(100)\nbuzzer.duty_u16(30000)\ntime.sleep(2.5)\nbuzzer.duty_u16(0)\n"
    deploy(main=f"import time\nfrom pins import buzzer\n{beep}time.sleep(50)\nbuzzer.duty_u16(1)\n")
    field.rest(seconds=199.9)
    first = (NOON + 100 * SECOND, NOON + 102.5 * SECOND)
    assert field.pulses(7) == [first, (NOON + 152.5 * SECOND, None)]
    field.power_cut(60)
    assert field.pulses(7) == [first, (NOON + 152.5 * SECOND, NOON + 200 * SECOND)]
    with pytest.raises(GeofixError, match="pin 8 has never been an output. Those that have: 7"):
        field.pulses(8)


def test_a_pin_may_be_made_an_output_later(field, deploy):
    deploy("from machine import Pin\nPin(7).init(Pin.OUT, value=1)\n")
    assert [pulse.end for pulse in field.pulses(7)] == [None]


@pytest.mark.parametrize("console", ["'json'", "'nmea'", "None"])
def test_a_fault_in_a_hook_has_its_traceback(field, deploy, console):
    deploy(f"CONSOLE = {console}\n{FENCE}def on_fence(name, is_inside):\n    1 / 0\n")
    field.rest(minutes=5)
    with pytest.raises(BoardError, match=r"geofix_board.py\", line 5, in on_fence\nZeroDivision"):
        field.ride(SHOP, km_h=18)


def test_a_main_that_polls_without_a_pause_lets_time_pass(field, deploy):
    deploy(main=(ROOT / "firmware/examples/first_fix.py").read_text())
    field.rest(minutes=10)
    assert field.output.count("T12:09:") == 6


def test_a_crash_of_main_ends_a_long_rest_early(field, deploy):
    deploy(main="import time\ntime.sleep(100)\n[][0]\n")
    with pytest.raises(BoardError, match=r"main.py\", line 3.*\nIndexError"):
        field.rest(days=7)
    assert field.seconds < 3600


@pytest.mark.parametrize("console", ["json", "nmea"])
def test_only_the_consoles_news_is_kept(field, deploy, console):
    deploy(f"CONSOLE = {console!r}\n{FENCE}def on_fence(name, is_inside):\n    print('gone')\n")
    field.rest(minutes=5)
    field.ride(SHOP, km_h=18)
    field.rest(minutes=30)
    assert "gone\n" in field.output
    assert len(field.output) < 1000


@pytest.mark.parametrize("form", ["traccar", "owntracks"])
@pytest.mark.parametrize("scheme", ["http", "https", "mqtt", "mqtts"])
def test_each_kind_of_server_is_served(field, deploy, tmp_path, scheme, form):
    lines = f"REPORT_TO, REPORT_FORMAT = '{scheme}://example.org/pub', {form!r}\n"
    if scheme.endswith("s"):
        trustme.CA().cert_pem.write_to_path(tmp_path / "ca.pem")
        lines += "CA_CERTIFICATE = 'ca.pem'\n"
    deploy(WIFI + lines + "BUTTON = 3\n")
    field.rest(minutes=1)
    field.press(seconds=2)
    field.rest(minutes=1)
    [mark] = field.events("mark")
    [report] = [each for each in field.reports() if each.event == "mark"]
    assert report.time == mark.time == NOON + 60 * SECOND
    assert metres(report, HOME) < 15


@pytest.mark.parametrize("mood", ["failing", "closed", "silent", "login page"])
def test_a_broker_that_is_out_of_order_gets_the_reports_later(field, deploy, mood):
    field.server.mood = mood
    deploy(WIFI + "REPORT_TO = 'mqtt://example.org'\n")
    field.rest(minutes=2)
    assert not field.reports()
    field.server.mood = "taking"
    field.rest(minutes=10)
    assert field.reports()[0].time < NOON + 30 * SECOND


def test_the_broker_reads_another_clients_packet(monkeypatch):
    client, sent, message = Client(CallbackAPIVersion.VERSION2), [], bytes(range(200))
    monkeypatch.setattr(client, "_sock", object())
    monkeypatch.setattr(client, "_packet_queue", lambda _, packet, *__: sent.append(packet))
    client._send_publish(0x1234, b"a/topic", message, qos=1)
    monkeypatch.undo()
    unread = bytearray(sent[0][:-1])
    assert mqtt.take_packet(unread) is None
    unread += sent[0][-1:]
    assert mqtt.take_packet(unread).published() == (message, b"\x40\x02\x12\x34")
    assert not unread


def test_a_format_that_the_server_cannot_read_is_named(field, deploy):
    deploy(WIFI + "REPORT_TO, REPORT_FORMAT = 'mqtt://example.org', 'cayenne'\n")
    with pytest.raises(GeofixError, match="reads only Traccar's and OwnTracks's"):
        field.rest(minutes=1)


def test_a_port_to_listen_on_is_refused_in_words(field, deploy):
    with pytest.raises(BoardError, match="cannot listen for connections"):  # noqa: PT012
        deploy(WIFI + "NMEA_PORT = 10110\n")
        field.rest(minutes=1)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda field: field.ride((-121.3, 44.0), km_h=5), "is no place"),
        (lambda field: field.ride("12", km_h=5), "is no place"),
        (lambda field: field.ride(SHOP, km_h=0), "km_h is 0"),
        (lambda field: field.rest(hours=-1), "less than no time"),
        (lambda field: setattr(field.server, "mood", "down"), "no mood 'down'.*'closed'"),
        (lambda field: field.press(), "name the pin"),
        (lambda field: field.deploy("pico", HOME), "deployed already"),
        (lambda field: field.power_cut(-1), "less than no time"),
    ],
)
def test_a_mistake_is_named(field, deploy, call, complaint):
    deploy()
    with pytest.raises(GeofixError, match=complaint):
        call(field)


def test_a_mistake_in_deploying_is_named(field):
    with pytest.raises(GeofixError, match="call field.deploy"):
        field.ride(SHOP, km_h=5)
    with pytest.raises(GeofixError, match="call field.deploy"):
        field.rest(hours=1)
    with pytest.raises(GeofixError, match="must be a datetime"):
        field.deploy("pico", HOME, time="2026-06-01")
    with pytest.raises(GeofixError, match="there is no file .*absent.py"):
        field.deploy("pico", HOME, main="absent.py")
    with pytest.raises(GeofixError, match="there is no board or file .*absent.py"):
        field.deploy("absent.py", HOME)
    with pytest.raises(GeofixError, match="call field.deploy"):
        field.lose_sky()
