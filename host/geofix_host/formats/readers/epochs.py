"""A receiver's epochs, as pynmea2 and pyubx2 read them."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import pynmea2
from pyubx2 import UBXMessageError, UBXParseError, UBXReader, UBXTypeError

from geofix_host.formats.readers.frames import Frame

_DAY_MS = 86_400_000
_GPS_START = datetime.date(1980, 1, 6)
_BELIEVABLE_M = 25  # for a position with no flag to go by
_NAV_IDS = (0x01, 0x02, 0x03, 0x06, 0x07, 0x13, 0x14, 0x20)
_ANGLE = re.compile(r"\d{1,3}[0-5]\d(\.\d*)?")
_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d|60)(\.\d*)?")

Triple = tuple[float, float, float]


@dataclass
class Epoch:
    """Each position is kept with its step in metres, so that `min` picks the finest."""

    line: int
    offset: int
    time_ms: int | None = None
    date: datetime.date | None = None
    ecefs: list[tuple[float, Triple]] = field(default_factory=list)
    angles: list[tuple[float, tuple[float, float]]] = field(default_factory=list)
    heights: list[tuple[float, float]] = field(default_factory=list)
    sea_levels: list[tuple[float, float]] = field(default_factory=list)
    satellites: int | None = None
    verdicts: set[bool] = field(default_factory=set)
    plausible: bool = False
    kinds: set[str] = field(default_factory=set)
    stamps: dict[str, int] = field(default_factory=dict)  # the time as each protocol gave it

    @property
    def valid(self) -> bool:
        believed = all(self.verdicts) if self.verdicts else self.plausible
        return believed and bool(self.ecefs or self.angles)

    @property
    def ecef(self) -> Triple | None:
        """The receiver's ECEF, unless it sent a finer latitude and longitude with a height."""
        if not self.ecefs:
            return None
        step_m, ecef = min(self.ecefs)
        return None if self.angles and self.heights and min(self.angles)[0] < step_m else ecef

    @property
    def lat_lon(self) -> tuple[float, float]:
        """For an epoch that has angles, as a valid one with no `ecef` does."""
        return min(self.angles)[1]

    @property
    def height_m(self) -> float | None:
        return min(self.heights)[1] if self.heights else None

    @property
    def msl_m(self) -> float | None:
        return min(self.sea_levels)[1] if self.sea_levels else None

    @property
    def time(self) -> str | None:
        """ISO 8601, or the time of day alone if no date came with it."""
        if self.time_ms is None:
            return None
        minutes = min(self.time_ms // 60_000, 1439)
        clock = f"{minutes // 60:02}:{minutes % 60:02}:{self.time_ms / 1000 - minutes * 60:06.3f}Z"
        return f"{self.date}T{clock}" if self.date else clock

    def absorb(self, other: "Epoch") -> None:
        self.time_ms = other.time_ms if self.time_ms is None else self.time_ms
        self.date = self.date or other.date
        self.ecefs += other.ecefs
        self.angles += other.angles
        self.heights += other.heights
        self.sea_levels += other.sea_levels
        self.satellites = max(self.satellites or 0, other.satellites or 0) or self.satellites
        self.verdicts |= other.verdicts
        self.plausible |= other.plausible
        self.kinds |= other.kinds
        self.stamps |= other.stamps


def _time_ms(text: str) -> int | None:
    if not text:
        return None
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(f"{text!r} is no time of day")
    seconds = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3])
    return seconds * 1000 + int((match[4] or ".")[1:4].ljust(3, "0"))


def _metres(text: object, most_m: float = 2e7) -> float | None:
    if text in (None, ""):
        return None
    if isinstance(text, str) and not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text):
        raise ValueError(f"{text!r} is no length")
    if abs(float(str(text))) >= most_m:
        raise ValueError(f"{text} m is out of range")
    return float(str(text))


