"""What leaves the tracker, and a copy of a fix, say what the fix said, field by field."""

import json
import struct
from array import array
from copy import deepcopy
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from types import SimpleNamespace

import pynmea2
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import support
from fake_uart import usb_host
from geofix import precise
from geofix.receiver import Decoder, Fix, Sky
from geofix.tracker import console, nmea
from geofix.tracker.fences import Fences
from geofix.tracker.log import LogFile
from geofix.tracker.sky_report import gpsd_report
from geofix_host.positions import tracklog
from messages import ubx_frame

# By GGA's quality: gpsd's status, and RMC's mode.
QUALITIES = {1: (1, "A"), 2: (2, "D"), 4: (3, "R"), 5: (4, "F"), 6: (5, "E"), 7: (7, "M")}


def either_sign(most):
    return st.integers(-most, most)


ATTRIBUTES = {
    "quality": st.sampled_from(sorted(QUALITIES)),
    "mode": st.integers(2, 3),
    "satellites": st.integers(0, 99),
    "date": st.dates(date(2019, 4, 7), date(2068, 12, 31)).map(lambda day: int(f"{day:%Y%m%d}")),
    "time_ms": st.integers(0, 86_399_999),
    "msl_mm": either_sign(10**8),
    "speed_mm_s": st.integers(0, 10**7),
    "course_mdeg": st.integers(0, 359_999),
    **dict.fromkeys(["east_mm_s", "north_mm_s", "up_mm_s"], either_sign(10**7)),
    **dict.fromkeys(["hdop_x100", "vdop_x100", "pdop_x100"], st.integers(0, 9999)),
    **dict.fromkeys(
        ["horizontal_accuracy_mm", "vertical_accuracy_mm", "accuracy_mm"], st.integers(0, 10**8)
    ),
}
POSITION = {
    "lat_e9": either_sign(90 * 10**9),
    "lon_e9": either_sign(180 * 10**9),
    "height_e4": either_sign(10**9),
    **dict.fromkeys(["x_e4", "y_e4", "z_e4"], either_sign(7 * 10**10)),
}


def all_different(drawn):
    """No two values keep the same size, so that none can pass for another."""
    values = {}
    for name in ATTRIBUTES | POSITION:
        value = drawn[name]
        while abs(value) in map(abs, values.values()):
            value += -1 if value < 0 else 1
        values[name] = value
    return SimpleNamespace(**values)


EPOCHS = st.fixed_dictionaries(ATTRIBUTES | POSITION).map(all_different)


def scaled(value, places):
    return Decimal(value).scaleb(-places)


def text(value, places):
    return f"{scaled(value, places):f}"


def fix_of(epoch):
    fix = Fix()
    for name in ATTRIBUTES:
        setattr(fix, name, getattr(epoch, name))
    fix.valid = True
    fix.llh = precise.llh_from_text(
        text(epoch.lat_e9, 9), text(epoch.lon_e9, 9), text(epoch.height_e4, 4)
    )
    fix.ecef = precise.ecef_from_text(text(epoch.x_e4, 4), text(epoch.y_e4, 4), text(epoch.z_e4, 4))
    fix.height_mm = (epoch.height_e4 + 5) // 10
    return fix


def instant(epoch):
    midnight = datetime.strptime(str(epoch.date), "%Y%m%d").replace(tzinfo=UTC)
    return midnight + timedelta(milliseconds=epoch.time_ms)


def decoded(data):
    """The decoder's own Fix, as the last epoch left it."""
    fixes = []
    decoder = Decoder(fixes.append)
    decoder.feed(data)
    decoder.flush()
    return fixes[-1]


@settings(max_examples=60)
@given(EPOCHS)
def test_every_field_of_tpv(epoch):
    with usb_host() as written:
        console.Console(SimpleNamespace()).on_fix(fix_of(epoch))
    tpv = json.loads(written.getvalue(), parse_float=Decimal)
    assert datetime.fromisoformat(tpv.pop("time")) == instant(epoch)
    assert tpv == {
        "class": "TPV",
        "mode": epoch.mode,
        "status": QUALITIES[epoch.quality][0],
        "lat": scaled(epoch.lat_e9, 9),
        "lon": scaled(epoch.lon_e9, 9),
        "altHAE": scaled(epoch.height_e4, 4),
        "altMSL": scaled(epoch.msl_mm, 3),
        "ecefx": scaled(epoch.x_e4, 4),
        "ecefy": scaled(epoch.y_e4, 4),
        "ecefz": scaled(epoch.z_e4, 4),
        "speed": scaled(epoch.speed_mm_s, 3),
        "track": scaled(epoch.course_mdeg, 3),
        "eph": scaled(epoch.horizontal_accuracy_mm, 3),
        "epv": scaled(epoch.vertical_accuracy_mm, 3),
        "velN": scaled(epoch.north_mm_s, 3),
        "velE": scaled(epoch.east_mm_s, 3),
        "velD": scaled(-epoch.up_mm_s, 3),
        "uSat": epoch.satellites,
        "hdop": scaled(epoch.hdop_x100, 2),
    }


