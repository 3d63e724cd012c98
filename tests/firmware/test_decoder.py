import datetime
import itertools

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import field_cases
import messages
from geofix.receiver import Decoder, calendar
from geofix_host.checks import compare
from geofix_host.onboard.decoding import FIELDS, SYSTEMS
from geofix_host.simulator import simulation
from support import VALID_EPOCHS, gga, nmea, rmc, ubx

TRACK = b"".join(data for _, data in simulation.track(3))
EVERYTHING = b"".join(map(messages.framed, messages.TEXT | messages.BINARY)) + b"".join(
    case[0] for case in field_cases.CASES.values() if len(case[0]) < 1000
)


def decode(*pieces, **options):
    fixes = []
    decoder = Decoder(lambda fix: fixes.append(fix.copy()), **options)
    for piece in pieces:
        decoder.feed(piece)
    decoder.flush()
    return fixes, decoder


def plain(fixes):
    arrays = [{"llh": f.llh and list(f.llh), "ecef": f.ecef and list(f.ecef)} for f in fixes]
    for fields, fix in zip(arrays, fixes, strict=True):
        fields |= {name: getattr(fix, name) for name in FIELDS}
        fields["in_view"] = None if fix.in_view() is None else list(map(fix.in_view, SYSTEMS))
    return arrays


def outcome(*pieces):
    fixes, decoder = decode(*pieces, protocols="all")
    return plain(fixes), decoder.good, decoder.bad, decoder.skipped


@pytest.mark.parametrize("name", field_cases.CASES)
def test_field_case(name):
    fixes, decoder = decode(field_cases.CASES[name][0], **field_cases.options(name))
    field_cases.check(name, plain(fixes), decoder.bad)


@pytest.mark.parametrize("name", VALID_EPOCHS)
def test_capture_agrees_with_pynmea2_and_pyubx2(captures, name):
    data = (captures / name).read_bytes()
    fixes = plain(decode(data, earliest_date=19800101, protocols="all")[0])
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


FIELD = st.sampled_from(",A,V,N,S,E,W,0,1,-1,.,120000.0,4404.5,9100.0,99999999999,-.5,x".split(","))


def sound_fixes(data):
    """How many valid fixes a message gives. Whatever it holds, they are on the globe."""
    fixes, decoder = decode(data, protocols="all", earliest_date=19800101)
    assert decoder.good + decoder.bad == 1
    valid = [fix for fix in fixes if fix.valid]
    assert all(abs(fix.latitude) <= 90 and abs(fix.longitude) <= 180 for fix in valid)
    return len(valid)


@pytest.mark.parametrize("name", messages.TEXT)
def test_changed_fields_under_a_good_checksum(name):
    counts = []

    @given(st.dictionaries(st.integers(1, 20), FIELD, max_size=2))
    def check(changes):
        fields = messages.TEXT[name].split(",")
        body = ",".join(changes.get(index, field) for index, field in enumerate(fields))
        counts.append(sound_fixes(f"{body}\r\n".encode() if body[0] == "+" else nmea(body)))

    check()
    assert 0 < sum(counts) < len(counts)


@pytest.mark.parametrize("name", messages.BINARY)
def test_changed_payloads_under_a_good_checksum(name):
    frame, payload = messages.BINARY[name]
    counts = []

    @given(st.dictionaries(st.integers(1, len(payload) - 1), st.integers(0, 255), max_size=6))
    def check(changes):
        counts.append(sound_fixes(frame(bytes(changes.get(*each) for each in enumerate(payload)))))

    check()
    assert 0 < sum(counts) < len(counts)
    assert not any(sound_fixes(frame(payload[:length])) for length in range(4, len(payload) - 8, 4))


MIXED = [messages.framed(name) for name in messages.TEXT | messages.BINARY if "+" not in name]


@given(st.sampled_from(MIXED), st.sampled_from(MIXED), st.integers(0, 200), st.integers(1, 255))
def test_a_damaged_message_gives_no_fix_and_hides_no_other(first, second, at, flip):
    at %= len(first.rstrip(b"\r\n"))
    assume(flip != 32 or not first.startswith(b"$"))  # a checksum's letters may be of either case
    damaged = first[:at] + bytes([first[at] ^ flip]) + first[at + 1 :]
    assert outcome(damaged + second)[0] == outcome(second)[0] != []


def test_text_forms():
    (fix,), _ = decode(rmc("235960.25", "311226", "0030.0000000,S,12118.7654321,W"))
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
    assert (calendar.to_days(packed), calendar.from_days(days)) == (days, packed)
