"""A tracker with SLEEP_S, from one wake to the next."""

import datetime
import json
from itertools import pairwise

import pytest
from cayennelpp import LppFrame
from geographiclib.geodesic import Geodesic

from scenes import BUTTON, EXAMPLES

EXAMPLE = (EXAMPLES / "battery_tracker.py").read_text()
HOME, FAR = (44.0687, -121.3127), (44.0750, -121.3000)
YARD = "FENCES = {'yard': ('44.0687', '-121.3127', 50)}\n"
# What ports/esp32 has and a Pico lacks. Only some of its pins can end a deep sleep.
AS_AN_ESP32 = """
import machine, sys
class esp32:
    WAKEUP_ALL_LOW = False
    def wake_on_ext0(pin, level):
        if BUTTON == 16:
            raise ValueError("invalid pin")
        print("wakes on", level)
sys.modules["esp32"] = esp32
machine.Pin.init = lambda pin, hold: print("pad held", hold)
machine.TIMER_WAKE = 4
machine.wake_reason = lambda: 4 if machine.reset_cause() == machine.DEEPSLEEP_RESET else 0
"""


@pytest.fixture
def deploy(field, tmp_path):
    def with_lines(lines="", at=HOME, **choices):
        (tmp_path / "mine.py").write_text(EXAMPLE + lines)
        field.deploy(tmp_path / "mine.py", at, **choices)

    return with_lines


def metres(entry, place):
    return Geodesic.WGS84.Inverse(entry.lat, entry.lon, *place)["s12"]


def east_of_home(distance_m):
    found = Geodesic.WGS84.Direct(*HOME, 90, distance_m)
    return found["lat2"], found["lon2"]


def awake_s(field):
    return [line["awake"] for line in field.console("SLEEP")]


def kinds(entries):
    return [entry.event for entry in entries]


@pytest.mark.parametrize("maker", ["ublox", "ublox6", "mediatek", "casic"])
def test_each_wake_logs_and_reports_one_fix_and_leaves_all_asleep(field, deploy, maker):
    deploy("SDA, SCL = 4, 5\n", maker=maker)
    field.rest(minutes=5)
    attended = len(field.track()), len(field.reports())
    field.rest(minutes=50)
    track, reports = field.track()[attended[0] :], field.reports()[attended[1] :]
    assert [entry.time for entry in track] == [report.time for report in reports]
    gaps_s = [(b.time - a.time).total_seconds() for a, b in pairwise(reports)]
    assert gaps_s == [pytest.approx(600, abs=5)] * 4
    assert max(metres(entry, HOME) for entry in track + reports) < 15
    assert awake_s(field)[0] == 60
    assert max(awake_s(field)[1:]) <= 6
    assert field.receiver.device.standby_s > 0
    assert not field.network.station.is_active
    assert not any(map(any, field.display.pixels()))


def test_a_crossing_between_two_wakes_is_an_event(field, deploy):
    deploy(YARD + "def on_fence(name, is_inside):\n    print('alarm', is_inside)\n")
    field.rest(minutes=12)
    field.ride(FAR, km_h=30)
    field.rest(minutes=20)
    field.ride(HOME, km_h=30)
    field.rest(minutes=20)
    assert kinds(field.events()) == ["leave", "enter"]
    assert [report.event for report in field.reports() if report.event] == ["leave", "enter"]
    assert metres(field.events("leave")[0], FAR) < 15
    assert field.output.count("alarm True") == 1


def test_a_fence_that_is_smaller_than_the_margin_is_entered_and_left(field, deploy):
    deploy(YARD.replace("50", "15"), at=FAR)
    field.rest(minutes=2)
    field.ride(HOME, km_h=30)
    field.rest(minutes=70)
    assert kinds(field.events()) == ["enter"]
    field.ride(east_of_home(30), km_h=5)
    field.rest(minutes=70)
    assert kinds(field.events()) == ["enter", "leave"]


def test_the_first_fixes_of_a_wake_may_be_far_out(field, deploy):
    deploy(YARD)
    field.rest(minutes=5)
    field._journey.reception._wild = dict.fromkeys(range(590, 604), 300j)
    field.rest(minutes=10)
    assert not field.events()
    assert len(awake_s(field)) == 2
    assert max(metres(entry, HOME) for entry in field.track() + field.reports()) < 15


def test_in_a_shed_it_says_that_it_is_alive_and_gives_up_sooner_each_time(field, deploy):
    deploy(YARD + "report_fields = lambda fix: {'batt': 80}\n")
    field.rest(minutes=5)
    seen, logged = len(field.reports()), field.track()
    field.lose_sky()
    field.rest(hours=3)
    assert awake_s(field)[1:] == [120, 60, 30, 15] + [10] * 8 + [60] + [10] * 5
    lost, *alive = field.reports()[seen:]
    assert (lost.event, lost.time <= logged[-1].time) == ("lost", True)
    expected = {"id": "trailer", "event": "alive", "batt": "80"}
    assert [report.fields for report in alive] == [expected] * 18
    assert field.track() == logged


