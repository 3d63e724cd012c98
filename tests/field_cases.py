"""What receivers do in the field: bytes in, and what each epoch must say.

A case is (bytes, a dictionary for each epoch, how many messages are refused).
"""

import messages
from geofix_host.geodesy import words
from support import CASE_FILES, gga, nmea, rmc, ubx

HERE = {"valid": True, "lat": 44.068724278, "lon": -121.312757202}
LOST = {"valid": False, "llh": None, "ecef": None, "msl_mm": None, "height_mm": None, "mode": 1}
NZ = {"ecefX": -438712086, "ecefY": 73414197, "ecefZ": -455580188}
NZ_FIX = {"valid": True, "x": -4387120.86, "y": 734141.97, "z": -4555801.88}
NOON = {"year": 2026, "month": 12, "day": 24, "hour": 12, "validDate": 1} | messages.RESOLVED
PVT = {"fixType": 3, "gnssFixOk": 1, "lat": 44.5, "lon": -121.25, "height": 5000, "hMSL": 7000}
RTCM_1005 = bytes.fromhex("d300133ed7d30202980edeef34b4bd62ac0941986f33360b98")
CASIC = bytes.fromhex("bace0c000102") + b"$GPGGA,1\x00\xb5\x62\x01" + bytes(4)
LATER = gga(clock="120001.00")


def _at(lat, lon, **more):
    return [{"valid": True, "lat": lat, "lon": lon} | more]


def _posecef(after_ms=0, accuracy_cm=300):
    return ubx("NAV-POSECEF", after_ms, pAcc=accuracy_cm, **NZ)


