"""The board's decoder and the host's reader, held to the same fields on streams made at random.

Each stream is a receiver that sends some of its maker's messages in some order, while its fix comes
and goes and messages are lost. The messages of an epoch need not agree with one another.
"""

import datetime
import gc
import random

import pytest

import messages
from geofix_host.checks import compare
from geofix_host.onboard import decoding
from support import assert_both_readings_agree, nmea, ubx

STREAMS = 100  # of each maker
UBX_NOON = datetime.datetime(2026, 12, 24, 12)  # from which `support.ubx` counts
UBX_WEEK = 2450
OTHERS_START = datetime.datetime(2025, 6, 14, 10, 15)  # from which `messages` counts


def sentences(draw, utc, time_decimals):
    def maybe(text):
        return text if draw.random() < 0.85 else ""

    def number(low, high, decimals):
        return maybe(f"{draw.uniform(low, high):.{decimals}f}")

    def where():
        decimals = draw.randint(3, 8)
        lat, lon = (f"{draw.uniform(0, 59):0{decimals + 3}.{decimals}f}" for _ in "xy")
        lat = f"{draw.randrange(90):02}{lat},{draw.choice('NS')}"
        return f"{lat},{draw.randrange(180):03}{lon},{draw.choice('EW')}"

    clock, other_clock = (f"{utc:%H%M%S.%f}"[: 7 + n].rstrip(".") for n in time_decimals)
    quality, modes = draw.choice("01112456"), draw.choice(["AA", "NR", "NN", "DN", "EE"])
    status, mode = draw.choice("AAAAV"), maybe(draw.choice("AAADRFEN"))
    used = f"{number(3, 30, 0)},{number(0.5, 9, 2)}"
    altitude, separation = number(-400, 9000, draw.randint(1, 4)), number(-99, 99, 1)
    corrections = f"{number(0, 30, 1)},{number(0, 1023, 0)}"
    knots, course = number(0, 500, 3), number(0, 360, 2)
    dops = maybe(",".join(f"{draw.uniform(0.5, 9):.2f}" for _ in range(3))) or ",,"
    errors = ",".join(number(0.5, 9, 2) for _ in range(3))
    ecef = ",".join(f"{each + draw.uniform(-9, 9):.3f}" for each in messages.A_ECEF)
    bodies = [
        f"GNGGA,{clock},{where()},{quality},{used},{altitude},M,{separation},M,{corrections}",
        f"GNGNS,{clock},{where()},{modes},{used},{altitude},{separation},{corrections}",
        f"GNRMC,{other_clock},{status},{where()},{knots},{course},{maybe(f'{utc:%d%m%y}')},,,{mode}",
        f"GNGLL,{where()},{clock},{status},{mode}",
        f"GNVTG,{course},T,,M,{knots},N,,K,{mode}",
        f"GNGSA,A,{draw.choice('1233')},04,,,,,,,,,,,,{dops}",
        f"{draw.choice(['GP', 'GL', 'GB'])}GSV,1,1,02,04,02,085,16,05,31,311,42{maybe(',1')}",
        f"GNGST,{clock},32,0.19,0.12,97,{errors}",
        f"GNZDA,{clock},{utc:%d,%m,%Y},00,00",
        f"ECEFPOSVEL,{clock},{ecef},{errors}",
    ]
    return [nmea(body) for body in bodies]


