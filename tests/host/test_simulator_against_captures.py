"""Each simulated receiver, beside what real ones of its maker have sent."""

import re
from itertools import groupby

import pynmea2
import pytest
from pyubx2 import SET, UBX_MSGIDS, UBXMessage

from geofix_host.simulator.playback import MAKERS, Playback
from support import nmea

PLACE = (46.5, 8, 500)
SENTENCE = rb"\$G[A-Z]([A-Z]{3}),([ -)+-~]*)\*"
# The fields that every version of NMEA since 2.3 has. GSV's vary with the sky.
FIELD_COUNTS = {"RMC": 12, "VTG": 9, "GGA": 14, "GSA": 17, "GLL": 7}
CASIC_NAMES = {b"\x01\x03": "PV", b"\x01\x10": "TIMEUTC"}
# No capture has a CASIC without a fix. Owners of an ATGM336H have published these lines.
COLD_CASIC = nmea(
    "GNGGA,,,,,,0,00,25.5,,,,,,",
    "GNGLL,,,,,,V,N",
    "GPGSA,A,1,,,,,,,,,,,,,25.5,25.5,25.5",
    "GNRMC,,V,,,,,,,,,,N",
    "GNVTG,,,,,,,,,N",
)


def simulated(maker, source=PLACE, epochs=1, **choices):
    playback = Playback(source, maker, messages=list(MAKERS[maker].MESSAGES), **choices)
    return [playback.next_epoch() for _ in range(epochs)]


def sentences_in(data):
    found = re.findall(SENTENCE, data)
    return [(kind.decode(), fields.decode().split(",")) for kind, fields in found]


def empty_fields(data):
    """For each kind of sentence, each pattern of empty fields. GSA's satellites are left out."""
    patterns = {}
    for kind, fields in sentences_in(data):
        if kind in FIELD_COUNTS:
            fields = fields[: FIELD_COUNTS[kind]]
            kept = fields[:2] + fields[14:] if kind == "GSA" else fields
            patterns.setdefault(kind, set()).add("".join("x" if each else "-" for each in kept))
    return patterns


def assert_the_same_are_empty(ours, real):
    ours, real = empty_fields(ours), empty_fields(real)
    assert len(real) >= 3
    assert {kind: ours[kind] for kind in real} == real


def names_in(data):
    found = {match.start(): match[1].decode() for match in re.finditer(SENTENCE, data)}
    for match in re.finditer(rb"(?s)\xb5\x62(\x01.)|\xba\xce..(\x01.)", data):
        names = UBX_MSGIDS if match[1] else CASIC_NAMES
        found[match.start()] = names.get(match[1] or match[2], "other")
    return [found[offset] for offset in sorted(found)]


@pytest.mark.parametrize(
    ("maker", "capture"),
    [
        ("ublox", "ublox-m8n-bn880-us.nmea"),
        ("ublox6", "ublox-6-us.nmea"),
        ("mediatek", "quectel-l70-ca.nmea"),
        ("casic", "quectel-l76k-nmea-casic-us.bin"),
    ],
)
def test_the_fields_that_are_empty_at_rest(captures, maker, capture):
    assert_the_same_are_empty(simulated(maker)[0], (captures / capture).read_bytes())


def test_a_ublox_without_a_fix(captures):
    real = (captures / "ublox-nofix-nmea-ubx.ubx").read_bytes()
    (ours,) = simulated("ublox", outages=[(0, 1)], rtk=[(0, 1, "fixed")])
    assert_the_same_are_empty(ours, real)
    assert dict(sentences_in(ours))["GGA"][1:] == dict(sentences_in(real))["GGA"][1:]


def test_a_cold_mediatek_claims_the_north_pole_in_1980(captures):
    real = (captures / "mtk3301-coldstart-nl.nmea").read_bytes().partition(b"$GPGGA,081434")[0]
    (ours,) = simulated("mediatek", cold_start=9)
    assert_the_same_are_empty(ours, real)
    ours, real = dict(sentences_in(ours)), dict(reversed(sentences_in(real)))
    assert ours["RMC"][1:] == real["RMC"][1:]
    assert ours["RMC"][0][:8] == real["RMC"][0][:8]
    assert [float(ours["GGA"][at]) for at in (8, 10)] == [float(real["GGA"][at]) for at in (8, 10)]