def _add_angles(part: Epoch, sentence: Any) -> None:
    if not (sentence.lat or sentence.lon):
        return
    well_formed = _ANGLE.fullmatch(sentence.lat) and _ANGLE.fullmatch(sentence.lon)
    if not well_formed or sentence.lat_dir not in ("N", "S") or sentence.lon_dir not in ("E", "W"):
        raise ValueError(
            f"{sentence.lat},{sentence.lat_dir},{sentence.lon},{sentence.lon_dir} is no position"
        )
    step_m = 1852 / 10 ** len(sentence.lon.partition(".")[2])
    for name in ("lat", "lon"):  # pynmea2 insists on decimals
        setattr(
            sentence,
            name,
            getattr(sentence, name) + ("0" if "." in getattr(sentence, name) else ".0"),
        )
    if abs(sentence.latitude) > 90 or abs(sentence.longitude) > 180:
        raise ValueError("the position is off the globe")
    part.angles.append((step_m, (sentence.latitude, sentence.longitude)))


def _read_sentence(frame: Frame) -> Epoch | None:
    text = frame.data.decode("ascii")
    address, *fields = text[1:-3].split(",")
    fields += [""] * 15
    kind = address if address == "ECEFPOSVEL" else address[2:] if address[0] != "P" else ""
    if kind not in ("GGA", "GNS", "RMC", "GLL", "ZDA", "ECEFPOSVEL"):
        return None
    part = Epoch(
        frame.line, frame.offset, _time_ms(fields[4 if kind == "GLL" else 0]), kinds={kind}
    )
    if "." in fields[4 if kind == "GLL" else 0]:
        part.kinds = set()  # with decimals in its time, a repeat is the same epoch
    if part.time_ms is not None:
        part.stamps["nmea"] = part.time_ms
    if kind == "ECEFPOSVEL":
        x, y, z = map(_metres, fields[1:4])
        if x is not None and y is not None and z is not None and max(abs(x), abs(y)) >= 1:
            part.ecefs.append((0.001, (x, y, z)))
            part.plausible = True
        return part
    sentence = pynmea2.parse(text, check=True)
    if kind in ("ZDA", "RMC"):
        with suppress(ValueError, TypeError):  # a receiver with no date sends zeros
            date = sentence.datestamp
            part.date = date if isinstance(date, datetime.date) else None
    if kind == "ZDA":
        return part
    if kind == "GGA":
        valid = int(fields[5] or 0) > 0
    elif kind == "GNS":
        valid = bool(fields[5].strip("N"))
    else:
        valid = sentence.status == "A" and fields[11 if kind == "RMC" else 6] != "N"
    if valid or (kind != "GNS" and (kind != "GLL" or sentence.status)):
        part.verdicts.add(valid)
    if valid:
        _add_angles(part, sentence)
    if kind in ("GGA", "GNS"):
        part.satellites = int(fields[6]) if fields[6] else None
        if valid and (msl := _metres(fields[8], 2e6)) is not None:
            part.sea_levels.append((0.1, msl))
            if (separation := _metres(sentence.geo_sep, 1000)) is not None:
                part.heights.append((0.1, msl + separation))
    return part


