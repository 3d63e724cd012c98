"""Positions from a receiver's bytes: the finest of each valid epoch."""

import datetime
import itertools
import math
from collections.abc import Iterable, Iterator

from geofix_host.errors import GeofixError
from geofix_host.messages import note, number_of
from geofix_host.positions.readers import records
from geofix_host.positions.readers.model import Options, Positions
from geofix_host.positions.readers.records import Record
from geofix_host.protocols.epochs import epochs
from geofix_host.protocols.frames import Frame, frames
from geofix_host.protocols.motion import east_north_up, speed_and_course
from geofix_host.protocols.timeline import Epoch, Triple, other_datum

COLUMNS = (["time", "msl_m", "satellites"], ["quality", "speed_m_s", "course_deg", "accuracy_m"])
_MOST_COMPLAINTS = 10
_MOST_NAMES = 6
_ROLLOVER = datetime.timedelta(weeks=1024)
_LAST_ROLLOVER = datetime.date(2019, 4, 7)
_POLAR_SQUASH = 0.99330562  # 1 - e^2


def read(name: str, chunks: Iterable[bytes], options: Options, live: bool = False) -> Positions:
    found = _Capture(name, options, live).records(chunks)
    return records.positions(name, found, options, True, COLUMNS, 1 if live else records.BLOCK_ROWS)


def earliest_live_date() -> datetime.date:
    """A live receiver's date is today's, give or take the host's clock being wrong by years."""
    return datetime.datetime.now(datetime.UTC).date() - _ROLLOVER / 2


def unrolled(date: datetime.date, earliest: datetime.date) -> datetime.date:
    """The true date, from a receiver whose week number may have rolled over."""
    while date < earliest:
        date += _ROLLOVER
    return date


def _ground_motion(epoch: Epoch, ecef_velocity: Triple) -> tuple[float, float | None]:
    lat, lon = epoch.lat_lon
    if epoch.sent_ecef:
        x, y, z = epoch.sent_ecef
        lat = math.degrees(math.atan2(z, math.hypot(x, y) * _POLAR_SQUASH))
        lon = math.degrees(math.atan2(y, x))
    return speed_and_course(east_north_up(lat, lon, ecef_velocity))


def _message_name(frame: Frame) -> str:
    is_sentence = frame.protocol == "nmea"
    return frame.data[1:-3].split(b",")[0].decode() if is_sentence else frame.protocol.upper()


def message_names(data: bytes) -> str:
    names = {_message_name(each) for each in frames([data], True) if each and not each.damage}
    return ", ".join(sorted(names)[:_MOST_NAMES]) + ", ..." * (len(names) > _MOST_NAMES)


class _Capture:
    def __init__(self, name: str, options: Options, live: bool) -> None:
        self._name, self._options, self._is_live = name, options, live
        self._today = datetime.datetime.now(datetime.UTC).date()
        self._earliest = options.earliest_date or (earliest_live_date() if live else None)
        self._damaged = 0
        self._told: set[str] = set()

    def _tell_once(self, subject: str, message: str) -> None:
        if subject not in self._told:
            self._told.add(subject)
            note(f"{self._name}: {message}")

    def _complain(self, line: int, reason: str) -> None:
        self._damaged += 1
        if self._damaged <= _MOST_COMPLAINTS:
            note(f"{self._name}, line {line}: left out: {reason}")

    def records(self, chunks: Iterable[bytes]) -> Iterator[Record]:
        lost = count = 0
        was_lost = False
        rest = iter(chunks)
        head = next(rest, b"")
        for epoch in epochs(frames(itertools.chain([head], rest)), self._complain):
            count += 1
            if epoch.datum:
                raise GeofixError(f"{self._name}, line {epoch.line}: {other_datum(epoch.datum)}")
            if is_valid := epoch.valid:
                yield self._record(epoch, was_lost)
            was_lost = not is_valid
            lost += was_lost
        if self._damaged > _MOST_COMPLAINTS:
            note(f"{self._name}: {self._damaged} damaged messages in all were left out")
        if lost:
            note(f"{self._name}: the receiver had no fix in {lost} of {number_of(count, 'epoch')}")
        if not count and not self._is_live:
            self._refuse_unread(head)

    def _refuse_unread(self, head: bytes) -> None:
        if listed := message_names(head):
            raise GeofixError(
                f"{self._name} has no valid position, because geofix can read none from its "
                f"messages ({listed}): set the receiver to send GGA and RMC, or if it does, "
                "check their fields"
            )

    def _record(self, epoch: Epoch, starts_segment: bool) -> Record:
        if epoch.date and epoch.date < (self._earliest or _LAST_ROLLOVER):
            epoch.date = self._mended(epoch.date)
        if epoch.doubtful_m is not None and not epoch.sent_ecef:
            self._settle_altitude(epoch)
        speed, course, accuracy = epoch.speed_m_s, epoch.course_deg, epoch.accuracy_m
        if speed is None and epoch.ecef_velocity:
            speed, course = _ground_motion(epoch, epoch.ecef_velocity)
        cells = {
            "time": epoch.time,
            "satellites": epoch.satellites,
            "quality": epoch.quality,
            # Given a count of places, `round` takes over twice as long.
            "speed_m_s": speed and round(speed * 1000) / 1000,
            "course_deg": course and round(course * 1000) / 1000,
            "accuracy_m": accuracy and round(accuracy * 10_000) / 10_000,
        }
        ecef = epoch.ecef
        point = ecef or (*epoch.lat_lon, epoch.height_m)
        return Record(epoch.line, point, cells, epoch.msl_m, bool(ecef), starts_segment)

    def _mended(self, date: datetime.date) -> datetime.date:
        if not self._earliest and date + _ROLLOVER <= self._today:
            self._tell_once(
                "date",
                f"its date is {date}. If the receiver's week number has rolled over and it is "
                f"really {date + _ROLLOVER}, give --earliest-date {_LAST_ROLLOVER}",
            )
        return unrolled(date, self._earliest) if self._earliest else date

    def _settle_altitude(self, epoch: Epoch) -> None:
        if epoch.height_step < epoch.msl_step:  # another message gave the height
            return
        if self._options.altitude == "ellipsoid":
            epoch.height_m, epoch.msl_m = epoch.doubtful_m, None
            return
        if not self._options.altitude:
            self._tell_once(
                "altitude",
                "the receiver sends no geoid separation, so its altitude is assumed to be above "
                "sea level: --altitude ellipsoid says otherwise",
            )