def test_a_mediatek_that_has_lost_its_fix_still_sends_a_position():
    had, lost = (dict(sentences_in(e)) for e in simulated("mediatek", epochs=2, outages=[(1, 2)]))
    assert lost["RMC"][1:6] == ["V", *had["RMC"][2:6]]


def test_a_cold_casic():
    assert_the_same_are_empty(simulated("casic", cold_start=9)[0], COLD_CASIC)


@pytest.mark.parametrize(
    ("maker", "capture"),
    [
        ("ublox", "ublox-m8n-bn880-us.nmea"),
        ("ublox", "ublox-f9r-nmea-ubx-rtcm1006-it.ubx"),
        ("ublox", "ublox-m10-posecef-weakfix-ru.ubx"),
        ("ublox6", "ublox-6-us.nmea"),
        ("mediatek", "mtk3301-coldstart-nl.nmea"),
        ("casic", "quectel-l76k-nmea-casic-us.bin"),
    ],
)
def test_the_order_of_an_epoch(captures, maker, capture):
    ours, real = names_in(simulated(maker)[0]), names_in((captures / capture).read_bytes())
    order = [name for name, _ in groupby(ours) if name in real]
    assert len(order) >= 4
    assert " ".join(order) in " ".join(name for name, _ in groupby(n for n in real if n in order))


@pytest.mark.parametrize(
    ("maker", "capture"),
    [
        ("ublox", "ublox-nofix-nmea-ubx.ubx"),
        ("mediatek", "mtk3301-coldstart-nl.nmea"),
        ("casic", "quectel-l76k-nmea-casic-us.bin"),
    ],
)
def test_the_sentence_that_begins_an_epoch_and_its_decimals(captures, maker, capture):
    real = [
        each for each in sentences_in((captures / capture).read_bytes()) if each[0] in "GGA RMC"
    ]
    kind, fields = next(each for each in real if each[1][0] != real[0][1][0])
    our_kind, our_fields = sentences_in(simulated(maker)[0])[0]
    assert (our_kind, len(our_fields[0])) == (kind, len(fields[0]))


@pytest.mark.parametrize(("maker", "at_rest"), [("ublox", None), ("mediatek", 90), ("casic", 90)])
def test_the_course_after_stopping(tmp_path, maker, at_rest):
    """In the captures of the L70 and the L76K, one course stands while the speed wanders."""
    (tmp_path / "east.csv").write_text("lat,lon\n0,8\n0,8.0001\n")
    epochs = b"".join(simulated(maker, tmp_path / "east.csv", 3))
    lines = re.findall(r"\$GPRMC[^\r]*", epochs.decode("latin-1"))
    assert [pynmea2.parse(line).true_course for line in lines] == [90, at_rest, at_rest]


def power_request(**fields):
    return UBXMessage("RXM", "RXM-PMREQ", SET, version=0, backup=1, **fields).serialize()


@pytest.mark.parametrize(
    ("maker", "command", "after_a_byte", "after_the_time"),
    [
        ("ublox", power_request(uartrx=1), True, False),
        ("ublox", power_request(uartrx=1, duration=3000), True, True),
        ("ublox", power_request(extint0=1, duration=3000), False, True),
        ("mediatek", nmea("PMTK161,0"), True, False),
        ("casic", nmea("PCAS12,3"), False, True),
    ],
)
def test_what_ends_a_standby(maker, command, after_a_byte, after_the_time):
    """A capture cannot show this, so it is from the makers' descriptions of the commands."""
    poked, left = Playback(PLACE, maker), Playback(PLACE, maker)
    for playback in (poked, left):
        playback.hear(command)
    poked.hear(b"\xff", is_legible=False)
    assert bool(poked.next_epoch()) is after_a_byte
    assert [bool(left.next_epoch()) for _ in range(4)] == [False] * 3 + [after_the_time]