CASES = {
    "every digit": (gga(), [HERE | {"h": 1108.75, "height_mm": 1108750, "msl_mm": 1130250}], 0),
    "past small integers": (gga("0100.0000000,N,10722.4509440,E"), _at(1, 107.3741824), 0),
    "180 east": (gga("0000.0000,N,18000.0000,E"), _at(0, 180), 0),
    "180 west": (gga("9000.0000,S,18000.0000,W"), _at(-90, -180), 0),
    "minutes that round up": (gga("0059.999999999,N,17959.999999999,W"), _at(1, -180), 0),
    "half a degree south": (gga("0030.0000,S,00030.0000,W"), _at(-0.5, -0.5), 0),
    "half a metre down": (gga(heights="-0.25,M,-0.25,M"), [{"h": -0.5, "msl_mm": -250}], 0),
    "dead sea": (gga(heights="-430.5,M,-0.0007,M"), [{"h": -430.5007, "msl_mm": -430500}], 0),
    "no separation": (
        gga(heights="1109.2,M,,M"),
        [HERE | {"msl_mm": 1109200, "height_mm": None, "ecef": None, "h": None}],
        0,
    ),
    **{
        f"talker {t}": (gga(talker=t), [HERE], 0)
        for t in ["GP", "GN", "GL", "GA", "GB", "BD", "GQ", "QZ", "GI"]
    },
    **{
        f"{n} decimals": (
            gga(f"5327.{'03598945'[:n]},N,00214.{'41467156'[:n]},W"),
            _at(
                round(53 + float("27.03598945"[: n + 3]) / 60, 9),
                round(-2 - float("14.41467156"[: n + 3]) / 60, 9),
            ),
            0,
        )
        for n in range(4, 9)
    },
    "92 characters": (
        nmea(
            "GNGGA,120000.00,4404.12345670,N,12118.76543210,W,4,12,0.60,1130.2500,M,-21.5000,M,1.0,0000"
        ),
        [HERE | {"quality": 4, "satellites": 12, "hdop_x100": 60}],
        0,
    ),
    "empty and short": (
        nmea(
            "GPRMC,,V,,,,,,,,,,N",
            "GPVTG,,,,,,,,,N",
            "GPGGA,,,,,,0,00,99.99,,,,,,",
            "GPGLL,,,,,,V,N",
        )
        + nmea("GPRMC,,V", "GPGGA,", "GPGSA,A,1", "GPGSV,1"),
        [LOST | {"time_ms": None, "date": None}] * 2,
        0,
    ),
    "a fix with no position": (gga(",,,"), [LOST], 0),
    "mediatek's pole": (
        gga("8960.000000,N,00000.000000,E", quality=0)
        + nmea("GPRMC,120000.00,V,8960.000000,N,00000.000000,E,0.000,0.00,050180,,,N"),
        [LOST | {"date": None, "speed_mm_s": None}],
        0,
    ),
    "a minus as well as south and west": (gga("-5330.0,S,-0215.0,W"), _at(-53.5, -2.25), 0),
    "a minus against the letter": (gga("-5330.0,N,00215.0,W") + gga("5330.0,S,-0215.0,E"), [], 2),
    "sixty minutes": (gga("4460.0000,N,12118.0,W") + gga("4404.0,N,12175.0,W"), [], 2),
    "off the globe": (gga("9000.0001,N,00000.0,E") + gga("0000.0,N,18000.0001,E"), [], 2),
    "wrong hemisphere": (gga("4404.0,E,12118.0,W") + gga("4404.0,N,12118.0,"), [], 2),
    "not numbers": (
        gga(heights="1e3,M,0,M") + gga(heights="1.2.3,M,0,M") + gga(heights="-,M,,M"),
        [],
        3,
    ),
    "too many digits": (gga(heights="99999999999,M,0,M") + gga(clock="250000.00"), [], 2),
    "a refusal spoils nothing": (
        gga() + rmc(where="1000.00000000,N,-1.0,W"),
        [HERE | {"date": None}],
        1,
    ),
    "wrong checksum": (gga().replace(b"4404", b"4405") + LATER, [HERE], 1),
    "posecef vouched for": (ubx("NAV-STATUS", gpsFix=3, gpsFixOk=1) + _posecef(), [NZ_FIX], 0),
    "posecef, ok bit clear": (_posecef() + ubx("NAV-PVT", fixType=3, gnssFixOk=0), [LOST], 0),
    "posecef, flag from another epoch": (
        ubx("NAV-SOL", gpsFix=3, gpsfixOK=1, **NZ) + _posecef(1000),
        [NZ_FIX, LOST],
        0,
    ),
    "posecef alone": (_posecef() + _posecef(1000, 2700), [NZ_FIX | {"accuracy_mm": 3000}, LOST], 0),
    "posecef at the centre": (
        ubx("NAV-POSECEF") + ubx("NAV-SOL", 1000, gpsFix=3, gpsfixOK=1),
        [LOST] * 2,
        0,
    ),
    "high precision marked invalid": (
        ubx("NAV-PVT", **PVT) + ubx("NAV-HPPOSLLH", invalidLlh=1, lat=1.0),
        _at(44.5, -121.25),
        0,
    ),
    "posllh": (
        ubx("NAV-POSLLH", lat=-33.5, lon=151.25, height=-20, hMSL=-900, hAcc=1500, vAcc=2**32 - 1),
        _at(-33.5, 151.25, h=-0.02, horizontal_accuracy_mm=1500, vertical_accuracy_mm=None),
        0,
    ),
    "ecefposvel": (
        nmea(
            "ECEFPOSVEL,124015.000,3985352.629186,-54462.755461,4962832.255023,-0.008022,0.003776,0.022063"
        ),
        [{"valid": True, "x": 3985352.6291, "y": -54462.7554, "z": 4962832.255}],
        0,
    ),
    "ecefposvel with no fix": (
        nmea(
            "ECEFPOSVEL,095840.403,0000000.000,0000000.000,6356902.314,0000000.000,0000000.000,0000000.000"
        )
        + nmea("ECEFPOSVEL,095841.403,0,0,0,0,0,0"),
        [LOST] * 2,
        0,
    ),
    "a base station's position": (RTCM_1005 + gga() + RTCM_1005, [HERE], 0),
    "noise between": (
        bytes(range(128, 256)) + gga()[30:] + gga()[:30] + gga() + CASIC + LATER,
        [HERE] * 2,
        1,
    ),
    "a line with no end": (b"$GPGGA," + b"1" * 3000 + gga(), [HERE], 0),
    "a header that claims 65,535": (b"\xb5\x62\x01\x07\xff\xff" + gga() + LATER, [HERE] * 2, 0),
    "a header that hides the last": (b"\xb5\x62\x01\x07\x5c\x00" + gga(), [HERE], 0),
    "no line ending": (gga()[:-2] + LATER[:-2], [HERE] * 2, 0),
    "gpsd's preamble": (b'# Name: $5 receiver\n{"class":"VERSION"}\n' + gga(), [HERE], 0),
    "1024 weeks early": (rmc(date="100507"), [{"date": 20261224}], 0),
    "2048 weeks early": (rmc(date="240987"), [{"date": 20261224}], 0),
    "midnight": (
        gga(clock="235959.00")
        + rmc("235959.00", "311226")
        + gga(clock="000000.00")
        + rmc("000001.00", "010127"),
        [
            {"date": 20261231, "time_ms": 86399000},
            {"date": 20270101, "time_ms": 0},
            {"date": 20270101},
        ],
        0,
    ),
    "second 60": (
        rmc("235960.00", "311226") + rmc("000000.00", "010127"),
        [{"date": 20261231, "time_ms": 86400000}, {"date": 20270101, "time_ms": 0}],
        0,
    ),
    "a rounded second before midnight": (
        ubx("NAV-PVT", 43200000 - 100, **PVT | NOON | {"day": 25, "hour": 0, "nano": -100000000}),
        [{"date": 20261224, "time_ms": 86399900}],
        0,
    ),
    "one instant in two protocols": (
        rmc(where="4430.00001,N,12115.00001,W") + ubx("NAV-PVT", **PVT | NOON) + LATER,
        [{"lat": 44.5, "h": 5, "date": 20261224}, HERE | {"msl_mm": 1130250}],
        0,
    ),
    "the finest wins": (
        ubx("NAV-PVT", **PVT | NOON) + gga() + rmc(where="4404.1,N,12118.7,W"),
        [HERE],
        0,
    ),
    "never a blend": (
        gga() + rmc("120000.50", motion="10.0,90.0") + LATER,
        [HERE, {"speed_mm_s": 5144, "msl_mm": None}, {"speed_mm_s": None}],
        0,
    ),
    "whole seconds at 2 Hz": (
        gga(clock="120000") + gga("0100.0,N,00100.0,E", clock="120000"),
        [HERE, *_at(1, 1)],
        0,
    ),
    "the other sentences": (
        nmea(
            "GNGNS,120000.00,4404.1234567,N,12118.7654321,W,NFAN,17,0.8,10.5,-2.25,,,V",
            "GNVTG,359.99,T,,M,1.000,N,1.852,K,A",
            "GNGSA,A,2,01,,,,,,,,,,,,2.5,0.8,1.25,1",
            "GNGST,120000.00,32,0.19,0.12,97,0.030,0.040,0.088",
            "GNZDA,120000.00,29,02,2028,00,00",
        ),
        [
            HERE
            | {"quality": 5, "satellites": 17, "h": 8.25, "speed_mm_s": 514, "course_mdeg": 359990}
            | {"mode": 2, "pdop_x100": 250, "vdop_x100": 125, "date": 20280229}
            | {"horizontal_accuracy_mm": 50, "vertical_accuracy_mm": 88}
        ],
        0,
    ),
    "pvt in full": (
        ubx(
            "NAV-PVT",
            carrSoln=2,
            numSV=31,
            gSpeed=1234,
            headMot=270.5,
            pDOP=1.25,
            hAcc=14,
            **PVT | NOON,
        ),
        [
            {"mode": 3, "quality": 4, "satellites": 31, "speed_mm_s": 1234, "course_mdeg": 270500}
            | {"pdop_x100": 125, "horizontal_accuracy_mm": 14, "msl_mm": 7000, "time_ms": 43200000}
        ],
        0,
    ),
}


