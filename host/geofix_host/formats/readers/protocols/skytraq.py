"""SkyTraq's binary protocol."""

import struct

from geofix_host.formats.readers.protocols.casic import finite
from geofix_host.formats.readers.timeline import WEEK_MS, Epoch, Timeline

_NAVIGATION, _RECEIVER_STATE = 0xA8, 0xDF
_DIFFERENTIAL = 3  # of the modes as A8 counts them: 1 is 2-D and 2 is 3-D


def _admit(timeline: Timeline, kind: str, week: int, hundredths: int, mode: int) -> Epoch:
    if not 0 <= hundredths * 10 <= WEEK_MS:
        raise ValueError("its time is past the end of the week")
    epoch = timeline.admit(kind, "week", hundredths * 10, 0 < mode <= _DIFFERENTIAL)
    timeline.offer_week(week, hundredths * 10)
    epoch.quality = 2 if mode == _DIFFERENTIAL else epoch.quality or 1
    return epoch


def read(data: bytes, timeline: Timeline) -> None:
    payload = data[4:-3]
    if payload[0] == _NAVIGATION:
        mode, satellites, week, hundredths, *cm = struct.unpack_from(">xBBHI12xi10x6i", payload)
        msl, x, y, z, vx, vy, vz = (each / 100 for each in cm)
        epoch = _admit(timeline, "SKYTRAQ-A8", week, hundredths, mode)
        epoch.offer_ecef(0.01, (x, y, z))
        epoch.offer_heights(0.01, None, msl)
        epoch.satellites, epoch.ecef_velocity = satellites, (vx, vy, vz)
    elif payload[0] == _RECEIVER_STATE:
        state, week, seconds, x, y, z, vx, vy, vz = struct.unpack_from(">2xBH4d3f32x", payload)
        finite(seconds, x, y, z, vx, vy, vz)
        epoch = _admit(timeline, "SKYTRAQ-DF", week, round(seconds * 100), state - 1)
        epoch.offer_ecef(1e-4, (x, y, z))
        epoch.ecef_velocity = (vx, vy, vz)
