"""The receiver's mode, and what the tracker says while it has no fix."""

import io
import json
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest
from pyubx2 import SET, UBXMessage

from fake_uart import FakeUart
from geofix.receiver import setup
from geofix_host.simulator.playback import Playback
from support import gga, nmea, ubx

HIGH = (46.5, 8, 20_000)
NO_FIX = {"where": ",,,", "heights": ",,,", "quality": 0}


@pytest.fixture
def rig(machine, ticks, monkeypatch):
    class Rig:
        uart, console, second = FakeUart(), io.BytesIO(), 0

        def start(self, **settings):
            from geofix.tracker import Tracker

            machine.UART.return_value = self.uart
            wiring = {"UART": 0, "TX": 0, "RX": 1, "BAUD": 9600, "LOG_KB": 0}
            with monkeypatch.context() as patch:
                patch.setattr(sys, "stdout", SimpleNamespace(buffer=self.console))
                self.tracker = Tracker(SimpleNamespace(**wiring | settings), True)

        def run(self, data):
            self.uart.waiting += data
            self.second += 1
            for _ in range(20):
                before = ticks[0]
                self.tracker.step()
                assert ticks[0] == before, "the loop waited"
                ticks[0] += 50

        def play(self, playback, seconds):
            self.uart._answer = playback.hear
            for _ in range(seconds):
                self.run(playback.next_epoch())

        def send(self, seconds, extra=b"", **fields):
            for _ in range(seconds):
                self.run(gga(clock=f"1200{self.second:02}.00", **fields) + extra)

        def reports(self, kind):
            found = map(json.loads, self.console.getvalue().splitlines())
            return [report for report in found if report.pop("class") == kind]

    return Rig()


def gsv(*signals, talker="GP", band=""):
    listed = "".join(f",{n + 1:02},45,100,{signal}" for n, signal in enumerate(signals))
    return nmea(f"{talker}GSV,1,1,{len(signals):02}{listed}{band}")


def old_ublox(data):
    """It knows no keys."""
    is_nav5 = data.startswith(b"\xb5\x62\x06\x24")
    return ubx("ACK-ACK" if is_nav5 else "ACK-NAK", clsID=6, msgID=data[3])


@pytest.mark.usefixtures("ticks")
@pytest.mark.parametrize(
    ("mode", "model", "mediatek"),
    [
        ("portable", 0, 0),
        ("stationary", 2, 4),
        ("pedestrian", 3, 1),
        ("automotive", 4, 0),
        ("sea", 5, 0),
        ("airborne", 6, 3),
    ],
)
def test_the_commands(mode, model, mediatek):
    uart = FakeUart(answer=old_ublox)
    assert setup.ublox_set_mode(uart, mode)
    assert uart.written == [
        UBXMessage.config_set(1, 0, [("CFG_NAVSPG_DYNMODEL", model)]).serialize(),
        UBXMessage("CFG", "CFG-NAV5", SET, dyn=1, dynModel=model).serialize(),
    ]
    uart = FakeUart(answer=lambda data: nmea("PMTK001,886,3"))
    assert setup.mediatek_set_mode(uart, mode)
    assert uart.written == [nmea(f"PMTK886,{mediatek}")]


@pytest.mark.usefixtures("ticks")
def test_a_mode_that_is_refused_or_unknown():
    assert not setup.ublox_set_mode(FakeUart(), "sea")
    assert not setup.mediatek_set_mode(FakeUart(answer=lambda _: nmea("PMTK001,886,1")), "sea")
    with pytest.raises(ValueError, match="no mode balloon: choose from portable"):
        setup.ublox_set_mode(FakeUart(), "balloon")


@pytest.mark.parametrize("maker", ["ublox", "mediatek"])
def test_the_tracker_sets_the_mode_and_again_after_a_restart(rig, maker):
    rig.start(RECEIVER_MODE="airborne", PROTOCOLS=["nmea"])
    handler = MagicMock()
    rig.tracker.reader.on_sentence("PMTK001", handler)
    rig.tracker.reader.on_ubx(5, 1, handler)
    rig.play(Playback(HIGH, maker), 9)
    assert rig.tracker.has_fix
    sent = len(rig.uart.written)
    rig.play(Playback(HIGH, maker), 3)
    assert rig.tracker.has_fix
    assert (len(rig.uart.written), handler.call_count) == (sent + 1, 2)
    assert (rig.reports("MODE"), rig.reports("ERROR")) == ([{"name": "airborne"}], [])


