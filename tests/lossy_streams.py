"""A walk's NMEA with runs of bytes lost, such that each damaged line keeps a good checksum."""

import random
from functools import reduce
from operator import xor

import pyproj

from support import nmea

FARTHEST_M = 100
EPOCHS = 24
# Each has equal digits side by side, in its whole parts and in its decimals.
PLACES = [(44.068546, -121.314102, 1147.2), (-11.188, 7.5555, 3300.4), (0.9259, 100.0185, 1.1)]
RECEIVERS = ["RMC VTG GGA GSV GLL", "GGA GSV RMC", "RMC", "GGA", "GNS GLL", "ECEFPOSVEL"]
_SEPARATION_M = -22.3
_TO_ECEF = pyproj.Transformer.from_crs("EPSG:4979", "EPSG:4978").transform


def _angle(degrees, width, sides):
    whole, minutes = divmod(abs(degrees) * 60, 60)
    return f"{whole:0{width}.0f}{minutes:08.5f},{sides[degrees < 0]}"


def _epoch(second, place, names, is_padded):
    lat, lon, height = place[0] + second * 5e-6, place[1] - second * 5e-6, place[2] + second / 10
    where = f"{_angle(lat, 1 + is_padded, 'NS')},{_angle(lon, 1 + 2 * is_padded, 'EW')}"
    clock, altitude = f"1122{second:02}.00", f"{height - _SEPARATION_M:.1f}"
    ecef = ",".join(f"{metres:.3f}" for metres in _TO_ECEF(lat, lon, height))
    bodies = {
        "RMC": f"GNRMC,{clock},A,{where},2.996,,110624,3.3,E,A",
        "VTG": "GNVTG,,T,,M,2.996,N,5.549,K,A",
        "GGA": f"GNGGA,{clock},{where},1,11,0.99,{altitude},M,{_SEPARATION_M},M,,",
        "GNS": f"GNGNS,{clock},{where},AA,11,0.99,{altitude},{_SEPARATION_M},,,V",
        "GSV": "GPGSV,1,1,03,01,53,280,36,03,29,301,24,04,55,223,37",
        "GLL": f"GNGLL,{where},{clock},A,A",
        "ECEFPOSVEL": f"ECEFPOSVEL,{clock},{ecef},1.1,0.0,1.1",
    }
    return nmea(*(bodies[name] for name in names.split()))


def _unseen_losses(data, start, longest):
    """Each end of a loss from `start` that leaves its line with a good checksum."""
    head = reduce(xor, data[data.rindex(b"$", 0, start) + 1 : start], 0)
    for end in range(start + 1, min(start + longest, len(data) - 5)):
        star = data.index(b"*", end)
        tail = data[end:star]
        if b"$" not in tail and reduce(xor, tail, head) == int(data[star + 1 : star + 3], 16):
            yield end


def stream(seed):
    """The place where it starts, and its bytes. The first two epochs are whole."""
    draw = random.Random(seed)
    place, names, is_padded = draw.choice(PLACES), draw.choice(RECEIVERS), draw.random() < 0.8
    epochs = [_epoch(second, place, names, is_padded) for second in range(EPOCHS)]
    data, whole = b"".join(epochs), len(epochs[0] + epochs[1])
    at, damaged_from = len(data) - 10, len(data)
    while (at := at - draw.randint(1, 30)) > whole + 1:
        line = data.rindex(b"$", 0, at)
        # ECEFPOSVEL has no letters between its axes, so a second loss can undo the first's traces.
        reach = data[:damaged_from] if names == "ECEFPOSVEL" else data
        longest = draw.choice([6, 6, 6, 6, 400])
        if b"*" not in data[line:at] and (ends := list(_unseen_losses(reach, at, longest))):
            data = data[:at] + data[draw.choice(ends) :]
            at, damaged_from = line - draw.randint(0, 200), line
    return place, data


def error_m(place, lat, lon, height_m):
    """From the start of the walk, which is under 20 m long. An unknown height is no error."""
    found = _TO_ECEF(lat, lon, place[2] if height_m is None else height_m)
    return sum((a - b) ** 2 for a, b in zip(found, _TO_ECEF(*place), strict=True)) ** 0.5
