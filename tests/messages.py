"""A good message of each kind that carries a position, packed here from the makers' layouts."""

import re
import struct
from functools import partial, reduce
from operator import xor

from pyubx2 import calc_checksum

from support import nmea, ubx

A_LLH = (46.512345678, 7.987654321, 1234.5625)
A_ECEF = (4355357.1579, 611148.5624, 4605520.6689)
WEEK, SECONDS = 2370, 6 * 86400 + 36900 + 18  # 2025-06-14 10:15:00 UTC
_CM = [round(metres * 100) for metres in A_ECEF]
_WHERE = "4404.1234567,N,12118.7654321,W"


def ubx_frame(message_id, payload, message_class=1):
    body = struct.pack("<BBH", message_class, message_id, len(payload)) + payload
    return b"\xb5\x62" + body + calc_checksum(body)


def casic(message_id, payload, message_class=1):
    body = struct.pack("<HBB", len(payload), message_class, message_id) + payload
    total = sum(word for (word,) in struct.iter_unpack("<I", body))
    return b"\xba\xce" + body + struct.pack("<I", total % 2**32)


def skytraq(payload):
    return (
        b"\xa0\xa1"
        + struct.pack(">H", len(payload))
        + payload
        + bytes([reduce(xor, payload)])
        + b"\r\n"
    )


def sirf(payload):
    return (
        b"\xa0\xa2"
        + struct.pack(">H", len(payload))
        + payload
        + struct.pack(">H", sum(payload))
        + b"\xb0\xb3"
    )


def _df(state, week, seconds, ecef, velocity=(0, 0, 0)):
    return struct.pack(">3BH4d3f32x", 0xDF, 0, state, week, seconds, *ecef, *velocity)


# Messages in which no two fields are alike, nor any zero, so that one read for another shows.
VELOCITY = (-3.0, 0.625, -4.0)  # in ECEF; eighths, which SiRF's message 2 can hold


def sirf_2(after_ms=0, ecef=A_ECEF, mode=4, more=2):
    place = [*map(round, ecef), *(round(each * 8) for each in VELOCITY)]
    hundredths = SECONDS * 100 + after_ms // 10
    return sirf(struct.pack(">B3i3h3BHIB12x", 2, *place, mode, 9, more, WEEK % 1024, hundredths, 6))


def sirf_41(after_ms=0, mode=4, year=2025, datum=21):
    return sirf(
        struct.pack(">B3HI", 41, 0, mode, WEEK, SECONDS * 1000 + after_ms)
        + struct.pack(">H4BHI", year, 6, 14, 10, 15, after_ms, 0x7F)
        + struct.pack(">4iB", 465123457, 79876543, 123457, 118517, datum)
        + struct.pack(">2H3h", 1234, 27150, 0, 56, 78)  # speed, course, and rates of climb and turn
        + struct.pack(">3IH24x3B", 345, 678, 91, 23, 7, 8, 0)  # accuracies, satellites, HDOP
    )


def skytraq_a8(after_ms=0, ecef=A_ECEF, mode=2):
    hundredths = SECONDS * 100 + after_ms // 10
    return skytraq(
        struct.pack(">3BHI", 0xA8, mode, 9, WEEK, hundredths)
        + struct.pack(">4i5H", 465123457, 79876543, 123457, 118517, 275, 225, 125, 175, 150)
        + struct.pack(">6i", *(round(each * 100) for each in (*ecef, -3, 0.62, -4)))
    )


def skytraq_df(after_ms=0, ecef=A_ECEF, state=3):
    return skytraq(
        struct.pack(">3BH4d3f", 0xDF, 1, state, WEEK, SECONDS + after_ms / 1000, *ecef, *VELOCITY)
        + struct.pack(">d6f", 12.5, 0.375, 2.75, 2.25, 1.25, 1.75, 1.5)  # the clock, and the DOPs
    )


def casic_pv(uptime_ms=77, state=7, variances=(2.25, 9)):
    return casic(
        3,
        struct.pack("<I8Bf2d", uptime_ms, state, 7, 7, 17, 10, 4, 3, 0, 1.75, A_LLH[1], A_LLH[0])
        + struct.pack("<4f", A_LLH[2], 49.5, *variances)
        + struct.pack("<8f", 1.25, -2.5, 0.125, 2.8, 2.795, 296.5, 0.25, 0.5),
    )


def casic_sol(uptime_ms=77, ecef=A_ECEF, state=7):
    return casic(
        2,
        struct.pack("<I4BB5xH4d", uptime_ms, state, 7, 0, 7, 17, WEEK, SECONDS, *ecef)
        + struct.pack("<6f", 6.25, *VELOCITY, 0.25, 1.5),
    )


def _nav2_head(after_ms, state, velocity_state):
    return struct.pack(
        "<IH2x2BxBB11x", SECONDS * 1000 + after_ms, WEEK, state, velocity_state, 3, 17
    )


def casic_nav2_pvh(after_ms=0, state=7, velocity_state=7):
    place = struct.pack("<2d2f", A_LLH[1], A_LLH[0], A_LLH[2], 49.5)
    rest = struct.pack("<10f", -2.5, 1.25, 0.125, 2.8, 2.795, 296.5, 1.5, 3, 0.25, 0.5)
    return casic(3, _nav2_head(after_ms, state, velocity_state) + place + rest, 0x11)


def casic_nav2_sol(after_ms=0, ecef=A_ECEF, state=7, velocity_state=7):
    rest = struct.pack("<3d6f", *ecef, 2.5, *VELOCITY, 0.25, 1.5)
    return casic(2, _nav2_head(after_ms, state, velocity_state) + rest, 0x11)


