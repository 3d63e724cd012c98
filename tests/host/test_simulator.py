import io

import pynmea2
import pytest
from geographiclib.geodesic import Geodesic
from pyubx2 import SET, UBXMessage, UBXReader

from geofix_host.simulator.playback import Playback
from support import ROOT, columns, geofix, gga, gpsd_reports, nmea, rows_of

ROUTE = ROOT / "examples/outage_alarm/route.gpx"


def simulated(*args):
    result = geofix("simulate", *args)
    assert result.exit_code == 0, result.stderr
    return result.stdout_bytes


def ggas(data):
    return [pynmea2.parse(line) for line in data.decode().split() if "GGA" in line]


@pytest.mark.parametrize(
    "flags",
    [[], ["--maker", "mediatek"], ["--maker", "casic"], ["--messages", "PVT HPPOSECEF EOE"]],
)
def test_gpsd_reads_the_route(flags):
    reports = [r for r in gpsd_reports(simulated(ROUTE, *flags)) if "lat" in r and "time" in r]
    assert len({report["time"] for report in reports}) >= 19
    for report in reports:
        share = int(report["time"][17:19]) / 20
        assert report["lat"] == pytest.approx(-33.8568 + 0.00027 * share, abs=1e-7)
        assert report["lon"] == pytest.approx(151.21535, abs=1e-7)
    length_m = Geodesic.WGS84.Inverse(-33.8568, 0, -33.85653, 0)["s12"]
    assert reports[5]["speed"] == pytest.approx(length_m / 20, abs=0.002)
    assert reports[5]["altMSL"] == pytest.approx(5, abs=0.06)


@pytest.mark.parametrize(
    ("maker", "messages"),
    [
        ("ublox", "STATUS POSECEF"),
        ("casic", "SOL"),
        ("casic", "PV TIMEUTC"),
        ("casic6", "SOL"),
        ("casic6", "PV TIMEUTC"),
    ],
)
def test_binary_messages_hold_the_point(maker, messages):
    data = simulated("46.5,8,1234", "--maker", maker, "--messages", messages, "--seconds", 3)
    rows = rows_of(geofix("convert", "-", stdin=data).stdout)
    found = columns(rows, "lat_deg", "lon_deg", "height_m") * [1e5, 1e5, 1]
    assert found.tolist() == [pytest.approx([46.5e5, 8e5, 1234], abs=0.01)] * 3


def test_events():
    events = "--cold-start 2 --outage 3,4 --rtk 4,5,float --rtk 5,6,fixed --silence 6,8 --seconds 9"
    sentences = ggas(simulated("46.5,8", *events.split()))
    assert [each.gps_qual for each in sentences] == [0, 0, 1, 0, 5, 4, 1]
    assert sentences[0].timestamp is None
    assert b",161006," in simulated(ROUTE, "--rollover")  # 1024 weeks before 1 June 2026


@pytest.mark.parametrize(
    ("maker", "command", "ceiling_m"),
    [
        ("ublox", b"", 12_000),
        ("ublox", UBXMessage("CFG", "CFG-NAV5", SET, dyn=1, dynModel=4).serialize(), 6000),
        ("ublox", UBXMessage("CFG", "CFG-NAV5", SET, dyn=0, dynModel=6).serialize(), 12_000),
        ("ublox", UBXMessage.config_set(1, 0, [("CFG_NAVSPG_DYNMODEL", 8)]).serialize(), 80_000),
        ("ublox6", UBXMessage("CFG", "CFG-NAV5", SET, dyn=1, dynModel=6).serialize(), 50_000),
        ("mediatek", nmea("PMTK886,2"), 10_000),
        ("mediatek", nmea("PMTK886,3"), 80_000),
    ],
)
def test_there_is_no_fix_above_the_modes_ceiling(maker, command, ceiling_m):
    for above_m, quality in ((-100, 1), (100, 0)):
        playback = Playback((46.5, 8, ceiling_m + above_m), maker)
        playback.hear(command)
        assert ggas(playback.next_epoch())[0].gps_qual == quality


def test_the_mode_and_the_antenna_can_be_chosen():
    data = simulated("46.5,8,30000", "--mode", "airborne", "--antenna", "short", "--seconds", 1)
    assert ggas(data)[0].gps_qual == 1
    assert nmea("GPTXT,01,01,02,ANTSTATUS=SHORT") in data
    assert "no mode orbit: choose portable" in geofix("simulate", "--mode", "orbit").stderr
    assert "choose ok, open, short" in geofix("simulate", "--antenna", "bent").stderr


def test_noise_and_damage_are_seeded():
    noisy = ("0.001,8", "--noise", 3, "--seconds", 300)
    assert simulated(*noisy) == simulated(*noisy) != simulated(*noisy, "--seed", 1)
    north_m = [(each.latitude - 0.001) * 110_574 for each in ggas(simulated(*noisy))]
    assert (sum(m**2 for m in north_m) / 300) ** 0.5 == pytest.approx(3, rel=0.15)
    clean, damaged = simulated(), simulated("--damage", 0.01)
    hits = sum(a != b for a, b in zip(clean, damaged, strict=True))
    assert hits == pytest.approx(len(clean) / 100, rel=0.2)


def test_a_capture_keeps_its_pace():
    sent = [gga(clock=clock) for clock in ("120000.00", "120000.20", "120001.00")]
    playback = Playback(b"".join(sent))
    played = [(playback.due_s, playback.next_epoch()) for _ in sent]
    assert played == list(zip([0, 0.2, 1], sent, strict=True))


def test_commands_made_by_other_libraries():
    ublox = Playback()
    command = UBXMessage.config_set(1, 0, [("CFG_RATE_MEAS", 200), ("CFG_UART1_BAUDRATE", 38400)])
    too_fast = UBXMessage("CFG", "CFG-RATE", SET, measRate=1).serialize()
    answers = b"".join(ublox.hear(bytes([byte])) for byte in command.serialize() + too_fast)
    assert [m.identity for _, m in UBXReader(io.BytesIO(answers))] == ["ACK-ACK", "ACK-NAK"]
    assert (ublox.device.period_ms, ublox.device.baud) == (200, 38400)
    assert Playback(maker="mediatek").hear(nmea("PMTK999")) == nmea("PMTK001,999,1")


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["--outage", "9,4"], "no span"),
        (["--rtk", "1,2,solid"], "float, fixed"),
        (["--maker", "casic", "--rate", 25], "10 Hz"),
        (["--messages", "XYZ"], "no XYZ"),
        (["91,0"], "no latitude"),
    ],
)
def test_refusals(args, message):
    result = geofix("simulate", *args)
    assert result.exit_code == 2
    assert message in result.stderr