class _UbxReading:
    """Remembers what earlier messages said about leap seconds and flags."""

    def __init__(self) -> None:
        self.leap_ms = 18_000
        self.has_status = False

    def read(self, frame: Frame) -> Epoch | None:
        if frame.data[2] != 1 or frame.data[3] not in _NAV_IDS:
            return None
        data = frame.data
        message = UBXReader.parse(data) if len(data) != 92 or data[3] != 7 else _padded(data)
        kind = message.identity.removeprefix("NAV-")
        part = Epoch(frame.line, frame.offset, stamps={"ubx": message.iTOW})
        if kind == "TIMEGPS" and message.leapSValid:
            self.leap_ms = message.leapS * 1000
        if kind == "PVT" and message.validTime:
            utc_s = message.hour * 3600 + message.min * 60 + message.second + message.nano / 1e9
            leap_s = round(message.iTOW / 1000 - utc_s) % 86_400
            self.leap_ms = leap_s * 1000 if leap_s < 60 else self.leap_ms
        days, part.time_ms = divmod(message.iTOW - self.leap_ms, _DAY_MS)
        if kind == "PVT" and message.validDate and message.validTime:
            with suppress(ValueError):
                part.date = datetime.date(message.year, message.month, message.day)
                if message.second == 60:
                    part.time_ms += _DAY_MS * (part.time_ms < 1000)
                else:
                    part.date += datetime.timedelta(round(utc_s * 1000) // _DAY_MS)
        if (kind == "SOL" and message.wknSet) or (kind == "TIMEGPS" and message.weekValid):
            part.date = _GPS_START + datetime.timedelta(message.week * 7 + days)
        if kind in ("PVT", "SOL", "STATUS"):
            self.has_status = True
            fix_type = message.fixType if kind == "PVT" else message.gpsFix
            flag = {"PVT": "gnssFixOk", "SOL": "gpsfixOK", "STATUS": "gpsFixOk"}[kind]
            part.verdicts.add(2 <= fix_type <= 5 and bool(getattr(message, flag)))
            part.satellites = getattr(message, "numSV", None)
        if not (getattr(message, "invalidEcef", 0) or (kind == "HPPOSLLH" and message.invalidLlh)):
            self._add_position(part, kind, message)
        return part

    def _add_position(self, part: Epoch, kind: str, message: Any) -> None:
        fine = kind.startswith("HP")
        if kind in ("POSECEF", "HPPOSECEF", "SOL"):
            ecef = (message.ecefX / 100, message.ecefY / 100, message.ecefZ / 100)
            if any(ecef):
                part.ecefs.append((1e-4 if fine else 0.01, ecef))
            accuracy_m = message.pAcc / (1000 if fine else 100)
        elif kind in ("PVT", "POSLLH", "HPPOSLLH"):
            if abs(message.lat) > 90 or abs(message.lon) > 180:
                raise ValueError("the position is off the globe")
            step_m = 1.1e-4 if fine else 0.011
            part.angles.append((step_m, (message.lat, message.lon)))
            part.heights.append((step_m, message.height / 1000))
            part.sea_levels.append((step_m, message.hMSL / 1000))
            accuracy_m = message.hAcc / 1000
        else:
            return
        part.plausible = not self.has_status and accuracy_m <= _BELIEVABLE_M


def _padded(pvt: bytes) -> Any:
    """A u-blox 7's short NAV-PVT, at the length that pyubx2 knows."""
    return UBXReader.parse(pvt[:4] + b"\x5c\x00" + pvt[6:-2] + bytes(10), validate=0)


def _belong_together(epoch: Epoch, part: Epoch) -> bool:
    if epoch.kinds & part.kinds:
        return False
    for protocol in epoch.stamps.keys() & part.stamps.keys():
        return epoch.stamps[protocol] == part.stamps[protocol]
    if epoch.time_ms is None or part.time_ms is None:
        return len(epoch.verdicts | part.verdicts) < 2
    return (epoch.time_ms - part.time_ms + 9) % _DAY_MS < 19


def epochs(
    frames: Iterable[Frame | None], complain: Callable[[int, str], None] = lambda line, fault: None
) -> Iterator[Epoch]:
    """Valid or not. `complain` gets the line and the fault of each message that is left out."""
    ubx = _UbxReading()
    epoch, reported = None, False
    for frame in frames:
        if frame is None:
            if epoch and not reported and (epoch.verdicts or epoch.valid):
                reported = True
                yield epoch
            continue
        try:
            if frame.damage:
                raise ValueError(frame.damage)
            part = _read_sentence(frame) if frame.data.startswith(b"$") else ubx.read(frame)
        except (ValueError, AttributeError, UBXParseError, UBXTypeError, UBXMessageError) as error:
            complain(frame.line, str(error))
            continue
        if part is None:
            continue
        if epoch and _belong_together(epoch, part):
            epoch.absorb(part)
            continue
        if epoch and not reported:
            yield epoch
        epoch, reported = part, False
    if epoch and not reported:
        yield epoch
