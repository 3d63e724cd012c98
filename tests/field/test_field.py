"""The scripted level of the simulation: each made-up part, as the real tracker meets it."""

import pytest

from geofix_host.boards import board_files
from geofix_host.deploy.contents import MAIN
from geofix_host.errors import BoardError
from geofix_host.field.field import Field
from geofix_host.field.world import PowerLost
from support import ROOT

PICO = board_files.load("pico")
ONLINE = PICO + "WIFI = ('home', 'secret')\nREPORT_TO, DEVICE_ID = 'http://example.org', 'bike'\n"
HERE = (44.068724278, -121.312757202, 1108.75)
BUTTON = 15
NOON = 1_780_315_200  # of 1 June 2026, when a route with no times begins


def logged_seconds(field):
    return [record["time_ms"] // 1000 - 43200 for record in field.log()]


def test_a_fix_reaches_the_console_the_display_and_the_log(field):
    field.start(PICO, main=MAIN).wait_for_screen("No data from | the receiver")
    field.receiver.play(HERE)
    field.wait_for('"lat"')
    field.wait_for_screen("HAE 1108.7")
    field.press(BUTTON, 1.2)
    assert field.screen().startswith("Marked")
    field.stop()
    assert field.console("TPV")[-1]["lon"] == pytest.approx(HERE[1], abs=1e-7)
    assert [record["is_mark"] for record in field.log()].count(True) == 1
    assert len(field.log()) == len(field.console("TPV")) + 1


def test_a_receiver_at_another_rate_is_noise_until_it_is_found(field):
    field.start(PICO).receiver.play(HERE, baud=38400)
    field.sleep(2.5)
    assert field.console("TPV") == []
    field.wait_for('"lat"', 10)


def test_the_receiver_obeys_the_tracker(field):
    field.start(PICO + "RECEIVER_MODE = 'airborne'\n").receiver.play(HERE)
    field.wait_for('"MODE"')
    assert field.receiver.device.mode == "airborne"


def test_reports_wait_for_the_link_and_for_the_server(field):
    field.start(ONLINE).receiver.play(HERE)
    field.sleep(40)
    assert field.network.joined == "home"
    field.network.down()
    field.sleep(60)
    field.server.mood = "failing"
    field.network.up()
    field.sleep(100)
    assert len(field.server.reports) == 2
    field.server.mood = "taking"
    field.sleep(200)
    assert [report.unix_s - NOON for report in field.server.reports] == list(range(0, 400, 30))


def test_nothing_runs_after_a_cut_in_a_write(field):
    field.start(PICO).write_file("/notes", "old")
    field.power_cut_in_write(seconds=60)
    with pytest.raises(PowerLost):
        field.run("try:\n open('/notes', 'w').write(9000 * 'x')\nfinally:\n print('survived')")
    assert (field.files()["/notes"], field.is_running) == (b"old", False)
    field.sleep(61)
    assert field.is_running
    assert "survived" not in field.output


def test_a_power_cut_loses_what_was_not_saved(field):
    field.start(PICO).receiver.play()
    field.sleep(59.5)
    field.power_cut(10)
    field.sleep(20)
    field.stop()
    lost = sorted(set(range(80)) - set(logged_seconds(field)))
    assert lost == list(range(lost[0], 70))
    assert 19 <= lost[0] < 60


def test_a_crash_and_a_watchdogs_restart_fail_the_test(field):
    with pytest.raises(BoardError, match="ZeroDivisionError"):
        field.start(PICO + "1 / 0\n")
    field.start(PICO + "WATCHDOG_S = 2\nimport time\ndef on_fix(fix):\n    time.sleep(99)\n")
    field.receiver.play(HERE)
    with pytest.raises(BoardError, match="restarted"):
        field.sleep(3)


def test_pins_and_other_uarts(field, tmp_path):
    (tmp_path / "drift.csv").write_text(
        "lat,lon\n" + "".join(f"46.{5_000_000 + 300 * max(n - 5, 0)},8\n" for n in range(40))
    )
    field.start(ROOT / "firmware/examples/anchor_alarm.py").receiver.play(tmp_path / "drift.csv")
    field.sleep(2)
    field.press(BUTTON, 1.2)
    assert field.pin(16).level is False
    field.sleep(45)
    assert field.pin(16).level is True
    assert b"$GPRMC" in field.uart(1).received


def test_a_program_that_sleeps_deeply(field):
    field.start(
        PICO, main="import machine\nprint(machine.reset_cause())\nmachine.deepsleep(600_000)"
    )
    field.sleep(1500)
    assert [cause for _, cause in field.stops] == ["deep sleep"] * 3
    assert field.output.split() == ["1", "4", "4"]


def test_the_ticks_wrap_round_as_a_boards_do(micropython):
    with Field(first_ticks_ms=2**30 - 1000) as field:
        field.sleep(3)
        assert field.run("__import__('time').ticks_ms()") == 2000
