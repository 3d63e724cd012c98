"""What docs/receiver.md says of a Fix's fields, held to the decoder."""

import re
from types import SimpleNamespace

import pytest

import messages
from geofix.receiver import Decoder, Fix
from geofix.receiver.protocols import ALL_PROTOCOLS
from support import ROOT, nmea, ubx

MANUAL = (ROOT / "docs/receiver.md").read_text()
TABLE = MANUAL.partition("### Which messages fill which fields")[2].partition("\n## ")[0]
ROWS = re.findall(r"^\| ([^|]*?)(, adds)? \| (`.*) \|$", TABLE, re.MULTILINE)
PARTS_OF_THE_VELOCITY = {"east_mm_s", "north_mm_s", "up_mm_s"}
FIELDS = [name for name, value in vars(Fix()).items() if value is None and name[0] != "_"]
FIELDS = [name for name in FIELDS if name not in PARTS_OF_THE_VELOCITY] + ["velocity_mm_s"]
XYZ = dict(zip(("ecefX", "ecefY", "ecefZ"), (round(m * 100) for m in messages.A_ECEF), strict=True))
LLH = {"lat": 46.5, "lon": 8, "height": 9000, "hMSL": 5000, "hAcc": 900, "vAcc": 1200}
UTC = {"year": 2026, "month": 12, "day": 24, "hour": 12, "validDate": 1, "validTime": 1}
# Each with all that it can hold, and for those that only add, the barest position to add it to.
BARE_NMEA = nmea("GNGLL,4404.1234567,N,12118.7654321,W,120000.00,A")
BARE_UBX = ubx("NAV-POSECEF", pAcc=300, **XYZ)
SAMPLES = {name: messages.framed(name) for name in messages.TEXT} | {
    "VTG": nmea("GNVTG,90.00,T,,M,2.916,N,5.400,K,A"),
    "GSA": nmea("GNGSA,A,3,04,,,,,,,,,,,,2.5,0.6,1.25"),
    "GSV": nmea("GPGSV,1,1,02,04,02,085,16,05,31,311,42"),
    "GST": nmea("GNGST,120000.00,32,0.19,0.12,97,0.030,0.040,0.088"),
    "ZDA": nmea("GNZDA,120000.00,24,12,2026,00,00"),
    "UBX PVT": ubx(
        "NAV-PVT", fixType=3, gnssFixOk=1, fullyResolved=1, numSV=9, pDOP=2, gSpeed=900, **LLH | UTC
    ),
    "UBX SOL": ubx(
        "NAV-SOL", gpsFix=3, gpsfixOK=1, wknSet=1, towSet=1, week=2450, ecefVX=90, pDOP=2, **XYZ
    ),
    "UBX POSECEF": BARE_UBX,
    "UBX HPPOSECEF": ubx("NAV-HPPOSECEF", pAcc=300, **XYZ),
    "UBX POSLLH": ubx("NAV-POSLLH", **LLH),
    "UBX HPPOSLLH": ubx("NAV-HPPOSLLH", **LLH),
    "UBX STATUS": ubx("NAV-STATUS", gpsFix=3, gpsFixOk=1, wknSet=1, towSet=1),
    "UBX VELNED": ubx("NAV-VELNED", velN=30, velE=40, velD=-5, gSpeed=50, heading=53),
    "UBX VELECEF": ubx("NAV-VELECEF", ecefVX=90),
    "UBX TIMEGPS": ubx("NAV-TIMEGPS", week=2450, leapS=18, towValid=1, weekValid=1, leapSValid=1),
    "CASIC PV": messages.casic_pv(),
    "CASIC SOL": messages.casic_sol(),
    "CASIC TIMEUTC": messages.casic_timeutc(),
    "SkyTraq 0xA8": messages.skytraq_a8(),
    "SkyTraq 0xDF": messages.skytraq_df(),
    "SiRF 2": messages.sirf_2(),
    "SiRF 41": messages.sirf_41(),
}


def filled_by(data):
    fixes = []
    decoder = Decoder(lambda fix: fixes.append(fix.copy()), protocols=ALL_PROTOCOLS, geoid=False)
    for _ in range(2):  # the first epoch of a stream may be a part of one
        decoder.feed(data)
        decoder.flush()
    if not (fixes and fixes[-1].valid):
        return []
    known = [name for name in FIELDS if getattr(fixes[-1], name) is not None]
    return known + ["in_view()"] * (fixes[-1].in_view() is not None)


def bare_position(name):
    return {"UBX": BARE_UBX, "CASIC": messages.casic_pv()}.get(name.split()[0], BARE_NMEA)


def added_by(name):
    bare = bare_position(name)
    return [field for field in filled_by(bare + SAMPLES[name]) if field not in filled_by(bare)]


@pytest.mark.parametrize(("name", "adds", "listed"), ROWS, ids=[row[0] for row in ROWS])
def test_a_row_of_the_table(name, adds, listed):
    alone = filled_by(SAMPLES[name])
    assert bool(adds) != bool(alone)
    assert set(re.findall(r"`(.*?)`", listed)) == set(alone or added_by(name))


def test_the_table_has_every_message_and_every_field():
    assert {name for name, _, _ in ROWS} == set(SAMPLES)
    assert [name for name in FIELDS if f"`{name}`" not in TABLE] == []


def test_the_compass_points_for_users_of_micropygps():
    sample = {}
    exec(re.search(r"(?s)```python\n(POINTS.*?)```", MANUAL)[1], sample)
    courses = {0: "N", 11_249: "N", 11_250: "NNE", 225_000: "SW", 348_750: "N", None: None}
    for course_mdeg, point in courses.items():
        assert sample["compass_point"](SimpleNamespace(course_mdeg=course_mdeg)) == point