def _file(name):
    return (CASE_FILES / name).read_bytes()


def _pvt(after_ms=0, **fields):
    return ubx("NAV-PVT", after_ms, **PVT | fields)


N = {"valid": True, "lat": 46.512345667, "lon": 7.987654333}
A = {"valid": True, "lat": 46.512345678, "lon": 7.987654321, "h": 1234.5678}
A_ECEF = {"valid": True, "x": 4355357.1579, "y": 611148.5624, "z": 4605520.6689}
ZDA_AND_GGA = b"".join(
    nmea(
        "GPGGA,,,,,,0,00,,,,,,,",
        f"GPRMC,00000{s}.00,V,,,,,,,,,,N",
        f"GPZDA,12000{s}.00,24,12,2026,,",
    )
    for s in range(3)
)
CASES |= {
    "15 leap seconds": (
        _file("leap-seconds-15.ubx"),
        [{"time_ms": 43200000 + 1000 * s} for s in range(6)],
        0,
    ),
    "a slow date": (_file("gga-fast-rmc-slow.nmea"), [N | {"date": 20250614}] * 5, 0),
    "no date after a silence": (
        gga() + rmc() + gga(clock="121001.00"),
        [{"date": 20261224}, {"date": None}],
        0,
    ),
    "gga stops at 12": (_file("gga-12-gns-23.nmea"), [{"satellites": 23}] * 2, 0),
    "android's time stamps": (_file("android-nmea-suffix.nmea"), [N | {"h": 1234.6}], 0),
    "a stuck clock": (
        _file("one-time-three-places.nmea"),
        _at(44.075, -121.308333333, msl_mm=100000),
        0,
    ),
    "a year out of range": (_file("year-out-of-range.nmea"), [HERE | {"date": 20261224}] * 2, 1),
    "zda before the first fix": (ZDA_AND_GGA, [LOST] * 3, 0),
    "decimal degrees in gga": (gga("44.068724,N,121.312757,W"), [], 1),
    "short times": (gga(clock="5") + gga(clock="1200"), [], 2),
    "feet": (gga(heights="3708.2,F,-70.5,F"), [], 1),
    "pvt marked invalid": (_pvt(invalidLlh=1), [LOST], 0),
    "time only, and nowhere": (_pvt(fixType=5, lat=0, lon=0), [LOST], 0),
    "past the pole": (messages.PAST_THE_POLE, [], 1),
    "week -1": (
        ubx("NAV-SOL", gpsFix=3, gpsfixOK=1, wknSet=1, towSet=1, week=-1, **NZ),
        [NZ_FIX | {"date": None}],
        0,
    ),
    "types of fix": (
        b"".join(_pvt(1000 * kind, fixType=kind) for kind in (1, 4, 5)),
        [
            {"mode": 2, "quality": 6, "dead_reckoning": True},
            {"mode": 3, "quality": 1, "dead_reckoning": True},
            {"mode": 3, "quality": 7, "dead_reckoning": False},
        ],
        0,
    ),
    "dead reckoning in nmea": (
        nmea("GNRMC,120000.00,V,4404.1234567,N,12118.7654321,W,,,241226,,,E")
        + gga(quality=6)
        + nmea("GNGSA,A,1,,,,,,,,,,,,,9.9,9.9,9.9"),
        [HERE | {"mode": 2, "quality": 6, "dead_reckoning": True}],
        0,
    ),
    "rtk in nav-status": (
        ubx("NAV-STATUS", gpsFix=3, gpsFixOk=1, carrSolnValid=1, carrSoln=1) + _posecef(),
        [NZ_FIX | {"quality": 5}],
        0,
    ),
    "corrections": (
        nmea("GNGGA,120000.00,4404.1234567,N,12118.7654321,W,4,12,0.6,1.0,M,2.0,M,1.5,0042"),
        [{"correction_age_ms": 1500, "correction_station": 42, "velocity_mm_s": None}],
        0,
    ),
    "velocity, north east down": (
        _pvt(velN=1001, velE=-2002, velD=303)
        + ubx("NAV-STATUS", 1000, gpsFix=3, gpsFixOk=1)
        + ubx("NAV-VELNED", 1000, velN=30, velE=40, velD=-5, gSpeed=50, heading=53.13)
        + _posecef(1000),
        [
            {"velocity_mm_s": (-2002, 1001, -303)},
            {"velocity_mm_s": (400, 300, 50), "speed_mm_s": 500},
        ],
        0,
    ),
    "velocity in ecef": (  # at 0 N, 90 E, where east is -x and up is y
        ubx("NAV-SOL", gpsFix=3, gpsfixOK=1, ecefY=637813700, ecefVX=300, ecefVY=7, ecefVZ=-400),
        [{"velocity_mm_s": (-3000, -4000, 70), "speed_mm_s": 5000, "course_mdeg": 216870}],
        0,
    ),
    "ellipsoid: nrf91": (_file("nrf91-short-gga.nmea"), [N | {"h": 1234.6, "msl_mm": None}], 0),
    "ellipsoid: but separated": (gga(), [{"h": 1108.75, "msl_mm": 1130250}], 0),
    "casic: pv": (
        messages.framed("CASIC PV") + messages.casic_timeutc(),
        [
            A
            | {"h": 1234.5625, "msl_mm": 1185063, "date": 20250614, "time_ms": 36900250}
            | {"velocity_mm_s": (-2500, 1250, 125), "horizontal_accuracy_mm": 1500}
        ],
        0,
    ),
    "casic: sol": (
        messages.framed("CASIC SOL"),
        [A_ECEF | {"date": 20250614, "time_ms": 36900000}],
        0,
    ),
    "skytraq: df": (messages.framed("SkyTraq DF"), [A_ECEF | {"date": 20250614, "quality": 2}], 0),
    "modem: a7670": (
        _file("modem-cgnssinfo.txt"),
        _at(46.5123457, 7.9876543, msl_mm=1185200, satellites=27, date=20250614)
        + _at(46.5123467, 7.9876553, time_ms=36901000, speed_mm_s=101),
        0,
    ),
    "modem: sim7600": (
        messages.framed("+CGNSSINFO"),
        _at(31.2221775, 121.3543759, satellites=14),
        0,
    ),
    "modem: sim808": (
        messages.framed("+CGNSINF")
        + b"\r\nOK\r\n+CGNSINF: 1,0,19800105235944.000,,,,0.00,0.0,0,,,,,,0,0,,,,,\r\n",
        [*_at(31.221783, 121.354528, date=20341110, time_ms=6518000, speed_mm_s=78), LOST],
        0,
    ),
    "modem: quectel's three forms": (
        b"".join(
            b"+QGPSLOC: 061951.0,%s,0.7,62.2,2,0.00,3.6,1.9,110523,09\r\n" % place
            for place in (
                b"3150.7200S,11711.9400W",
                b"3150.720000,S,11711.940000,W",
                b"-31.845333333,-117.199",
            )
        ),
        _at(-31.845333333, -117.199, msl_mm=62200, mode=2, speed_mm_s=1000, date=20230511) * 3,
        0,
    ),
    "modem: a line cut short": (b"+CGNSSINFO: 3,15,,05,07,46.5123457,N,7.98\r\n", [], 1),
}