@settings(max_examples=60)
@given(EPOCHS)
def test_every_field_of_rmc_and_gga(epoch):
    fix = fix_of(epoch)
    with usb_host() as written:
        nmea.Console(SimpleNamespace()).on_fix(fix)
    rmc, gga = (pynmea2.parse(line, check=True) for line in written.getvalue().decode().split())
    assert (rmc.sentence_type, gga.sentence_type) == ("RMC", "GGA")
    for sentence in (rmc, gga):
        place = (epoch.lat_e9 / 1e9, epoch.lon_e9 / 1e9)
        assert (sentence.latitude, sentence.longitude) == pytest.approx(place, abs=1e-9)
        when = datetime.combine(rmc.datestamp, sentence.timestamp, UTC)
        assert abs(when - instant(epoch)) <= timedelta(microseconds=1)  # pynmea2 cuts a float
    assert (rmc.status, rmc.mode_indicator) == ("A", QUALITIES[epoch.quality][1])
    assert rmc.spd_over_grnd == pytest.approx(epoch.speed_mm_s * 3.6 / 1852, abs=5.01e-4)
    assert rmc.true_course == epoch.course_mdeg / 1000
    assert (gga.gps_qual, int(gga.num_sats)) == (epoch.quality, epoch.satellites)
    assert Decimal(gga.horizontal_dil) == scaled(epoch.hdop_x100, 2)
    assert (gga.altitude, gga.altitude_units) == (epoch.msl_mm / 1000, "M")
    assert (Decimal(gga.geo_sep), gga.geo_sep_units) == (
        scaled(fix.height_mm - epoch.msl_mm, 3),
        "M",
    )


# A record holds its change from the one before, so a block needs several.
@settings(max_examples=60)
@given(st.lists(EPOCHS, min_size=1, max_size=3))
def test_every_field_of_the_log(tmp_path_factory, track):
    folder = tmp_path_factory.mktemp("log")
    log = LogFile(65536, True, str(folder))
    for epoch in track:
        log.add(fix_of(epoch))
    log.flush()
    names = "date time_ms lat_e9 lon_e9 height_e4 msl_mm speed_mm_s course_mdeg quality satellites"
    assert tracklog.parse([path.read_bytes() for path in folder.iterdir()]).records == [
        {name: getattr(epoch, name) for name in [*names.split(), "hdop_x100"]}
        | {"is_mark": False, "follows_loss": False}
        for epoch in track
    ]


def arrays_of(fix):
    return [value for value in vars(fix).values() if isinstance(value, array | bytearray | list)]


def full_fix(first):
    """Each field that a Fix has, and each item of its arrays, holds a number of its own."""
    fix, numbers = decoded(support.gga()), iter(range(first, 255))
    for name in vars(Fix()):
        value = getattr(fix, name)
        if isinstance(value, array | bytearray | list):
            for index in range(len(value)):
                value[index] = next(numbers)
        else:
            setattr(fix, name, next(numbers))
    return fix


@pytest.mark.parametrize("has_target", [False, True], ids=["copy()", "copy(into)"])
def test_a_copy_has_every_field_and_its_own_arrays(has_target):
    fix, into = full_fix(2), full_fix(128)
    fields = deepcopy(vars(fix))
    copy = fix.copy(into) if has_target else fix.copy()
    assert (copy is into) == has_target
    assert vars(copy) == vars(fix) == fields
    assert not set(map(id, arrays_of(copy))) & set(map(id, arrays_of(fix)))


def test_a_copy_of_an_empty_fix_leaves_nothing_of_the_one_before():
    copy = Fix().copy(full_fix(2))
    public = {name: value for name, value in vars(Fix()).items() if not name.startswith("_")}
    assert {name: getattr(copy, name) for name in public} == public
    assert (copy.llh, copy.ecef, copy.in_view()) == (None, None, None)


@pytest.mark.parametrize(
    ("sides", "crossings"),
    [
        ("iiio", []),
        ("iiioiioioi", []),
        ("oooiooioio", []),
        ("iiiooo", [(4, False)]),
        ("oooiii", [(4, True)]),
        ("iioiooioii", [(5, False), (9, True)]),
    ],
)
def test_a_fence_needs_two_fixes_in_a_row_on_the_other_side(sides, crossings):
    places = {"i": "4400.0100,N,12100.0000,W", "o": "4400.1000,N,12100.0000,W"}  # 19 m and 185 m
    told, found, is_inside = [], [], sides[0] == "i"
    settings = {"FENCES": {"yard": ("44.0", "-121.0", 50)}, "on_fence": lambda *to: told.append(to)}
    tracker = SimpleNamespace(settings=settings, parts={}, seconds=0, console=None, display=None)
    tracker.plausibility, fences = SimpleNamespace(is_wild=False), Fences(tracker)
    tracker.emit = fences.on_event
    for index, side in enumerate(sides):
        fences.on_fix(decoded(support.gga(places[side])))
        found += [(index, *crossing) for crossing in told]
        told.clear()
        is_inside = dict(crossings).get(index, is_inside)
        if index:
            assert fences.inside == {"yard": is_inside}
    assert found == [(index, "yard", now) for index, now in crossings]


