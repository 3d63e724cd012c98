"""Satellites, base stations, users' own messages and protocols, and a fix's everyday forms."""

import datetime
import io
import runpy
import struct
from array import array
from types import SimpleNamespace

import pynmea2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyrtcm import RTCMReader
from pyubx2 import UBXReader

import messages
from geofix import precise
from geofix.receiver import Decoder, Fix, Sky
from geofix.receiver.binary import BIG_ENDIAN
from geofix.receiver.reals import F32, F64, Reals
from support import CASE_FILES, ROOT, gga, nmea, rmc

F9R = "ublox-f9r-nmea-ubx-rtcm1006-it.ubx"
TALKERS = {"GP": "gps", "GL": "glonass", "GA": "galileo", "GB": "beidou"}


def decoder_and_fixes(**options):
    fixes = []
    return Decoder(lambda fix: fixes.append(fix.copy()), **options), fixes


def only_fix(data):
    decoder, fixes = decoder_and_fixes()
    decoder.feed(data)
    decoder.flush()
    (fix,) = fixes
    return fix


def test_each_signals_series_may_list_other_satellites(captures):
    fix = only_fix((CASE_FILES / "gsv-per-signal.nmea").read_bytes())
    assert (fix.in_view(), fix.in_view("gps"), fix.in_view("galileo")) == (10, 6, 4)
    decoder, fixes = decoder_and_fixes()
    decoder.feed((captures / F9R).read_bytes())
    assert fixes[0].in_view() == 46


def test_the_sky_from_gsv_against_pynmea2(captures):
    data = (captures / F9R).read_bytes()
    epoch = data[data.index(b"$GNRMC") :].split(b"$GNRMC")[1]
    lines = [b"$" + part.partition(b"\r")[0] for part in epoch.split(b"$") if part[2:4] == b"GS"]
    lines = [line for line in lines if line[3:6] != b"GST"]
    sentences = [pynmea2.parse(line.decode()) for line in lines]
    used = {
        (list(TALKERS.values())[int(s.data[17]) - 1], int(number))
        for s in sentences
        if s.sentence_type == "GSA"
        for number in filter(None, s.data[2:14])
    }
    expected = {}
    for s in (each for each in sentences if each.sentence_type == "GSV"):
        for at in range(3, len(s.data) - 1, 4):
            number, *rest = (int(text) if text else None for text in s.data[at : at + 4])
            key = (TALKERS[s.talker], number)
            rest[2] = max(rest[2] or 0, expected.get(key, [0] * 3)[2] or 0) or None
            expected[key] = (*rest, key in used)
    decoder = Decoder(bool)
    sky = Sky(decoder)
    decoder.feed(gga() + b"\r\n".join(lines) + b"\r\n")
    assert list(sky) == []  # until the list is whole
    decoder.flush()
    assert {row[:2]: row[2:] for row in sky} == expected
    assert len(sky) == 46
    decoder.feed(gga(clock="120001.00") + b"\r\n".join(lines[:5] + lines[6:]) + b"\r\n")
    decoder.flush()
    assert (len(sky), sky.lists) == (46, 1)  # a list with a sentence missing is not shown


def test_the_sky_from_nav_sat_against_pyubx2(captures):
    data = (captures / "ublox-m10-posecef-weakfix-ru.ubx").read_bytes()
    *_, last = (m for _, m in UBXReader(io.BytesIO(data), quitonerror=0) if m.identity == "NAV-SAT")
    decoder = Decoder(bool)
    sky = Sky(decoder)
    decoder.feed(data)
    systems = ["gps", "gps", "galileo", "beidou", "mixed", "qzss", "glonass"]
    names = ("gnssId", "svId", "elev", "azim", "cno", "svUsed")
    rows = [[getattr(last, f"{name}_{n + 1:02}") for name in names] for n in range(last.numSvs)]
    assert rows
    assert list(sky) == [
        (
            systems[system],
            number,
            *((up, round_) if up >= -90 else (None, None)),
            cn0 or None,
            bool(used),
        )
        for system, number, up, round_, cn0, used in rows
    ]