def _lines(*lines):
    return "".join(f"{line}\r\n" for line in lines).encode()


def _cgpsinfo(place="4630.740740,N,00759.259260,E", date="140625"):
    return f"+CGPSINFO: {place},{date},101500.0,1185.2,10.0,271.5"


def _cgnsinf(place="46.512346,7.987654", date="20250614"):
    return f"+CGNSINF: 1,1,{date}101500.000,{place},1185.2,36.0,271.5,1,,1.2,1.5,0.9,,9,6,,,40,,"


def _times(*times_ms):
    return [{"valid": True, "time_ms": time_ms} for time_ms in times_ms]


def _gll(clock):
    return nmea(f"GNGLL,4404.1234567,N,12118.7654321,W,{clock},A,A")


NOON_MS = 43_200_000
TEN_FIFTEEN_MS = 36_900_000
NO_DATE = {"valid": True, "date": None}
CASES |= {
    "thousandths and hundredths": (
        _file("gll-thousandths-gga-hundredths.nmea"),
        [{"time_ms": TEN_FIFTEEN_MS + 413 + 1000 * s, "msl_mm": 120000} for s in range(3)],
        0,
    ),
    "a time that is cut, or rounded": (
        gga(clock="120000.41") + _gll("120000.419") + _gll("120001.405") + gga(clock="120001.41"),
        _times(NOON_MS + 419, NOON_MS + 1405),
        0,
    ),
    "a time that is neither cut nor rounded": (
        gga(clock="120000.41") + _gll("120000.420") + _gll("120001.404") + gga(clock="120001.41"),
        _times(NOON_MS + 410, NOON_MS + 420, NOON_MS + 1404, NOON_MS + 1410),
        0,
    ),
    "whole seconds beside hundredths": (
        gga(clock="120000") + rmc("120000.20") + gga(clock="120000") + rmc("120000.40"),
        _times(NOON_MS + 200, NOON_MS + 400),
        0,
    ),
    "tenths beside a time of week": (
        gga(clock="120000.2") + _posecef(250) + gga(clock="120001.2") + _posecef(1300),
        _times(NOON_MS + 200, NOON_MS + 1200, NOON_MS + 1300),
        0,
    ),
    "whole seconds beside a time of week": (
        b"".join(gga(clock="120000") + _pvt(ms, **NOON, nano=ms * 10**6) for ms in (200, 400)),
        _times(NOON_MS + 200, NOON_MS + 400),
        0,
    ),
    "sirf: 2 and 41 at one instant": (
        _file("sirf-2-and-41-one-instant.bin"),
        _times(*(TEN_FIFTEEN_MS + 827 + 1000 * s for s in range(3))),
        0,
    ),
    "sirf: 41 without a mode": (
        _file("sirf-41-without-mode.bin"),
        [
            {"valid": True, "x": 4355357, "y": 611149, "z": 4605521, "msl_mm": None}
            | {"time_ms": TEN_FIFTEEN_MS + 280 + 1000 * s, "satellites": 7}
            for s in range(3)
        ],
        0,
    ),
    "sirf: 41 with a date denies a fix": (messages.sirf_2() + messages.sirf_41(mode=0), [LOST], 0),
    "skytraq: a8 and df at one instant": (
        messages.skytraq_a8(827)
        + messages.skytraq_df(827)
        + messages.skytraq_df(1827)
        + messages.skytraq_a8(1827),
        _times(TEN_FIFTEEN_MS + 820, TEN_FIFTEEN_MS + 1827),
        0,
    ),
    "minus and west": (_file("gll-minus-and-west.nmea"), _at(44.205761315, -72.205761315) * 2, 0),
    "an extra digit": (
        _file("longitude-with-extra-digit.nmea") + gga("04630.7407,N,00759.2593,E"),
        [],
        2,
    ),
    "a default date": (_file("fix-with-default-1980-date.nmea"), [NO_DATE, {"date": 20250614}], 0),
    "a default date after a true one": (
        rmc() + rmc("120001.00", "060180"),
        [{"date": 20261224}] * 2,
        0,
    ),
    "a default date in zda and pvt": (
        gga()
        + nmea("GNZDA,120000.00,31,12,1980,00,00")
        + _pvt(1000, **NOON | {"year": 1980, "second": 1}),
        [NO_DATE] * 2,
        0,
    ),
    "sirf: a default date": (messages.sirf_41(year=1980), [NO_DATE], 0),
    "modem: a default date": (
        _lines(_cgpsinfo(date="060180"), _cgnsinf(date="19800106")),
        [NO_DATE] * 2,
        0,
    ),
    "modem: a field cut short": (
        _file("modem-field-cut-short.txt"),
        _at(48.512345667, 2.987654333),
        2,
    ),
    "modem: lost characters": (
        _lines(
            _cgpsinfo("430.740740,N,00759.259260,E"),
            _cgpsinfo("4630.740740,N,0059.259260,E"),
            _cgpsinfo("4630.74040,N,00759.259260,E"),
            _cgpsinfo("4630.,N,00759.,E"),
            _cgpsinfo("46.740740,N,00759.259260,E"),
            _cgpsinfo(date="14065"),
            _cgnsinf("46.51246,7.987654"),
            _cgnsinf("46,7"),
            "+QGPSLOC: 061951.0,3150.7200S,1711.9400W,0.7,62.2,2,0.00,3.6,1.9,110523,09",
            "+QGPSLOC: 061951.0,31.84537,117.19882,0.7,62.2,2,0.00,3.6,1.9,11023,09",
        ),
        [],
        10,
    ),
    "modem: cgpsinfo": (
        _file("modem-cgpsinfo.txt") + _lines("+CGPSINFO: ,,,,,,,,", _cgpsinfo()),
        [
            N | {"msl_mm": 1185200, "date": 20250614, "time_ms": TEN_FIFTEEN_MS, "mode": None},
            LOST,
            N | {"speed_mm_s": 5144, "course_mdeg": 271500, "satellites": None},
        ],
        0,
    ),
    "modem: two counts": (
        _file("modem-cgnssinfo-two-counts.txt"),
        _at(46.5123457, 7.9876543, satellites=9, pdop_x100=210, hdop_x100=140, vdop_x100=160),
        0,
    ),
    "modem: no space after the colon": (
        _file("modem-no-space-after-colon.txt"),
        _at(46.512346, 7.987654, satellites=6, hdop_x100=120, pdop_x100=150, vdop_x100=90),
        0,
    ),
}

