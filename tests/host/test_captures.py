import gzip
import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyubx2 import calc_checksum

import field_cases
import messages
from geofix_host.checks import compare
from geofix_host.protocols.epochs import epochs
from geofix_host.protocols.frames import frames
from support import (
    CASE_FILES,
    VALID_EPOCHS,
    assert_both_readings_agree,
    columns,
    geofix,
    gga,
    gpsd_reports,
    nmea,
    rmc,
    rows_of,
    ubx,
)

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
    found = compare.host_epochs(data, field_cases.options(name).get("altitude"))
    found = [epoch for epoch in found if epoch.valid]
    expected = [fix for fix in expected if fix.get("valid", True)]
    assert len(found) == len(expected)
    for epoch, wanted in zip(found, expected, strict=True):
        ours = {"time_ms": epoch.time_ms, "satellites": epoch.satellites, "quality": epoch.quality}
        if epoch.ecef:
            ours |= dict(
                zip("xyz", (pytest.approx(each, abs=2e-4) for each in epoch.ecef), strict=True)
            )
        else:
            ours["lat"], ours["lon"] = (pytest.approx(each, abs=1e-9) for each in epoch.lat_lon)
        if wanted.get("date") is None:  # only the board moves an early date on
            ours["date"] = epoch.date
        judged = wanted.keys() & {*ours, "x", "y", "z", "lat", "lon"}
        assert {key: ours.get(key) for key in judged} == {key: wanted[key] for key in judged}


def test_a_default_date_is_no_date_and_gets_no_note():
    result = geofix("convert", CASE_FILES / "fix-with-default-1980-date.nmea")
    times = [row["time"] for row in rows_of(result.stdout)]
    assert (times, result.stderr) == (["10:15:00.000Z", "2025-06-14T10:15:01.000Z"], "")


@pytest.mark.parametrize(
    ("content", "motion"),
    [(field_cases.CASES["velecef"][0], (5, 143.13)), (rmc(motion="10.0,90.0"), (5.144, 90))],
    ids=["velecef", "knots"],
)
def test_speed_and_course(content, motion):
    rows = rows_of(convert(content, "--height", 0).stdout)
    assert columns(rows, "speed_m_s", "course_deg").tolist() == [list(motion)]


@pytest.mark.parametrize("name", VALID_EPOCHS)
def test_the_quick_reading_gives_the_libraries_epochs(captures, name):
    data = (captures / name).read_bytes() + STREAM
    assert len(assert_both_readings_agree(data)) > 50


@pytest.mark.parametrize("name", ["sirfstar5-mid2-us.bin", "skytraq-venus838-a8-us.bin"])
def test_sirf_and_skytraq_against_gpsd(captures, name):
    data = (captures / name).read_bytes()
    if "skytraq" in name:  # Debian 12's gpsd has message DF, and not A8
        data = messages.a8_as_df(data)
    # gpsd reports after each message, and may pair a new position with the time before it.
    theirs = {}
    for report in (r for r in gpsd_reports(data) if "lat" in r and "time" in r):
        place = (report["lat"] * 1e6, report["lon"] * 1e6, report.get("altHAE"))
        theirs.setdefault(report["time"][:21], []).append(place)
    theirs.pop("2019-04-24T02:17:31.0", None)  # the SiRF says no fix, and gpsd repeats its last
    rows = rows_of(geofix("convert", captures / name).stdout)
    assert {row["time"][:21] for row in rows} >= set(theirs)
    assert len(theirs) >= len(rows) - 2
    for row in (
        row for row in rows[:-1] if row["time"][:21] in theirs
    ):  # gpsd leaves the last open
        ours = (float(row["lat_deg"]) * 1e6, float(row["lon_deg"]) * 1e6, float(row["height_m"]))
        reported = theirs[row["time"][:21]]
        assert pytest.approx(ours[:2], abs=2e-3) in [place[:2] for place in reported]
        heights = [
            place[2] for place in reported
        ]  # for a SiRF, gpsd keeps message 2's whole metres
        assert pytest.approx(ours[2], abs=1 if "sirf" in name else 1e-3) in heights


def test_casic_against_the_nmea_beside_it(captures):
    found = list(frames([(captures / "quectel-l76k-nmea-casic-us.bin").read_bytes()]))
    binary, text = (
        list(epochs([frame for frame in found if frame.protocol == name], by_libraries=True))
        for name in ("casic", "nmea")
    )
    assert len(binary) == 130
    for ours, theirs in zip(binary, text, strict=True):
        assert ours.time == theirs.time
        assert ours.lat_lon == pytest.approx(theirs.lat_lon, abs=1e-7)
        assert ours.msl_m == pytest.approx(theirs.msl_m, abs=0.06)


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
        ("ublox-nofix-nmea-ubx.ubx", "no fix in 90 of 90"),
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


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (nmea("PUBX,00,101500.00,4630.740740,N,00759.259260,E,1234.600,G3,2.1,2.0"), "PUBX"),
        (nmea("GPGSV,1,1,00", "GPHDT,274.07,T") + b"$GPHDT,27", "GPGSV, GPHDT"),
        (ubx("NAV-DOP"), "UBX"),
    ],
)
def test_messages_that_give_no_position_are_named(content, names):
    result = convert(content)
    assert result.exit_code == 2
    assert f"can read none from its messages ({names}): set the receiver" in result.stderr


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
    assert "1 position is marked as missing" in result.stderr
    assert "line 3:" in convert(SP3.replace("20000.000001    123.456789", "200").encode()).stderr


@given(st.binary(max_size=40), st.binary(max_size=255), st.integers(0, 2))
def test_ubx_sums_against_pyubx2(before, payload, spoilt):
    body = bytes([1, 7, len(payload), 0]) + payload
    frame = bytearray(b"\xb5\x62" + body + calc_checksum(body))
    frame[-spoilt] ^= bool(spoilt)
    before = before.replace(b"\xb5", b"").replace(b"\xba", b"").replace(b"\xa0", b"")
    found = next(each for each in frames([before + bytes(frame)]) if each.protocol == "ubx")
    assert (found.offset, bool(found.damage)) == (len(before), bool(spoilt))


def test_another_datum_is_refused_by_name():
    result = geofix("convert", CASE_FILES / "dtm-other-datum.nmea")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "in datum 999, not WGS 84" in result.stderr


def test_the_accuracy_is_the_one_that_the_receiver_states():
    place = {"ecefX": -238596753, "ecefY": -392225959, "ecefZ": 441435258}
    data = ubx("NAV-SOL", gpsFix=3, gpsfixOK=1, pAcc=347, **place)  # in centimetres
    (row,) = rows_of(geofix("convert", "-", stdin=data).stdout)
    assert float(row["accuracy_m"]) == 3.47
