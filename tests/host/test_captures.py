import gzip
import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

import field_cases
from geofix_host.checks import compare
from geofix_host.formats.readers.frames import frames
from support import VALID_EPOCHS, columns, geofix, gga, rmc, rows_of

STREAM = b"".join(case[0] for case in field_cases.CASES.values())
TWO = gga() + rmc() + gga(clock="120001.00")


def convert(content, *flags):
    return geofix("convert", "-", *flags, stdin=content)


@pytest.mark.parametrize("name", [name for name, count in VALID_EPOCHS.items() if count])
def test_a_row_for_each_valid_epoch(captures, name):
    result = geofix("convert", captures / name, "--height", 0, "--geoid-separation", -21)
    assert len(rows_of(result.stdout)) == VALID_EPOCHS[name]


@pytest.mark.parametrize("name", field_cases.CASES)
def test_the_host_finds_the_field_cases_fixes(name):
    data, expected, _ = field_cases.CASES[name]
    assert len(compare.host_epochs(data)) == sum(fix.get("valid", True) for fix in expected)


def test_against_gpsds_own_reading(captures):
    import json

    lines = (captures / "ublox-7-sol-fixloss-us.gpsd.chk").read_text().splitlines()
    reports = [json.loads(line) for line in lines if '"altHAE"' in line and '"time"' in line]
    theirs = {r["time"]: (r["lat"], r["lon"], r["altHAE"]) for r in reports}
    rows = rows_of(geofix("convert", captures / "ublox-7-sol-fixloss-us.ubx").stdout)
    for row, ours in zip(rows, columns(rows, "lat_deg", "lon_deg", "height_m"), strict=True):
        assert ours[:2] == pytest.approx(theirs[row["time"]][:2], abs=1e-9)
        assert ours[2] == pytest.approx(theirs[row["time"]][2], abs=1e-4)
    assert len(rows) == 52


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("skytraq-venus838-a8-us.bin", "SkyTraq"),
        ("sirfstar5-mid2-us.bin", "SiRF"),
        ("ublox-nofix-nmea-ubx.ubx", "no fix in 90 of 90"),
        ("unicore-um621-fixloss-us.nmea", "--geoid-separation"),
    ],
)
def test_nothing_to_use_says_why(captures, name, message):
    for command in ("convert", "compare"):
        result = geofix(command, captures / name)
        assert (result.exit_code, result.stdout) == (2, "")
        assert message in result.stderr


@pytest.mark.parametrize(
    "content",
    [
        TWO.replace(b"$", b"2026-12-24 12:00:00.123, $"),
        TWO.replace(b"$", b"[1798113600.5] $").replace(b"\r\n", b",1798113600500\n"),
        TWO.decode().encode("utf-16"),
        b"\xef\xbb\xbf" + TWO.replace(b"\r\n", b"\r"),
        gzip.compress(TWO),
    ],
    ids=["stamps before", "stamps after", "utf-16", "bom", "gzip"],
)
def test_nmea_as_loggers_save_it(content):
    clean = convert(TWO).stdout
    assert clean.splitlines()[1].startswith("2026-12-24T12:00:00.000Z,1130.25,12,44.06872427833,")
    assert convert(content).stdout == clean


def test_damage_is_reported_with_its_line():
    result = convert(TWO + gga(clock="120002.00").replace(b"4404", b"4405") + gga("1.0,N,-1.0,W"))
    assert result.exit_code == 0
    assert "line 4: left out: a wrong checksum" in result.stderr
    assert "line 5: left out" in result.stderr


def test_fixes_without_a_height():
    assert "--height" in convert(rmc()).stderr
    assert len(rows_of(convert(rmc(), "--height", 5).stdout)) == 1


@given(st.lists(st.integers(1, len(STREAM) - 1), unique=True, max_size=60))
def test_frames_do_not_depend_on_the_cuts(cuts):
    pieces = [STREAM[a:b] for a, b in itertools.pairwise([0, *sorted(cuts), len(STREAM)])]
    assert list(frames(pieces)) == list(frames([STREAM]))


SP3 = """\
#cP2026 12 24  0  0  0.00000000       1 ORBIT IGS20 FIT  XXX
*  2026 12 24  0 15 30.50000000
PG01 -15000.123456-112345.678901  20000.000001    123.456789
PG02      0.000000      0.000000      0.000000 999999.999999
EOF
"""


def test_sp3():
    result = convert(SP3.encode())
    (row,) = rows_of(result.stdout)
    assert (row["satellite"], row["epoch"]) == ("G01", "2026-12-24T00:15:30.500")
    assert (row["x_m"], row["y_m"]) == ("-15000123.456000", "-112345678.901000")
    assert "1 positions are marked as missing" in result.stderr
    assert "line 3:" in convert(SP3.replace("20000.000001    123.456789", "200").encode()).stderr