# At 0 N, 90 E, east is -x, north is z and up is y.
EQUATOR = (0, 6378137, 0)
MOVING = {"east_mm_s": 3000, "north_mm_s": -4000, "speed_mm_s": 5000, "course_mdeg": 143130}
DOPS = {"pdop_x100": 225, "hdop_x100": 125, "vdop_x100": 175}
NO_CORRECTIONS = {"correction_age_ms": None, "correction_station": None}
HPPOSECEF = ubx("NAV-HPPOSECEF", pAcc=25, **NZ)
CASES |= {
    "sirf: 2 in full": (
        messages.sirf_2(ecef=EQUATOR, mode=0x84),
        [MOVING | {"up_mm_s": 625, "hdop_x100": 180, "satellites": 6, "mode": 3, "quality": 2}],
        0,
    ),
    "sirf: 41 in full": (
        messages.sirf_41(),
        [
            {"lat": 46.5123457, "lon": 7.9876543, "height_mm": 1234570, "msl_mm": 1185170}
            | {"speed_mm_s": 12340, "course_mdeg": 271500, "satellites": 7, "hdop_x100": 160}
            | {"horizontal_accuracy_mm": 3450, "vertical_accuracy_mm": 6780}
        ],
        0,
    ),
    "sirf: types of fix": (
        b"".join(messages.sirf_41(1000 * mode, mode) for mode in (3, 6, 7)),
        [
            {"mode": 2, "quality": 1, "dead_reckoning": False},
            {"mode": 3, "quality": 1, "dead_reckoning": False},
            {"mode": 2, "quality": 6, "dead_reckoning": True},
        ],
        0,
    ),
    "skytraq: a8 in full": (
        messages.skytraq_a8(ecef=EQUATOR, mode=1),
        [MOVING | DOPS | {"up_mm_s": 620, "msl_mm": 1185170, "satellites": 9, "mode": 2}],
        0,
    ),
    "skytraq: df in full": (
        messages.skytraq_df(ecef=EQUATOR),
        [MOVING | DOPS | {"up_mm_s": 625, "mode": 3, "quality": 1}],
        0,
    ),
    "casic: pv in full": (
        messages.casic_pv(state=8),
        [
            {"east_mm_s": -2500, "north_mm_s": 1250, "up_mm_s": 125, "speed_mm_s": 2795}
            | {"course_mdeg": 296500, "pdop_x100": 175, "satellites": 17, "mode": 3}
            | {"horizontal_accuracy_mm": 1500, "vertical_accuracy_mm": 3000, "dead_reckoning": True}
        ],
        0,
    ),
    "casic: a poor accuracy": (
        messages.casic_pv(variances=(40.5**2, 100.25**2)),
        [{"valid": True, "satellites": 17}],  # the host judges the two accuracies
        0,
    ),
    "casic: sol in full": (
        messages.casic_sol(ecef=EQUATOR, state=6),
        [MOVING | {"up_mm_s": 625, "accuracy_mm": 2500, "pdop_x100": 150, "mode": 2}],
        0,
    ),
    "velecef": (
        ubx("NAV-POSLLH", lat=0, lon=90, hAcc=900)
        + ubx("NAV-VELECEF", ecefVX=-300, ecefVY=62, ecefVZ=-400, sAcc=11),
        [MOVING | {"up_mm_s": 620}],
        0,
    ),
    "hpposecef marked invalid": (
        ubx("NAV-PVT", **PVT) + ubx("NAV-HPPOSECEF", invalidEcef=1, pAcc=25, **NZ),
        _at(44.5, -121.25, accuracy_mm=None),
        0,
    ),
    "hpposllh beats hpposecef": (
        HPPOSECEF + ubx("NAV-HPPOSLLH", lat=46.5, lon=170.5, height=5000, hAcc=14, vAcc=19),
        _at(46.5, 170.5, h=5, accuracy_mm=25, horizontal_accuracy_mm=14, vertical_accuracy_mm=19),
        0,
    ),
    "hpposecef beats the finest nmea": (
        gga("4404.12345678,N,12118.76543219,W") + HPPOSECEF,
        [NZ_FIX],
        0,
    ),
    "corrections that stop": (
        nmea("GNGNS,115959.00,4404.1234567,N,12118.7654321,W,RN,17,0.6,1.0,2.0,2.5,0043,V")
        + gga()
        + nmea("GNGGA,120001.00,4404.1234567,N,12118.7654321,W,2,12,0.6,1.0,M,2.0,M,7.0,0044")
        + gga(clock="120002.00", quality=0),
        [
            {"correction_age_ms": 2500, "correction_station": 43},
            NO_CORRECTIONS,
            {"correction_age_ms": 7000, "correction_station": 44},
            LOST | NO_CORRECTIONS,
        ],
        0,
    ),
    "a stream that begins inside an epoch": (
        nmea("GNVTG,10.0,T,,M,1.0,N,1.852,K,A", "GNGSA,A,2,01,,,,,,,,,,,,2.5,0.8,1.25")
        + rmc(motion="10.0,90.0"),
        [{"speed_mm_s": 5144, "course_mdeg": 90000, "mode": None, "pdop_x100": None}],
        0,
    ),
}


