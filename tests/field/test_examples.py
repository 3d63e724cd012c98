"""The board files and programs in firmware/examples, as they would be deployed."""

import pynmea2
import pytest
from cayennelpp import LppFrame

from field_cases import RTCM_1005
from geofix_host.deploy.contents import MAIN
from scenes import ALWAYS_RTK, BUTTON, EXAMPLES, hold
from support import gpsd_reports, rows_of

PEG = (46.512345678, 7.98766, 1234)


def test_the_bike_computer(field, tmp_path):
    (tmp_path / "hill.csv").write_text(
        "lat,lon,h\n" + "".join(f"46.500{n},8,{4 * n}\n" for n in range(6))
    )
    field.start(EXAMPLES / "bike_computer.py", MAIN).receiver.play(tmp_path / "hill.csv")
    field.wait_for_screen("Top 40.0 km/h")
    field.press(BUTTON)
    field.wait_for_screen("Climbed 20 m")


def test_the_rover_forwards_corrections_and_stakes_out(field):
    field.start(EXAMPLES / "rtk_rover.py", MAIN).receiver.play(PEG, rtk=ALWAYS_RTK)
    field.wait_for_screen("Peg 1 1/2 | cm W | cm N | Stake out")
    field.uart(1).write(b"noise" + RTCM_1005)
    hold(field)
    field.wait_for_screen("Peg 2 2/2")
    assert RTCM_1005 in field.receiver.received
    assert b"noise" not in field.receiver.received


def test_the_rover_stores_a_peg_by_the_button(field, download):
    field.start(EXAMPLES / "rtk_rover.py", MAIN).receiver.play(PEG, rtk=ALWAYS_RTK)
    field.wait_for_screen("Stake out")
    field.press(BUTTON)
    field.wait_for_screen("Mean of")
    hold(field)
    field.wait_for_screen("Hold stores 3")
    assert hold(field) == "Stored Peg 1"
    (row,) = rows_of(download("--marks").stdout)
    assert (row["name"], row["quality"], row["zone"]) == ("Peg 1", "4", "32")
    assert int(row["count"]) >= 3
    assert float(row["lon_deg"]) == pytest.approx(PEG[1], abs=1e-6)


def test_the_anchor_alarm_sounds_after_a_restart_adrift(field):
    buzzer = 16
    field.start(EXAMPLES / "anchor_alarm.py", MAIN).receiver.play((46.5, 8.0, 10))
    field.wait_for_screen("Anchor up")
    hold(field)
    field.wait_for_screen("Anchor holding")
    field.sleep(6)
    assert field.pin(buzzer).level is False
    for told in ("Left anchor", "ADRIFT"):
        field.power_cut()
        field.receiver.play((46.501, 8.0, 10))
        field.wait_for_screen(told)
        assert field.pin(buzzer).level
        field.sleep(6)
    assert (hold(field), field.pin(buzzer).level) == ("Anchor up", False)
    (crossing,) = field.console("FENCE")
    assert (crossing["lat"], crossing["time"][:13]) == (46.501, "2026-06-01T12")
    lines = field.uart(1).received.decode().splitlines()
    assert {pynmea2.parse(line, check=True).talker for line in lines} == {"GP"}
    assert max(map(len, lines)) <= 80
    assert gpsd_reports(field.uart(1).received)[-1]["lat"] == pytest.approx(46.501, abs=2e-7)


def test_the_anchor_alarm_sounds_for_a_lost_fix_and_is_stopped_without_one(field):
    buzzer = 16
    field.start(EXAMPLES / "anchor_alarm.py", MAIN).receiver.play((46.5, 8.0, 10))
    field.wait_for('"lat"')
    assert hold(field) == "Anchor down"
    field.receiver.stop()
    field.sleep(50)
    assert field.pin(buzzer).level is False
    field.sleep(20)
    assert (field.pin(buzzer).level, "FIX LOST" in field.screen()) == (True, True)
    field.power_cut()
    field.sleep(2)
    assert (field.pin(buzzer).level, hold(field)) == (True, "Anchor up")
    field.sleep(1)
    assert (field.pin(buzzer).level, hold(field)) == (False, "No fix yet")


@pytest.mark.parametrize("is_airborne", [True, False])
def test_the_balloon(field, tmp_path, is_airborne):
    (tmp_path / "flight.csv").write_text(
        "lat,lon,h\n" + "".join(f"46.5,8,{min(9000 + 500 * n, 13_500)}\n" for n in range(12))
    )
    source = (EXAMPLES / "balloon.py").read_text()
    field.start(source + "RECEIVER_MODE = None\nSDA, SCL = 4, 5\n" * (not is_airborne), MAIN)
    field.receiver.play(tmp_path / "flight.csv")
    field.sleep(13)
    _, last = field.uart(1).received.decode().splitlines()
    _, latitude, longitude, height_m = last.split(",")
    assert (latitude, longitude) == ("46.500000000", "8.000000000")
    # EGM96's sea level is about 50 m above the ellipsoid there.
    assert int(height_m) == pytest.approx(13_450 if is_airborne else 11_950, abs=5)
    if not is_airborne:
        assert "Fix lost" in field.wait_for_screen("> set airborne")


def test_the_lora_tracker(field):
    modem = field.uart(1)
    field.start(EXAMPLES / "lora_tracker.py", MAIN).receiver.play((46.5, -8.25, 100))
    field.wait_for("did not send", 9)  # the modem has not answered
    sent = modem.read().splitlines()[0]
    position, volts = LppFrame.from_bytes(bytes.fromhex(sent.partition(b":")[2].decode()))
    assert (position.value[:2], volts.channel, volts.value) == ((46.5, -8.25), 2, (4.95,))
    for _ in range(400):
        field.sleep(0.05)
        if modem.read():
            modem.write("OK\r\n")
    assert field.console("NETWORK")[-1]["sent"] == 1
