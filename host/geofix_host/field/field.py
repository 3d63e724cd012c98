"""Days of a tracker in the field, and what came of them. docs/simulation.md describes each call."""

import datetime
import math
import re
from collections.abc import Iterable
from pathlib import Path

from geofix_host.boards import board_files
from geofix_host.deploy import contents
from geofix_host.errors import GeofixError
from geofix_host.field.bench import Bench
from geofix_host.field.findings import Entry, Pulse
from geofix_host.field.journey import Journey, Place
from geofix_host.field.server import Report
from geofix_host.field.wires import Chip
from geofix_host.simulator.route import START
from geofix_host.testing.program_files import MAIN, program_files

_ROUTINE_LINES = re.compile(
    rb'^\s*(?:\{"class":"(?:TPV|SKY|NETWORK|SEARCH)"|\$G[A-Z](?!TXT)[A-Z]{3},).*\n', re.MULTILINE
)
_POWER_CHIP = 0x34  # a T-Beam's, on the I2C bus
_AS_DEPLOYED = {"longest_nap_ms": 1000, "prints_tracebacks": True}
_CHECK_EVERY_MS = 600_000
_NOT_DEPLOYED = "the tracker is nowhere yet: call field.deploy(board_file, at) first"


class Field(Bench):
    """A bench whose receiver goes on a journey."""

    _begun: Journey | None = None

    def deploy(
        self,
        board_file: str | Path,
        at: Place,
        *,
        main: str | Path | None = None,
        time: datetime.datetime = START,
        fix_every_s: float | None = None,
        maker: str = "ublox",
        messages: Iterable[str] = ("RMC", "GGA"),
    ) -> None:
        """Install a user's files or a built-in board, and switch on at a place under open sky."""
        if self._begun:
            raise GeofixError("this test has deployed already: to restart, call power_cut()")
        name = str(board_file if board_file in board_files.built_in() else self.folder / board_file)
        source, files = board_files.load(name), board_files.own_files(name)
        if fix_every_s is None:  # a wake of a few seconds needs a fix in each
            fix_every_s = 1 if board_files.settings(source).get("SLEEP_S") else 10
        journey = Journey(at, time, self.seconds, fix_every_s, maker, messages)
        program = contents.MAIN.encode()
        if main:
            if not (self.folder / main).is_file():
                raise GeofixError(f"there is no file {self.folder / main}")
            files |= program_files(self.folder / main)
            program = files.pop(MAIN)
        for path, data in files.items():
            self.write_file(path, data)
        self._world.chips.setdefault(_POWER_CHIP, Chip(bytes(256)))
        self._boot.update(_AS_DEPLOYED)
        self._begun = journey
        self.receiver.start(journey.playback)
        self.start(source, program.decode("utf-8-sig"))

    @property
    def _journey(self) -> Journey:
        if not self._begun:
            raise GeofixError(_NOT_DEPLOYED)
        return self._begun

    def rest(
        self, *, days: float = 0, hours: float = 0, minutes: float = 0, seconds: float = 0
    ) -> None:
        """Stay here. The console's routine lines are not kept, since days of them are megabytes."""
        if not self._world.has_main:
            raise GeofixError(_NOT_DEPLOYED)
        span = datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        if span.total_seconds() < 0:
            raise GeofixError("a rest cannot take less than no time")
        end_ms = self._world.now_ms + math.ceil(1000 * span.total_seconds())
        while self._world.now_ms < end_ms:
            self._world.pass_until(min(end_ms, self._world.now_ms + _CHECK_EVERY_MS))
            self._console.add(_ROUTINE_LINES.sub(b"", self._newly_printed()))
            self.check()

    def ride(self, to: Place, *, km_h: float) -> None:
        """In a straight line, until it is there."""
        self.rest(seconds=max(self._journey.ride(to, km_h, self.seconds), 0))

    def lose_sky(self) -> None:
        self._journey.reception.has_sky = False

    def regain_sky(self) -> None:
        self._journey.reception.has_sky = True

    @property
    def now(self) -> datetime.datetime:
        return self._journey.time(self.seconds)

    def track(self) -> list[Entry]:
        return [entry for entry in map(Entry.of, self.log()) if not entry.event]

    def events(self, *kinds: str) -> list[Entry]:
        """Those in the log, or only those of these kinds."""
        records = [record for record in self.log() if record.get("event")]
        return [entry for entry in map(Entry.of, records) if not kinds or entry.event in kinds]

    def reports(self) -> list[Report]:
        return list(self.server.reports)

    def pulses(self, pin: int | str) -> list[Pulse]:
        """Each time that the board has driven a pin high."""
        if pin not in self._world.pins:
            driven = ", ".join(map(repr, self._world.pins)) or "none"
            raise GeofixError(f"pin {pin!r} has never been an output. Those that have: {driven}")
        changes = self._world.pin_changes[pin]
        times = [self._journey.time(ms / 1000) for ms, _ in changes]
        spans = zip(changes, times, [*times[1:], None], strict=True)
        return [Pulse(start, end) for (_, level), start, end in spans if level]