def test_out_of_the_shed_it_waits_long_enough_for_new_orbits(field, deploy):
    deploy(YARD)
    field.rest(minutes=5)
    field.lose_sky()
    field.rest(hours=3)
    field.regain_sky()
    field.rest(hours=2)
    assert kinds(field.events()) == ["lost", "found"]
    assert 30 < max(awake_s(field)[-12:]) < 45
    assert field.now - field.reports()[-1].time < datetime.timedelta(minutes=10)


def test_with_no_network_it_gives_up_sooner_and_loses_no_report(field, deploy):
    deploy()
    field.rest(minutes=5)
    seen, logged = len(field.reports()), len(field.track())
    field.network.down()
    field.rest(hours=1)
    assert awake_s(field)[1:] == [60, 30, 15, 10, 10, 10]
    field.network.up()
    field.rest(minutes=10)
    times = [report.time for report in field.reports()[seen:]]
    assert times == [entry.time for entry in field.track()[logged:]]
    assert len(times) == 7


def test_with_neither_one_report_waits_and_not_one_for_each_wake(field, deploy):
    deploy()
    field.lose_sky()
    field.network.down()
    field.rest(minutes=65)
    assert awake_s(field)[-1] == 10
    field.network.up()
    field.rest(minutes=10)
    assert kinds(field.reports()) == ["alive"] * 2


def test_a_poor_fix_waits_for_a_better_and_then_will_do(field, tmp_path):
    field.receiver.play(HOME, messages="RMC GGA")
    poor = "def spoil(tracker):\n    tracker.reader.poll = spoilt(tracker.reader.poll)\n"
    wrapper = (
        "def spoilt(poll):\n"
        "    def poll_it():\n"
        "        if fix := poll():\n"
        "            fix.hdop_x100 = 900\n"
        "        return fix\n"
        "    return poll_it\n"
    )
    field.start(EXAMPLE + wrapper + poor + "OUTPUTS = [spoil]\n").sleep(25)
    assert not field.reports()
    field.sleep(10)
    assert [report.fields["hdop"] for report in field.reports()] == ["9.00"]


def test_owntracks_gets_a_status_and_no_location(field, deploy):
    deploy("REPORT_FORMAT, REPORT_TO = 'owntracks', 'http://example.org/pub'\n")
    field.lose_sky()
    field.rest(minutes=3)
    (report,) = field.reports()
    topic = "owntracks/geofix/trailer"
    assert report.fields == {"_type": "status", "event": "alive", "tid": "er", "topic": topic}


def test_cayenne_gets_the_users_numbers_and_no_location(field, deploy):
    radio = "def REPORT_TO(message):\n    print('radio', message.hex())\n    return True\n"
    deploy(radio + "REPORT_FORMAT = 'cayenne'\nreport_fields = lambda fix: {'volts': 3.7}\n")
    field.lose_sky()
    frame = LppFrame.from_bytes(bytes.fromhex(field.wait_for(r"radio (\w+)\s", 130)[1]))
    assert [(each.channel, int(each.type), each.value) for each in frame] == [
        (1, 0, (0,)),
        (2, 2, (3.7,)),
    ]


def test_the_clock_that_tls_needs_outlasts_days_with_no_fix(field, deploy):
    deploy("SLEEP_S = 86_400\nimport time\nreport_fields = lambda fix: {'now': time.time()}\n")
    field.rest(minutes=5)
    field.lose_sky()
    field.rest(days=4)
    assert int(field.reports()[-1].fields["now"]) == pytest.approx(field.now.timestamp(), abs=400)


@pytest.mark.parametrize("button", [BUTTON, None])
def test_a_sleep_may_be_longer_than_a_picos_71_minutes(field, deploy, button):
    deploy(f"SLEEP_S, BUTTON = 3 * 3600, {button}\n")
    field.rest(hours=6, minutes=5)
    assert [seconds for seconds, _ in field.stops] == pytest.approx([10_800, 21_600], abs=10)
    assert len(awake_s(field)) == 3


def test_a_sleep_that_an_interrupt_ends_early_goes_on(field, deploy):
    """A Pico W's does not even begin while its radio's driver has work to do."""
    deploy(
        "import machine, time\n"
        "lengths_ms = [64] + [0] * 9\n"
        "def lightsleep(ms):\n"
        "    lengths_ms.append(lengths_ms.pop(0))\n"
        "    if lengths_ms[0]:\n"
        "        time.sleep_ms(min(ms, lengths_ms[0]))\n"
        "machine.lightsleep = lightsleep\n"
    )
    field.rest(minutes=11)
    assert [seconds for seconds, _ in field.stops] == pytest.approx([600], abs=5)