def test_a_restart_that_shows_no_sign_is_mended_in_a_minute(rig):
    rig.start(RECEIVER_MODE="airborne")
    playback = Playback((46.5, 8))
    rig.play(playback, 5)
    playback.device.mode = "portable"
    rig.play(playback, 60)
    assert (playback.device.mode, len(rig.uart.written)) == ("airborne", 2)


def test_a_silent_receiver_is_not_woken_and_is_set_when_it_returns(rig):
    rig.uart._answer = old_ublox
    rig.start(RECEIVER_MODE="sea")
    rig.send(5)
    assert [data[3] for data in rig.uart.written] == [0x8A, 0x24]
    for _ in range(9):
        rig.run(b"")
    assert len(rig.uart.written) == 2
    rig.send(2)
    assert [data[3] for data in rig.uart.written[2:]] == [0x24]


def test_the_console_says_when_no_receiver_accepts_the_mode(rig):
    rig.start(RECEIVER_MODE="airborne")
    rig.play(Playback((46.5, 8), "casic"), 20)
    (complaint,) = rig.reports("ERROR")
    assert "no receiver accepted airborne" in complaint["message"]
    assert (len(rig.uart.written), rig.reports("MODE")) == (3, [])


SKY, ANTENNA = "find open sky", "check antenna"
OPEN = nmea("GPTXT,01,01,01,ANTENNA OPEN")


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"", {"remedy": SKY}),
        (gsv("", "00"), {"heard": 0, "remedy": SKY}),
        (gsv(45, 40, 35, 29), {"heard": 4, "ss": 45, "remedy": SKY}),
        (gsv(45, 40) + gsv(31, 30, talker="GL"), {"heard": 4, "ss": 45, "remedy": "wait"}),
        (gsv(35, 40, band=",1") + gsv(41, 33, band=",6"), {"heard": 2, "ss": 41, "remedy": SKY}),
        (gsv("") + OPEN, {"heard": 0, "antenna": "open", "remedy": ANTENNA}),
        (gsv(20) + OPEN, {"heard": 1, "ss": 20, "antenna": "open", "remedy": SKY}),
        (nmea("GNTXT,01,01,02,ANTSTATUS=OK"), {"antenna": "ok", "remedy": SKY}),
        (nmea("GPTXT,01,01,02,ANTSUPERV=AC SD", "GPTXT", "GPTXT,OPEN"), {"remedy": SKY}),
        (ubx("MON-HW", aStatus=3), {"antenna": "short", "remedy": ANTENNA}),
        (ubx("MON-HW", aStatus=1), {"remedy": SKY}),
    ],
)
def test_the_console_says_why_there_is_no_fix(rig, data, expected):
    rig.start()
    rig.send(12, data, **NO_FIX)
    assert rig.reports("SEARCH") == [expected | {"seconds": 5}, expected | {"seconds": 10}]
    assert rig.tracker.errors == 0


def test_a_search_follows_the_sky_and_leaves_the_users_handlers(rig):
    rig.start()
    handler = MagicMock()
    for address in ("GSV", "TXT"):
        rig.tracker.reader.on_sentence(address, handler)
    rig.send(8, gsv(50) + OPEN)
    rig.send(5, gsv(40, 41), **NO_FIX)
    rig.send(5, gsv(20), **NO_FIX)
    rig.send(9)
    told = [(r["seconds"], r["heard"], r["ss"], r["antenna"]) for r in rig.reports("SEARCH")]
    assert told == [(5, 2, 41, "open"), (10, 1, 20, "open")]
    assert handler.call_count == 26


@pytest.mark.parametrize(("mode", "remedy"), [(None, "set airborne"), ("airborne", SKY)])
def test_a_fix_that_is_lost_high_up(rig, mode, remedy):
    rig.start(RECEIVER_MODE=mode)
    rig.send(2, heights="11990.0,M,48.0,M")
    rig.send(6, **NO_FIX)
    assert rig.reports("SEARCH")[0]["remedy"] == remedy


def test_a_ublox_that_sends_no_nmea(rig):
    rig.start(PROTOCOLS=["ubx"], CONSOLE_SKY=True)
    for second in range(7):
        sky = ubx("NAV-SAT", 1000 * second, numSvs=2, svId_01=3, cno_01=27, svId_02=9)
        rig.run(ubx("NAV-STATUS", 1000 * second) + sky)
    assert rig.reports("SEARCH") == [{"seconds": 5, "heard": 1, "ss": 27, "remedy": SKY}]