def _status(after_ms):
    return ubx("NAV-STATUS", after_ms, gpsFix=3, gpsFixOk=1)


def _leaping(clocks):
    """NMEA before UBX, with no PVT. GPS time runs on evenly from midnight."""
    return b"".join(
        rmc(clock) + gga(clock=clock) + _posecef(after_ms) + _status(after_ms)
        for after_ms, clock in clocks.items()
    )


def _at_seconds(*wheres, heights="1130.250,M,-21.500,M"):
    return b"".join(gga(where, heights, f"1200{s:02}.00") for s, where in enumerate(wheres))


def _climb(*altitudes, step_s=1):
    return b"".join(
        gga(
            heights=f"{altitude},M,-21.5,M", clock=f"12{step_s * n // 60:02}{step_s * n % 60:02}.00"
        )
        for n, altitude in enumerate(altitudes)
    )


def _heights(*metres):
    return [HERE | {"msl_mm": each and each * 1000} for each in metres]


UNDATED = {"valid": True, "time_ms": None, "date": None}
STILL = dict.fromkeys(("speed_mm_s", "course_mdeg", "velocity_mm_s"))
JUNE = {"date": 20250614, "time_ms": TEN_FIFTEEN_MS}
CASES |= {
    "a line that lost two equal digits": (
        b"$GNRMC,000710.00,A,4404.12757,N,128.84609,W,1.646,,090624,,,A,V*06\r\n",
        [],
        1,
    ),
    "equal digits lost after the point": (gga("4404.275,N,12118.84609,W"), [], 1),
    "every sentence of an epoch loses the same digits": (
        gga() + _at_seconds(*["4404.1234567,N,128.7654321,W"] * 3),
        [HERE],
        3,
    ),
    "a receiver that sends short angles": (
        _at_seconds("430.0,N,715.0,E", "430.0,N,715.0,E", "436.0,N,715.0,E"),
        _at(4.5, 7.25) + _at(4.6, 7.25),
        1,
    ),
    "a receiver that drops its last zeros": (
        _at_seconds("4430.01,N,00715.01,E", "4430.0,N,00715.00,E"),
        [{"valid": True}, *_at(44.5, 7.25)],
        0,
    ),
    "an altitude that lost two equal digits": (
        _climb("1147.0", "47.0", "1148.0"),
        _heights(1147, None, 1148),
        0,
    ),
    "an altitude that gains a digit": (_climb("999.0", "1001.0"), _heights(999, 1001), 0),
    "altitudes far apart in time": (_climb("1147.0", "47.0", step_s=90), _heights(1147, 47), 0),
    "modem: a lost digit or sign": (
        _lines(*map(_cgnsinf, ("46.500,-117.250", "46.500,-17.250", "46.500,117.250"))),
        _at(46.5, -117.25),
        2,
    ),
    "another datum": (_file("dtm-other-datum.nmea"), [LOST], 0),
    "back to wgs 84": (
        nmea("GNDTM,999,,0.08,N,0.06,E,-48.0,W84")
        + gga()
        + nmea("GNDTM,W84,,0.0,N,0.0,E,0.0,W84")
        + LATER,
        [LOST, HERE],
        0,
    ),
    "sirf: another datum": (messages.sirf_41(datum=178), [LOST], 0),
    "a time that is not resolved": (
        _file("pvt-time-not-resolved.ubx"),
        [UNDATED, {"date": 20250614, "time_ms": TEN_FIFTEEN_MS + 1000}],
        0,
    ),
    "nmea beside an unsure time": (rmc() + _pvt(**NOON | {"fullyResolved": 0}), [UNDATED], 0),
    "nmea beside an unsure date": (
        rmc() + _pvt(**NOON | {"validDate": 0}),
        [NO_DATE | {"time_ms": NOON_MS}],
        0,
    ),
    "a time of week that is not set": (
        ubx("NAV-SOL", gpsFix=3, gpsfixOK=1, wknSet=1, week=2450, **NZ),
        [UNDATED],
        0,
    ),
    "casic: a date that is not valid": (
        _file("casic-time-partly-valid.bin"),
        [NO_DATE | {"time_ms": TEN_FIFTEEN_MS}],
        0,
    ),
    "casic: no leap seconds yet": (messages.casic_pv() + messages.casic_timeutc(3), [UNDATED], 0),
    "casic: a date that was put in": (
        messages.casic_pv() + messages.casic_timeutc(source=1),
        [NO_DATE],
        0,
    ),
    "casic: a velocity that is not valid": (_file("casic-velocity-not-valid.bin"), [STILL], 0),
    "sirf: a velocity that is not valid": (
        messages.sirf_2(more=0x12) + messages.sirf_41(1000, 0x1004),
        [STILL] * 2,
        0,
    ),
    "sirf: past the dop mask": (messages.sirf_2(mode=0x44), [LOST], 0),
    "the satellites' top bit": (_file("pvt-satellites-top-bit.ubx"), [{"satellites": None}], 0),
    "unicore's status d": (
        nmea("GNRMC,120000.00,D,4404.1234567,N,12118.7654321,W,,,241226,,,R"),
        [HERE | {"quality": 4}],
        0,
    ),
    "nmea first through a leap second": (
        _leaping(
            {
                NOON_MS + 1000 * s: f"{clock}.00"
                for s, clock in enumerate(["235960", "000000", "000001"])
            }
        ),
        _times(86_400_000, 0, 1000),
        0,
    ),
    "listening begins at a gll": (
        _gll("115959.00") + rmc() + gga() + _gll("120000.00"),
        [HERE | {"time_ms": NOON_MS, "height_mm": 1108750}],
        0,
    ),
    "listening begins at an rmc": (rmc("115959.00") + gga() + rmc(), _times(NOON_MS), 0),
    "a receiver that sends only gll": (
        _gll("120000.00") + _gll("120001.00"),
        _times(NOON_MS, NOON_MS + 1000),
        0,
    ),
    "a separation of 0": (
        _file("zero-separation.nmea"),
        [N | {"msl_mm": 1185200, "height_mm": None, "ecef": None}],
        0,
    ),
    "casic: firmware 6's pvh": (
        messages.casic_nav2_pvh(state=9) + messages.casic_nav2_timeutc(),
        [
            A
            | JUNE
            | {"h": 1234.5625, "msl_mm": 1185063, "quality": 5, "satellites": 17}
            | {"velocity_mm_s": (-2500, 1250, 125), "speed_mm_s": 2795, "course_mdeg": 296500}
            | {"horizontal_accuracy_mm": 1500, "vertical_accuracy_mm": 3000}
        ],
        0,
    ),
    "casic: firmware 6's sol": (
        messages.casic_nav2_sol(ecef=EQUATOR, state=8) + messages.casic_nav2_sol(1000, state=3),
        [MOVING | JUNE | {"accuracy_mm": 2500, "quality": 2, "dead_reckoning": False}, LOST],
        0,
    ),
}


def options(name):
    """A case's name may begin with its protocol, or with what its altitudes are above."""
    first = name.partition(":")[0]
    if first == "ellipsoid":
        return {"altitude": first}
    return {"protocols": [first]} if ":" in name else {}


def check(name, fixes, bad):
    """`fixes` are dictionaries of a Fix's attributes."""
    _, expected, refused = CASES[name]
    assert len(fixes) == len(expected), name
    for fix, wanted in zip(fixes, expected, strict=True):
        fix = dict(fix)
        if fix["llh"]:
            fix["lat"], fix["lon"], height = words.from_words(fix["llh"], words.LLH)[0]
            fix["h"] = None if fix["llh"][2] == -(2**30) else height
        if fix["ecef"]:
            fix["x"], fix["y"], fix["z"] = words.from_words(fix["ecef"], words.ECEF)[0]
        assert {key: fix.get(key, "absent") for key in wanted} == wanted, name
    assert bad == refused, name
