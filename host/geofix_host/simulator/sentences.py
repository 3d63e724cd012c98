"""A simulated receiver's NMEA."""

from collections.abc import Callable
from functools import partial

import pynmea2

from geofix_host.formats.readers.protocols.nmea import KNOT_M_S
from geofix_host.simulator.scenario import Constellation, Instant

PDOP, HDOP, VDOP = 1.56, 0.91, 1.27
_MOST_USED = 12  # that GGA counts and GSA lists
_MODES = {0: "N", 1: "A", 2: "D", 4: "R", 5: "F"}


def sentence(body: str) -> bytes:
    return f"${body}*{pynmea2.NMEASentence.checksum(body):02X}\r\n".encode()


def _clock(now: Instant) -> str:
    """With hundredths of a second, unless the rate needs more."""
    return f"{now.utc:%H%M%S.%f}"[:10].removesuffix("0") if now.utc else ""


def _in_minutes(degrees: float, width: int, sides: str, decimals: int) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60, decimals), 60)
    return f"{whole:0{width}.0f}{minutes:0{decimals + 3}.{decimals}f},{sides[bool(degrees < 0)]}"


def _where(now: Instant) -> str:
    if not now.quality:
        return ",,,"
    lat, lon, _ = now.llh.tolist()
    return f"{_in_minutes(lat, 2, 'NS', now.decimals)},{_in_minutes(lon, 3, 'EW', now.decimals)}"


def _gga(now: Instant) -> list[str]:
    if not now.quality:
        return [f"{_clock(now)},,,,,0,00,,,,,,,"]
    state = f"{now.quality},{min(now.satellites, _MOST_USED):02},{HDOP}"
    msl = f"{now.llh[2] - now.separation_m:.{3 if now.decimals > 5 else 1}f}"
    corrections = f"{now.correction_age_s},0000" if now.correction_age_s else ","
    return [f"{_clock(now)},{_where(now)},{state},{msl},M,{now.separation_m:.1f},M,{corrections}"]


def _rmc(now: Instant) -> list[str]:
    motion = f"{now.speed_m_s / KNOT_M_S:.3f},{now.course_deg:.2f}" if now.quality else ","
    date, status = f"{now.utc:%d%m%y}" if now.utc else "", "A" if now.quality else "V"
    return [f"{_clock(now)},{status},{_where(now)},{motion},{date},,,{_MODES[now.quality]}"]


def _vtg(now: Instant) -> list[str]:
    speeds = f"{now.speed_m_s / KNOT_M_S:.3f},N,{now.speed_m_s * 3.6:.3f},K"
    moving = f"{now.course_deg:.2f},T,,M,{speeds},{_MODES[now.quality]}"
    return [moving if now.quality else ",,,,,,,,N"]


def _gsa(now: Instant) -> list[str]:
    if not now.quality:
        return ["A,1" + "," * 15]
    lists = ([f"{row[0]:02}" for row in each.satellites[: each.used]] for each in now.sky)
    return [
        f"A,3,{','.join(used)}{',' * (_MOST_USED - len(used))},{PDOP},{HDOP},{VDOP}"
        for used in lists
    ]


def _series(constellation: Constellation, has_fix: bool) -> list[str]:
    """Without a fix, only the first three are heard, and faintly."""
    seen = [
        f"{number:02},{elevation:02},{azimuth:03},{dbhz if has_fix else dbhz - 25 if n < 3 else ''}"
        for n, (number, elevation, azimuth, dbhz) in enumerate(constellation.satellites)
    ]
    parts = [",".join(seen[at : at + 4]) for at in range(0, len(seen), 4)]
    return [f"{len(parts)},{n + 1},{len(seen)},{part}" for n, part in enumerate(parts)]


def _gsv(now: Instant) -> bytes:
    return b"".join(
        sentence(f"{each.talker}GSV,{part}")
        for each in now.sky
        for part in _series(each, bool(now.quality))
    )


def _gll(now: Instant) -> list[str]:
    return [f"{_where(now)},{_clock(now)},{'A' if now.quality else 'V'},{_MODES[now.quality]}"]


def _gst(now: Instant) -> list[str]:
    each = f"{now.accuracy_m / 2**0.5:.3f}" if now.quality else ""
    return [f"{_clock(now)},,,,,{each},{each},{each}"]


def _zda(now: Instant) -> list[str]:
    return [f"{_clock(now)},{now.utc:%d,%m,%Y},00,00" if now.utc else ",,,,00,00"]


def _sentences(name: str, fields: Callable[[Instant], list[str]], now: Instant) -> bytes:
    talker = "GN" if len(now.sky) > 1 else now.sky[0].talker
    return b"".join(sentence(f"{talker}{name},{each}") for each in fields(now))


# In the order in which they are sent.
MESSAGES: dict[str, Callable[[Instant], bytes]] = {
    "RMC": partial(_sentences, "RMC", _rmc),
    "VTG": partial(_sentences, "VTG", _vtg),
    "GGA": partial(_sentences, "GGA", _gga),
    "GSA": partial(_sentences, "GSA", _gsa),
    "GSV": _gsv,
    "GLL": partial(_sentences, "GLL", _gll),
    "GST": partial(_sentences, "GST", _gst),
    "ZDA": partial(_sentences, "ZDA", _zda),
}
