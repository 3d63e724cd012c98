import datetime
import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

import field_cases
from geofix.receiver import Decoder, _calendar
from geofix_host.checks import compare
from geofix_host.onboard.decoding import FIELDS
from geofix_host.simulator import simulation
from support import VALID_EPOCHS, gga, nmea, rmc, ubx

TRACK = b"".join(data for _, data in simulation.track(3))
EVERYTHING = b"".join(case[0] for case in field_cases.CASES.values() if len(case[0]) < 1000)


def decode(*pieces, **options):
    fixes = []
    decoder = Decoder(lambda fix: fixes.append(fix.copy()), **options)
    for piece in pieces:
        decoder.feed(piece)
    decoder.flush()
    return fixes, decoder


def plain(fixes):
    arrays = [{"llh": f.llh and list(f.llh), "ecef": f.ecef and list(f.ecef)} for f in fixes]
    return [a | {n: getattr(f, n) for n in FIELDS} for a, f in zip(arrays, fixes, strict=True)]


def outcome(*pieces):
    fixes, decoder = decode(*pieces)
    return plain(fixes), decoder.good, decoder.bad, decoder.skipped


@pytest.mark.parametrize("name", field_cases.CASES)
def test_field_case(name):
    fixes, decoder = decode(field_cases.CASES[name][0])
    field_cases.check(name, plain(fixes), decoder.bad)


@pytest.mark.parametrize("name", VALID_EPOCHS)
def test_capture_agrees_with_pynmea2_and_pyubx2(captures, name):
    data = (captures / name).read_bytes()
    fixes = plain(decode(data, earliest_date=19800101)[0])
    verdict = compare.judge_decoding(fixes, compare.host_epochs(data), (0, 0, 0))
    assert verdict.differences == []
    assert verdict.board_valid == VALID_EPOCHS[name]


@pytest.mark.parametrize(
    "spoil", [{"date": 20260602}, {"time_ms": 0}, {"msl_mm": None}, {"ecef": [1] * 6}, {"valid": 0}]
)
def test_the_comparison_notices_a_wrong_fix(spoil):
    fixes = plain(decode(TRACK)[0])
    assert compare.judge_decoding(fixes, compare.host_epochs(TRACK), (0, 0, 0)).passed
    fixes[1] |= spoil
    assert not compare.judge_decoding(fixes, compare.host_epochs(TRACK), (0, 0, 0)).passed


@given(st.lists(st.integers(0, len(EVERYTHING)), max_size=40))
def test_cutting_anywhere_changes_nothing(cuts):
    edges = [0, *sorted(cuts), len(EVERYTHING)]
    pieces = [EVERYTHING[a:b] for a, b in itertools.pairwise(edges)]
    assert outcome(*pieces) == outcome(EVERYTHING)


def test_a_byte_at_a_time():
    assert outcome(*(bytes([byte]) for byte in EVERYTHING)) == outcome(EVERYTHING)


@given(
    st.lists(st.binary(max_size=40) | st.sampled_from([b"$", b"*", b"\xb5\x62\x01", b"$GPGGA,"]))
)
def test_noise_gives_no_fix_and_hides_no_message(noise):
    fixes, _ = decode(b"".join(noise), gga())
    assert [fix.degrees() for fix in fixes] == [("44.068724278", "-121.312757202")]


@given(st.integers(0, len(TRACK) - 1), st.integers(1, 255))
def test_a_damaged_byte_never_moves_a_fix(at, flip):
    damaged = TRACK[:at] + bytes([TRACK[at] ^ flip]) + TRACK[at + 1 :]
    fixes, _ = decode(damaged)
    assert len(fixes) == 3
    for second, fix in enumerate(fixes):
        assert tuple(map(float, fix.degrees())) == pytest.approx(
            simulation.place(second)[:2], abs=1e-7
        )


FIELD = st.sampled_from(
    [
        "",
        "A",
        "V",
        "N",
        "S",
        "E",
        "W",
        "0",
        "1",
        "-1",
        ".",
        "120000.0",
        "4404.5",
        "99999999999",
        "-.5",
        "x",
    ]
)


@given(
    st.sampled_from(["GGA", "RMC", "GLL", "GNS", "VTG", "GSA", "GSV", "GST", "ZDA"]),
    st.lists(FIELD, max_size=25),
)
def test_any_fields_under_a_good_checksum(kind, fields):
    fixes, decoder = decode(nmea(",".join(["GP" + kind, *fields])[:150]))
    assert decoder.good + decoder.bad == 1
    assert all(abs(float(fix.degrees()[0])) <= 90 for fix in fixes if fix.valid)


@given(
    st.sampled_from([1, 2, 3, 6, 7, 0x13, 0x14, 0x20, 0x61]),
    st.binary(min_size=92, max_size=92),
    st.integers(0, 100),
)
def test_any_payload_under_a_good_checksum(message_id, payload, length):
    payload = bytes(8) + payload
    fixes, decoder = decode(simulation._frame(message_id, payload[:length]))
    assert decoder.good + decoder.bad == 1
    assert all(abs(float(fix.degrees()[1])) <= 180.0000001 for fix in fixes if fix.valid)


def test_text_forms():
    (fix,), _ = decode(rmc("235960.25", "311226", "0030.0000,S,12118.7654321,W"))
    assert fix.degrees() == ("-0.500000000", "-121.312757202")
    assert fix.degrees_minutes() == ("0 30.00000000 S", "121 18.76543212 W")
    assert fix.dms() == ("0 30 00.0000000 S", "121 18 45.9259272 W")
    assert fix.iso_time() == "2026-12-31T23:59:60.250Z"


def test_satellites_in_view():
    sky = nmea("GPGSV,1,1,09", "GPGSV,1,1,04", "BDGSV,1,1,00", "GAGSV,1,1,07")
    (fix,), _ = decode(gga(), sky)
    assert [fix.in_view(s) for s in ("gps", "beidou", "galileo", "glonass", None)] == [
        9,
        0,
        7,
        None,
        16,
    ]
    with pytest.raises(ValueError, match="gps"):
        fix.in_view("GPS")


def test_when_epochs_are_delivered():
    fixes = []
    decoder = Decoder(fixes.append)
    decoder.feed(gga())
    assert fixes == []
    decoder.feed(ubx("NAV-EOE"))
    decoder.feed(rmc())  # late, and no second epoch
    decoder.flush()
    assert len(fixes) == 1
    later = gga(clock="120001.00")
    decoder.feed(later[:20])
    decoder.flush()
    decoder.feed(later[20:] + b"ignored$", len(later) - 20)
    decoder.flush()
    assert len(fixes) == 2
    assert fixes[0] is fixes[1]
    assert (decoder.good, decoder.bad, decoder.skipped) == (4, 0, 0)


def test_earliest_date_is_configurable():
    assert decode(rmc(date="180315"), earliest_date=20100101)[0][0].date == 20150318
    with pytest.raises(ValueError, match="earliest_date"):
        Decoder(print, earliest_date=2019)


def test_bad_arguments():
    decoder = Decoder(print)
    decoder.feed(None)
    with pytest.raises(TypeError, match="bytes"):
        decoder.feed("$GPGGA")
    with pytest.raises(ValueError, match="len"):
        decoder.feed(b"abc", 4)


@given(st.dates(datetime.date(1980, 1, 1), datetime.date(2200, 1, 1)))
def test_calendar(date):
    packed, days = int(f"{date:%Y%m%d}"), (date - datetime.date(1970, 1, 1)).days
    assert (_calendar.to_days(packed), _calendar.from_days(days)) == (days, packed)
