"""A simulated receiver's NMEA."""

from collections.abc import Callable

import pynmea2

from geofix_host.simulator.scenario import Instant
from geofix_host.simulator.simulation import in_minutes

# Each GPS satellite's number, elevation, azimuth and signal. The first USED give the fix.
SKY = [(2 + 3 * n, 78 - 7 * n, (40 + 137 * n) % 360, 47 - 3 * n) for n in range(10)]
USED = 8
PDOP, HDOP, VDOP = 1.56, 0.91, 1.27
_KNOT_M_S = 1852 / 3600
_MODES = {0: "N", 1: "A", 2: "D", 4: "R", 5: "F"}


def sentence(body: str) -> bytes:
    return f"${body}*{pynmea2.NMEASentence.checksum(body):02X}\r\n".encode()


def _clock(now: Instant) -> str:
    """With hundredths of a second, unless the rate needs more."""
    return f"{now.utc:%H%M%S.%f}"[:10].removesuffix("0") if now.utc else ""


def _where(now: Instant) -> str:
    if not now.quality:
        return ",,,"
    return f"{in_minutes(now.llh[0], 2, 'NS', 7)},{in_minutes(now.llh[1], 3, 'EW', 7)}"


def _gga(now: Instant) -> list[str]:
    if not now.quality:
        return [f"{_clock(now)},,,,,0,00,,,,,,,"]
    heights = f"{now.llh[2] - now.separation_m:.3f},M,{now.separation_m:.1f},M"
    corrections = "1.0,0000" if now.quality > 1 else ","
    return [f"{_clock(now)},{_where(now)},{now.quality},{USED:02},{HDOP},{heights},{corrections}"]


def _rmc(now: Instant) -> list[str]:
    motion = f"{now.speed_m_s / _KNOT_M_S:.3f},{now.course_deg:.2f}" if now.quality else ","
    date, status = f"{now.utc:%d%m%y}" if now.utc else "", "A" if now.quality else "V"
    return [f"{_clock(now)},{status},{_where(now)},{motion},{date},,,{_MODES[now.quality]}"]


def _vtg(now: Instant) -> list[str]:
    speeds = f"{now.speed_m_s / _KNOT_M_S:.3f},N,{now.speed_m_s * 3.6:.3f},K"
    moving = f"{now.course_deg:.2f},T,,M,{speeds},{_MODES[now.quality]}"
    return [moving if now.quality else ",,,,,,,,N"]


def _gsa(now: Instant) -> list[str]:
    used = ",".join([f"{row[0]:02}" for row in SKY[:USED]] + [""] * (12 - USED))
    return [f"A,3,{used},{PDOP},{HDOP},{VDOP}" if now.quality else "A,1" + "," * 15]


def _gsv(now: Instant) -> list[str]:
    """Without a fix, only the three strongest are heard, and faintly."""
    signals = [row[3] if now.quality else row[3] - 25 if row in SKY[:3] else "" for row in SKY]
    seen = [f"{r[0]:02},{r[1]:02},{r[2]:03},{dbhz}" for r, dbhz in zip(SKY, signals, strict=True)]
    parts = [",".join(seen[at : at + 4]) for at in range(0, len(seen), 4)]
    return [f"{len(parts)},{n + 1},{len(SKY)},{part}" for n, part in enumerate(parts)]


def _gll(now: Instant) -> list[str]:
    return [f"{_where(now)},{_clock(now)},{'A' if now.quality else 'V'},{_MODES[now.quality]}"]


def _gst(now: Instant) -> list[str]:
    each = f"{now.accuracy_m / 2**0.5:.3f}" if now.quality else ""
    return [f"{_clock(now)},,,,,{each},{each},{each}"]


def _zda(now: Instant) -> list[str]:
    return [f"{_clock(now)},{now.utc:%d,%m,%Y},00,00" if now.utc else ",,,,00,00"]


def _maker(name: str, fields: Callable[[Instant], list[str]]) -> Callable[[Instant], bytes]:
    return lambda now: b"".join(sentence(f"GP{name},{each}") for each in fields(now))


MESSAGES = {
    name: _maker(name, fields)
    for name, fields in zip(
        ("RMC", "VTG", "GGA", "GSA", "GSV", "GLL", "GST", "ZDA"),
        (_rmc, _vtg, _gga, _gsa, _gsv, _gll, _gst, _zda),
        strict=True,
    )
}