def gsv_epochs(talker, numbers, used=None):
    """Three of them. Each satellite has an azimuth of its own."""
    fours = [f"{number:02},{20 + at},{100 + at},{30 + at}" for at, number in enumerate(numbers)]
    parts = [",".join(fours[at : at + 4]) for at in range(0, len(fours), 4)]
    bodies = [
        f"{talker}GSV,{len(parts)},{at},{len(numbers):02},{part}"
        for at, part in enumerate(parts, 1)
    ]
    if used:
        bodies.insert(0, f"{talker}GSA,A,3,{used:02},,,,,,,,,,,,1.4,0.8,1.1")
    clocks = ["120000.00", "120001.00", "120002.00"]
    return b"".join(
        support.rmc(clock) + support.gga(clock=clock) + support.nmea(*bodies) for clock in clocks
    )


def our_satellites(data):
    decoder = Decoder(bool)
    sky = Sky(decoder)
    decoder.feed(data)
    decoder.flush()
    return json.loads(b"".join(gpsd_report(sky)))["satellites"]


def gpsds_satellites(data):
    reports = [sky for sky in support.gpsd_reports(data, "SKY") if "satellites" in sky]
    return reports[-1]["satellites"]


def named(satellites):
    names = ("PRN", "gnssid", "svid", "used", "el", "ss")
    return {each["az"]: {name: each.get(name) for name in names} for each in satellites}


GSV_NUMBERS = {
    "GP": [5, 32, 33, 46, 64, 193],  # from 33 they are SBAS, and from 193 QZSS
    "GL": [65, 72, 88],
    "GA": [1, 4, 36],
    "GB": [1, 14, 37, 63],
    "GQ": [1, 4, 7],
}
NAV_SAT_SVIDS = {
    0: [5, 32],
    1: [120, 133, 151, 152, 158],
    2: [4, 36],
    3: [14, 37],
    5: [1, 7],
    6: [1, 24],
}


@pytest.mark.parametrize("talker", GSV_NUMBERS)
def test_sky_names_the_satellites_of_gsv_as_gpsd_does(talker):
    numbers = GSV_NUMBERS[talker]
    # gpsd 3.22 knows QZSS only by its older talker.
    expected = named(gpsds_satellites(gsv_epochs(talker.replace("GQ", "QZ"), numbers)))
    assert len(expected) == len(numbers)
    assert named(our_satellites(gsv_epochs(talker, numbers))) == expected


@pytest.mark.parametrize("talker", GSV_NUMBERS)
def test_sky_marks_as_used_what_gsa_lists(talker):
    """gpsd is no judge here: 3.22 misses the Galileo and BeiDou satellites in a GSA."""
    numbers = GSV_NUMBERS[talker]
    found = named(our_satellites(gsv_epochs(talker, numbers, used=numbers[1])))
    used = {azimuth: each["used"] for azimuth, each in found.items()}
    assert used == {100 + at: at == 1 for at in range(len(numbers))}


@pytest.mark.parametrize(
    ("listing", "number", "used"),
    [("GA", 4, {"GA"}), ("GB", 4, {"GB"}), ("GN", 4, {"GP"}), ("GN", 193, {"GP"})],
)
def test_a_number_that_several_systems_have_is_used_in_only_one(listing, number, used):
    """By NMEA 4.0, a GN sentence's numbers up to 32 are GPS's."""
    azimuths = {"GP": 100, "GA": 101, "GB": 102} if number < 64 else {"GP": 100}
    in_view = [f"{talker}GSV,1,1,01,{number:02},20,{az},30" for talker, az in azimuths.items()]
    sky = support.nmea(f"{listing}GSA,A,3,{number:02},,,,,,,,,,,,1.4,0.8,1.1", *in_view)
    clocks = ["120000.00", "120001.00", "120002.00"]
    found = named(our_satellites(b"".join(support.rmc(clock) + sky for clock in clocks)))
    assert {talker for talker, az in azimuths.items() if found[az]["used"]} == used


def test_sky_names_the_satellites_of_nav_sat_as_gpsd_does():
    satellites = [(gnssid, svid) for gnssid, svids in NAV_SAT_SVIDS.items() for svid in svids]
    rows = b"".join(
        struct.pack("<BBBbhhI", gnssid, svid, 30 + at, 20 + at, 100 + at, 0, at % 2 << 3)
        for at, (gnssid, svid) in enumerate(satellites)
    )
    header = struct.pack("<IBB2x", support.NOON_WEEK_MS, 1, len(satellites))
    data = ubx_frame(0x35, header + rows) + support.ubx("NAV-EOE")
    expected = named(gpsds_satellites(data))
    assert len(expected) == len(satellites)
    assert named(our_satellites(data)) == expected