def ublox(draw, after_ms):
    def some(names, low, high):
        return {name: draw.randint(low, high) for name in names.split()}

    def ecef():
        cm = (round(each * 100) + draw.randint(-900, 900) for each in messages.A_ECEF)
        return dict(zip(("ecefX", "ecefY", "ecefZ"), cm, strict=True)) | some("pAcc", 1, 3000)

    def llh():
        angles = {"lat": draw.uniform(-90, 90), "lon": draw.uniform(-180, 180)}
        return angles | some("height hMSL", -400_000, 9_000_000) | some("hAcc vAcc", 1, 30_000)

    def flags(names, share=0.9):
        return {name: int(draw.random() < share) for name in names.split()}

    utc = UBX_NOON + datetime.timedelta(milliseconds=after_ms)
    names = ("year", "month", "day", "hour", "min", "second")
    clock = dict(zip(names, utc.timetuple(), strict=False), nano=utc.microsecond * 1000)
    fix_type, state = draw.choice([0, 1, 2, 3, 3, 3, 4, 5]), flags("diffSoln", 0.3)
    carrier, used = some("carrSoln", 0, 2), some("numSV", 3, 30) | some("pDOP", 1, 9)
    velocity = some("ecefVX ecefVY ecefVZ", -9000, 9000)
    motion = some("velN velE velD", -9000, 9000) | some("gSpeed", 0, 9000)
    fields = {
        "PVT": llh() | clock | state | carrier | used | motion | some("headMot", 0, 359)
        | flags("gnssFixOk validDate validTime fullyResolved")
        | flags("invalidLlh", 0.1) | {"fixType": fix_type},
        "SOL": ecef() | state | used | velocity | flags("gpsfixOK wknSet towSet")
        | {"gpsFix": fix_type, "week": UBX_WEEK},
        "STATUS": state | carrier | flags("gpsFixOk carrSolnValid") | {"gpsFix": fix_type},
        "POSECEF": ecef(),
        "HPPOSECEF": ecef() | flags("invalidEcef", 0.1),
        "POSLLH": llh(),
        "HPPOSLLH": llh() | flags("invalidLlh", 0.1),
        "VELECEF": velocity,
        "VELNED": motion | some("heading", 0, 359),
        "TIMEGPS": flags("towValid weekValid leapSValid") | {"week": UBX_WEEK, "leapS": 18},
    }  # fmt: skip
    return [ubx(f"NAV-{name}", after_ms, **each) for name, each in fields.items()]


def casic(draw, after_ms):
    state = draw.choice([0, 4, 6, 7, 7, 8])
    return [messages.casic_pv(after_ms, state), messages.casic_sol(after_ms, state=state)]


def casic_6(draw, after_ms):
    states = {
        "state": draw.choice([0, 4, 6, 7, 8, 9, 10, 15]),
        "velocity_state": draw.choice([3, 7]),
    }
    return [
        messages.casic_nav2_pvh(after_ms, **states),
        messages.casic_nav2_sol(after_ms, **states),
        messages.casic_nav2_timeutc(after_ms, draw.choice([15, 15, 7, 3])),
    ]


def sirf(draw, after_ms):
    mode = draw.choice([0, 3, 4, 4, 6, 7, 0x84, 0x44])
    return [messages.sirf_2(after_ms, mode=mode), messages.sirf_41(after_ms, mode)]


def skytraq(draw, after_ms):
    mode = draw.randint(0, 3)
    return [messages.skytraq_a8(after_ms, mode=mode), messages.skytraq_df(after_ms, state=mode + 1)]


def no_binary(draw, after_ms):
    return []


def stream(maker, seed):
    draw = random.Random(seed)
    start, period_ms = UBX_NOON if maker is ublox else OTHERS_START, draw.choice([100, 200, 1000])
    if maker is no_binary:
        start = draw.choice([start, datetime.datetime(2027, 12, 31, 23, 59, 59)])
    time_decimals = draw.choices([2, 3] if period_ms < 1000 else [0, 1, 2, 3], k=2)
    data, order = b"", None
    for after_ms in range(0, 5 * period_ms, period_ms):
        utc = start + datetime.timedelta(milliseconds=after_ms)
        offered = maker(draw, after_ms) + sentences(draw, utc, time_decimals)
        if maker is ublox:  # Quectel's sentence would take the place of its ECEF accuracy
            offered = [each for each in offered if not each.startswith(b"$ECEFPOSVEL")]
        order = order or draw.sample(range(len(offered)), draw.randint(1, 8))
        data += b"".join(offered[each] for each in order if draw.random() < 0.9)
    return data


@pytest.mark.parametrize("maker", [no_binary, ublox, casic, casic_6, sirf, skytraq])
def test_the_board_and_the_host_agree(maker, monkeypatch):
    monkeypatch.setattr(gc, "collect", lambda: 0)  # which a board needs, and is slow here
    valid = 0
    for seed in range(STREAMS):
        data = stream(maker, seed)
        decoding.begin(decoding.ANY_DATE, compare.decoder_options(data))
        fixes = compare.fixes_of(decoding.feed(data, True))
        verdict = compare.judge_decoding(fixes, compare.host_epochs(data), (0, 0, 0))
        assert verdict.differences == [], f"seed {seed}: {data}"
        assert_both_readings_agree(data)
        valid += verdict.host_valid
    assert valid > 2 * STREAMS
