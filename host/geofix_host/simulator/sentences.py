"""A simulated receiver's NMEA."""

import pynmea2

from geofix_host.formats.readers.protocols.nmea import KNOT_M_S
from geofix_host.simulator.scenario import Instant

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


def _from(now: Instant, body: str) -> bytes:
    """With the talker of the whole fix, which is GN if that has several constellations."""
    return sentence(("GN" if len(now.sky) > 1 else now.sky[0].talker) + body)


def _gga(now: Instant) -> bytes:
    if not now.quality:
        return _from(now, f"GGA,{_clock(now)},,,,,0,00,,,,,,,")
    state = f"{now.quality},{min(now.satellites, _MOST_USED):02},{HDOP}"
    msl = f"{now.llh[2] - now.separation_m:.{3 if now.decimals > 5 else 1}f}"
    heights = f"{msl},M,{now.separation_m:.1f},M"
    corrections = f"{now.correction_age_s},0000" if now.correction_age_s else ","
    return _from(now, f"GGA,{_clock(now)},{_where(now)},{state},{heights},{corrections}")


def _rmc(now: Instant) -> bytes:
    motion = f"{now.speed_m_s / KNOT_M_S:.3f},{now.course_deg:.2f}" if now.quality else ","
    date, status = f"{now.utc:%d%m%y}" if now.utc else "", "A" if now.quality else "V"
    mode = _MODES[now.quality]
    return _from(now, f"RMC,{_clock(now)},{status},{_where(now)},{motion},{date},,,{mode}")


def _vtg(now: Instant) -> bytes:
    speeds = f"{now.speed_m_s / KNOT_M_S:.3f},N,{now.speed_m_s * 3.6:.3f},K"
    moving = f"VTG,{now.course_deg:.2f},T,,M,{speeds},{_MODES[now.quality]}"
    return _from(now, moving if now.quality else "VTG,,,,,,,,,N")


def _gsa(now: Instant) -> bytes:
    if not now.quality:
        return _from(now, "GSA,A,1" + "," * 15)
    data = b""
    for _, satellites, used in now.sky:
        numbers = [f"{row[0]:02}" for row in satellites[:used]] + [""] * (_MOST_USED - used)
        data += _from(now, f"GSA,A,3,{','.join(numbers)},{PDOP},{HDOP},{VDOP}")
    return data


def _gsv(now: Instant) -> bytes:
    data = b""
    for talker, satellites, _ in now.sky:
        seen = []
        for index, (number, elevation, azimuth, dbhz) in enumerate(satellites):
            faint = dbhz - 25 if index < 3 else ""  # without a fix, only three are heard
            seen.append(f"{number:02},{elevation:02},{azimuth:03},{dbhz if now.quality else faint}")
        parts = [",".join(seen[at : at + 4]) for at in range(0, len(seen), 4)]
        for index, part in enumerate(parts, 1):
            data += sentence(f"{talker}GSV,{len(parts)},{index},{len(seen)},{part}")
    return data


def _gll(now: Instant) -> bytes:
    status = "A" if now.quality else "V"
    return _from(now, f"GLL,{_where(now)},{_clock(now)},{status},{_MODES[now.quality]}")


def _gst(now: Instant) -> bytes:
    each = f"{now.accuracy_m / 2**0.5:.3f}" if now.quality else ""
    return _from(now, f"GST,{_clock(now)},,,,,{each},{each},{each}")


def _zda(now: Instant) -> bytes:
    date = f"{now.utc:%d,%m,%Y}" if now.utc else ",,"
    return _from(now, f"ZDA,{_clock(now)},{date},00,00")


# In the order in which they are sent.
MESSAGES = {"RMC": _rmc, "VTG": _vtg, "GGA": _gga, "GSA": _gsa, "GSV": _gsv}
MESSAGES |= {"GLL": _gll, "GST": _gst, "ZDA": _zda}