def casic_nav2_timeutc(after_ms=0, valid=15):
    second, ms = divmod(after_ms, 1000)
    return casic(
        5, struct.pack("<9xBH8B", ms // 10, 2025, 6, 14, 10, 15, second, valid, 0, 18), 0x11
    )


def casic_timeutc(valid=7, source=3):
    return casic(0x10, struct.pack("<I8xHH8B", 77, 250, 2025, 6, 14, 10, 15, 0, valid, 0, source))


def a8_as_df(capture):
    payloads = re.findall(rb"(?s)\xa0\xa1\x00\x3b(\xa8.{58}).\r\n", capture)
    frames = []
    for payload in payloads:
        mode, week, hundredths, *cm = struct.unpack(">xBxHI26x6i", payload)
        metres = [each / 100 for each in cm]
        frames.append(
            skytraq(_df(mode and mode + 1, week, hundredths / 100, metres[:3], metres[3:]))
        )
    return b"".join(frames)


def _ubx(name, **fields):
    frame = ubx(name, **fields)
    return partial(ubx_frame, frame[3]), frame[6:-2]


TEXT = {
    "GGA": f"GNGGA,120000.00,{_WHERE},4,12,0.6,1130.250,M,-21.500,M,1.0,0042",
    "GNS": f"GNGNS,120000.00,{_WHERE},NR,17,0.6,1130.250,-21.500,1.0,0042,V",
    "RMC": f"GNRMC,120000.00,A,{_WHERE},2.916,90.00,241226,,,R",
    "GLL": f"GNGLL,{_WHERE},120000.00,A,R",
    "ECEFPOSVEL": "ECEFPOSVEL,124015.000,3985352.629,-54462.755,4962832.255,-0.008,0.003,0.022",
    "+CGNSINF": "+CGNSINF: 1,1,20150327014838.000,31.221783,121.354528,114.600,0.28,0.0,1,,"
    "1.9,2.2,1.0,,8,4,,,42,,",
    "+CGNSSINFO": "+CGNSSINFO: 2,09,05,00,3113.330650,N,12121.262554,E,131117,"
    "091918.0,32.9,0.0,255.0,1.1,0.8,0.7",
    "+QGPSLOC": "+QGPSLOC: 061951.0,3150.7223N,11711.9293E,0.7,62.2,2,0.00,0.0,0.0,110513,09",
}
RESOLVED = {"validTime": 1, "fullyResolved": 1}
_XYZ = dict(zip(("ecefX", "ecefY", "ecefZ"), _CM, strict=True))
BINARY = {
    "UBX POSECEF": _ubx("NAV-POSECEF", pAcc=300, **_XYZ),
    "UBX HPPOSECEF": _ubx("NAV-HPPOSECEF", pAcc=300, **_XYZ),
    "UBX POSLLH": _ubx("NAV-POSLLH", lat=46.5, lon=170.5, hAcc=900),
    "UBX HPPOSLLH": _ubx("NAV-HPPOSLLH", lat=46.5, lon=170.5, hAcc=900),
    "UBX SOL": _ubx("NAV-SOL", gpsFix=3, gpsfixOK=1, **_XYZ),
    "UBX PVT": _ubx("NAV-PVT", fixType=3, gnssFixOk=1, lat=46.5, lon=170.5, hour=12, **RESOLVED),
    "CASIC PV": (
        partial(casic, 3),
        struct.pack("<I8Bf2d", 77, 7, 7, 7, 17, 10, 4, 3, 0, 1.25, A_LLH[1], A_LLH[0])
        + struct.pack("<12f", A_LLH[2], 49.5, 2.25, 9, 1.25, -2.5, 0.125, 2.8, 2.795, 296.5, 0, 0),
    ),
    "CASIC SOL": (
        partial(casic, 2),
        struct.pack("<I4BB5xH4d6f", 77, 7, 7, 0, 7, 17, WEEK, SECONDS, *A_ECEF, 4, 0, 0, 0, 0, 1.5),
    ),
    "SkyTraq A8": (
        skytraq,
        struct.pack(">3BHI4i5H6i", 0xA8, 2, 9, WEEK, SECONDS * 100, *[0] * 9, *_CM, 10, 20, 30),
    ),
    "SkyTraq DF": (skytraq, _df(4, WEEK, SECONDS, A_ECEF)),
    "SiRF 2": (
        sirf,
        struct.pack(
            ">B3i3h3BHIB12x",
            2,
            *map(round, A_ECEF),
            1,
            2,
            3,
            4,
            9,
            2,
            WEEK % 1024,
            SECONDS * 100,
            6,
        ),
    ),
    "SiRF 41": (
        sirf,
        struct.pack(
            ">B3HIH4BH4x4i49x3B",
            41,
            0,
            4,
            WEEK,
            SECONDS * 1000,
            2025,
            6,
            14,
            10,
            15,
            0,
            465123457,
            1705000000,
            123457,
            118517,
            6,
            9,
            0,
        ),
    ),
}
PAST_THE_POLE = ubx_frame(
    0x14, struct.pack("<4xI4i4b2I", 0, 0, 900_000_000, 0, 0, 0, 5, 0, 0, 9, 9)
)


def framed(name):
    if name in BINARY:
        frame, payload = BINARY[name]
        return frame(payload)
    return f"{TEXT[name]}\r\n".encode() if name[0] == "+" else nmea(TEXT[name])