@pytest.mark.parametrize("name", [F9R, "ublox-base-svin-rtcm1005-il.ubx"])
def test_rtcm_against_pyrtcm(captures, name):
    data, frames = (captures / name).read_bytes(), []
    theirs = [raw for raw, _ in UBXReader(io.BytesIO(data), quitonerror=0, protfilter=4)]
    *_, station = (m for m in map(RTCMReader.parse, theirs) if m.identity in ("1005", "1006"))
    decoder, fixes = decoder_and_fixes()
    decoder.on_rtcm(lambda frame: frames.append(bytes(frame)))
    decoder.feed(data)
    assert frames == theirs
    base = decoder.base_station
    assert precise.ecef_to_text(base.ecef) == tuple(
        f"{v:.4f}" for v in (station.DF025, station.DF026, station.DF027)
    )
    assert base.station == station.DF003
    alone, none = decoder_and_fixes(protocols=["rtcm"])
    alone.feed(data)
    assert (none, alone.base_station.ecef, bool(fixes)) == ([], base.ecef, True)


def test_sentences_are_matched_on_their_whole_address():
    decoder, fixes = decoder_and_fixes()
    heard = []
    for address in ("PMTK001", "PQTMVEL", "HDT", "GPGGA"):
        decoder.on_sentence(address, heard.append)
    long = "PMTK001," + "9," * 500
    decoder.feed(
        nmea("PAIR001,1", "PSTMVEL,1", "PXHDT,1", "GPHDT,9.5,T", "PQTMVEL", "HEHDT,,T", long)
    )
    decoder.feed(gga(talker="GP") + gga())
    decoder.on_sentence("HDT", None)
    decoder.feed(nmea("GPHDT,1.0,T"))
    decoder.flush()
    assert [fields[0] for fields in heard] == ["GPHDT", "PQTMVEL", "HEHDT", "PMTK001", "GPGGA"]
    assert (heard[0], heard[3], len(fixes)) == (["GPHDT", "9.5", "T"], long.split(","), 1)
    with pytest.raises(ValueError, match="without the"):
        decoder.on_sentence("$GPHDT", print)


def test_a_long_ubx_frame_needs_room_only_when_it_is_wanted():
    decoder, heard = Decoder(bool), []
    payload = bytes(range(256)) * 6
    decoder.feed(messages.ubx_frame(0x15, payload, 2))
    assert (decoder.good, len(decoder._window) < 400) == (0, True)
    decoder.on_ubx(2, 0x15, lambda view: heard.append(bytes(view)))
    decoder.feed(b"\xb5\x62\x02\x15\x00\x01" + gga() + messages.ubx_frame(0x15, payload, 2))
    assert (heard, decoder.good) == ([payload], 2)