def test_the_button_wakes_it_for_a_minute_and_then_marks(field, deploy):
    deploy("SDA, SCL = 4, 5\n")
    field.rest(minutes=3)
    field.press(seconds=0.3)
    field.wait_for_screen("Sent 1", 10)  # the press has also turned to the network's page
    field.rest(seconds=40)
    field.press(seconds=1.2)
    field.rest(minutes=2)
    assert kinds(field.events()) == ["mark"]
    assert 100 < awake_s(field)[1] < 110
    field.rest(minutes=10)
    assert awake_s(field)[2] < 6


def test_a_stuck_button_does_not_keep_it_awake(field, deploy):
    deploy()
    field.press(seconds=1500)
    assert len(field.stops) == 2
    assert awake_s(field) == [60] + [pytest.approx(3, abs=2)] * 2


def test_ctrl_c_ends_a_picos_sleep_and_wakes_the_receiver(field, deploy):
    deploy(maker="mediatek")
    field.rest(minutes=3)
    assert field.receiver.device.standby_s
    field.stop()
    assert not field.is_running
    assert not field.receiver.device.standby_s


def test_a_receiver_with_no_standby_is_named_once_and_not_asked_again(field, deploy):
    deploy()
    field.receiver.device.obey = lambda command: b""
    field.allow("takes no standby")
    field.rest(minutes=25)
    assert field.output.count("OSError: the receiver takes no standby") == 1
    assert field.receiver.received.count(b"PMTK161") == 1
    assert len(awake_s(field)) == 3


def test_a_wake_like_the_last_writes_no_state(field, deploy):
    deploy("WATCHDOG_S = 2\n")
    field.rest(minutes=15)
    state = field.files()["/geofix_state.json"]
    field.rest(hours=1)
    assert field.files()["/geofix_state.json"] == state
    assert json.loads(state)["sleep"]["standby"] == 0


@pytest.mark.parametrize(("button", "can_wake"), [(BUTTON, True), (16, False)])
def test_an_esp32_sleeps_deeply_and_its_button_wakes_it_if_it_can(field, button, can_wake):
    field.receiver.play(HOME)
    field.start(EXAMPLE + f"BUTTON, SLEEP_S = {button}, 3600\n" + AS_AN_ESP32).sleep(100)
    assert not field.is_running
    assert ("wakes on False" in field.output) == can_wake
    assert ("pad held True" in field.output) == can_wake
    field.sleep(3600)
    assert field.output.count("pad held False") == 2
    assert awake_s(field) == [60, pytest.approx(4, abs=2)]


def test_a_stray_fix_in_each_wake_does_not_stop_it_giving_up_sooner(field, deploy):
    stray = (
        "def spoil(tracker):\n"
        "    poll = tracker.reader.poll\n"
        "    def poll_it():\n"
        "        if fix := poll():\n"
        "            fix.valid = fix.valid and tracker.fixes == 2\n"
        "        return fix\n"
        "    tracker.reader.poll = poll_it\n"
    )
    deploy(stray + "OUTPUTS = [spoil]\n")
    field.rest(minutes=55)
    assert awake_s(field) == pytest.approx([123, 63, 33, 18, 13, 13], abs=2)


def test_after_the_hosts_tools_restart_a_pico_it_is_awake_for_a_minute(field, deploy):
    """Its reset cause is the watchdog's, both after them and after a sleep."""
    deploy("import machine\nmachine.reset_cause = lambda: machine.WDT_RESET\n")
    field.rest(minutes=3)
    field.stop()
    field.power_cut()
    field.rest(minutes=12)
    assert [seconds == 60 for seconds in awake_s(field)] == [False, True, False]


def test_the_baud_rate_is_hunted_for_only_once(field):
    field.receiver.play(HOME, baud=230400, messages="RMC GGA")
    field.start(EXAMPLE).sleep(1300)
    assert awake_s(field) == [60] + [pytest.approx(3, abs=2)] * 2


def test_a_receiver_that_was_not_heard_gets_its_standby_at_the_known_rate(field):
    field.receiver.play(HOME, maker="mediatek", baud=38400, messages="RMC GGA")
    field.start(EXAMPLE).sleep(100)
    field.receiver.device.every.clear()
    field.sleep(700)
    assert awake_s(field) == [60, 120]
    assert field.receiver.device.standby_s


def test_the_gap_between_slow_epochs_does_not_pass_for_a_standby(field, deploy):
    deploy(maker="mediatek", fix_every_s=5)
    field.rest(minutes=3)
    assert field.receiver.device.standby_s


@pytest.mark.parametrize("count", ["", "-1", '"x"'])
def test_it_sleeps_whatever_the_state_file_holds(field, deploy, count):
    field.write_file("/geofix_state.json", '{"sleep": {"no server": ' + count + "}}")
    field.allow("state|ValueError|TypeError")
    deploy("import machine\nmachine.reset_cause = lambda: machine.WDT_RESET\n")
    field.rest(minutes=11)
    assert len(awake_s(field)) == 2
    assert json.loads(field.files()["/geofix_state.json"])["sleep"]["no server"] == 0