def test_a_fault_in_on_fix_loses_nothing():
    seconds = []

    def on_fix(fix):
        seconds.append(fix.time_ms // 1000 % 60)
        if len(seconds) == 1:
            raise KeyError("mine")

    decoder = Decoder(on_fix)
    with pytest.raises(KeyError, match="mine"):
        decoder.feed(b"".join(gga(clock=f"12000{second}.00") for second in range(9)))
    decoder.flush()
    assert seconds == list(range(9))


@pytest.mark.parametrize("code", "Hif")
def test_wider_items_are_refused(code):
    for buffer in (array(code, [36] * 9), memoryview(array(code, [36] * 9))):
        with pytest.raises(TypeError, match="bytes"):
            Decoder(bool).feed(buffer)


def test_a_protocol_of_ones_own():
    example = runpy.run_path(str(ROOT / "firmware/examples/own_protocol.py"))
    decoder, fixes = decoder_and_fixes(protocols=("nmea", example["Allystar"]))
    frame = b"\xf1\xd9" + messages.framed("UBX POSECEF")[2:]
    decoder.feed(frame[:-1] + b"?" + frame)
    decoder.flush()
    assert [precise.ecef_to_text(fix.ecef)[0] for fix in fixes] == ["4355357.1600"]
    assert decoder.bad == 1
    with pytest.raises(ValueError, match="no protocol tsip"):
        Decoder(bool, protocols=["tsip"])


@given(st.floats(-180, 180), st.sampled_from([0, BIG_ENDIAN]))
def test_every_digit_of_a_double_is_kept(degrees, order):
    llh, prefix = precise.words(), ">" if order else "<"
    assert Reals().put_angle(bytearray(struct.pack(prefix + "d", degrees)), 0, F64 + order, llh, 1)
    assert llh[1] * 100 + llh[4] == pytest.approx(degrees * 1e9, abs=0.51, rel=0)
    single = bytearray(struct.pack(prefix + "f", degrees))
    expected = struct.unpack(prefix + "f", single)[0] * 1000
    assert Reals().read(single, 0, F32 + order, 1000) == pytest.approx(expected, abs=0.501)


def test_floats_and_units():
    fix = only_fix(rmc(motion="10.0,90.5") + gga())
    assert (fix.latitude, fix.longitude) == pytest.approx((44.068724278, -121.312757202), abs=1e-12)
    speeds = (fix.speed_knots, fix.speed_kmh, fix.speed_mph, fix.speed_m_s)
    assert speeds == pytest.approx((10, 18.52, 11.5078, 5.1444), abs=0.002)
    assert (fix.course_deg, fix.height_m, fix.msl_m, fix.hdop) == (90.5, 1108.75, 1130.25, 0.6)
    lost = only_fix(gga(quality=0))
    assert (lost.latitude, lost.speed_kmh, lost.datetime(), lost.age_ms()) == (None,) * 4
    with pytest.raises(AttributeError, match="lattitude"):
        _ = fix.lattitude


@given(
    st.datetimes(datetime.datetime(2020, 1, 1), datetime.datetime(2079, 1, 1)),
    st.integers(-840, 840),
)
def test_datetime(utc, offset_min):
    local = utc + datetime.timedelta(minutes=offset_min)
    fix = only_fix(rmc(f"{utc:%H%M%S}.25", f"{utc:%d%m%y}"))
    assert fix.datetime(offset_min) == (
        *local.timetuple()[:3],
        local.weekday(),
        *local.timetuple()[3:6],
        250_000,
    )


def test_all_protocols_leave_users_eight_bits_that_need_no_heap():
    assert Decoder(print, protocols="all").epoch.new_kinds(8) << 7 < 2**30


def test_a_subclass_of_fix_can_use_its_methods():
    class Mine(Fix):
        def clock(self):
            return f"at {super().clock()}"

    found = []
    decoder = Decoder(lambda fix: found.append(fix.copy(Mine())))
    decoder.feed(rmc("235960.50", "311216"))
    decoder.flush()
    assert (found[0].clock(), found[0].date) == ("at 23:59:60.500", 20360816)


@pytest.mark.parametrize("moment", ["2026-12-24 12:00:00", "2040-02-29 23:59:59"])
def test_unix_time(moment):
    when = datetime.datetime.fromisoformat(moment + "Z")
    found = []
    decoder = Decoder(lambda fix: found.append(fix.unix_time()))
    decoder.feed(gga(clock="010000") + rmc(f"{when:%H%M%S}.75", f"{when:%d%m%y}"))
    decoder.flush()
    assert found == [None, when.timestamp()]


def test_a_geoid_that_cannot_be_read_loses_no_fix():
    found, geoid = [], SimpleNamespace(at=lambda llh: bytearray(2**62))
    decoder = Decoder(lambda fix: found.append(fix.msl_mm), geoid=geoid)
    decoder.feed(gga(heights="5.0,M,,M"))
    with pytest.raises(MemoryError):
        decoder.flush()
    assert found == [5000]
