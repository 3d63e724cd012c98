"""`--since`: leaving out what is earlier than a given moment."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geofix_host.errors import GeofixError
from geofix_host.messages import note, number_of
from geofix_host.positions.readers.model import Block, Cell, Positions

# `fromisoformat` takes any character for the T, and so would read 2026-06-01+02:00 as two o'clock.
_DATE_FIRST = re.compile(r"\d{4}-?\d\d-?\d\d([T ]\d.*)?")


def _moment(text: str) -> datetime.datetime | None:
    """A time with no zone is in this computer's."""
    try:
        moment = datetime.datetime.fromisoformat(text.replace(":59:60", ":59:59"))  # a leap second
        return moment if moment.tzinfo else moment.astimezone()
    except (ValueError, OverflowError, OSError):
        return None


class Since:
    def __init__(self, given: str) -> None:
        text = re.sub(r"(^|[T ])(?=\d:)", r"\g<1>0", given.strip().upper())  # 9:30 is 09:30
        if re.match(r"\d\d:", text):
            text = f"{datetime.date.today()}T{text}"
        if not (start := _DATE_FIRST.fullmatch(text) and _moment(text)):
            raise GeofixError(
                f"--since {given!r} is no date or time: "
                "write it as 2026-06-01, 2026-06-01T14:30, 2026-06-01T14:30Z or 14:30"
            )
        self._start = start
        self._kept = self._timeless = 0

    def keeps(self, time: Cell) -> bool:
        """Counts the answer, for `tell`."""
        moment = _moment(str(time))
        is_kept = moment is not None and moment >= self._start
        self._timeless += moment is None
        self._kept += is_kept
        return is_kept

    def tell(self, name: str) -> None:
        """Says how the moment was understood. Keeping nothing is an error."""
        if self._timeless:
            note(f"Left out {number_of(self._timeless, 'position')} with no date and time.")
        if not self._kept:
            raise GeofixError(f"{name} has nothing since {self._start.isoformat()}")
        note(f"Kept what is since {self._start.isoformat()}.")

    def of(self, positions: Positions) -> Positions:
        names = [name.lower() for name in positions.carried_names]
        if "time" not in names:
            raise GeofixError(f"{positions.name} has no times that geofix can read: drop --since")

        def blocks() -> Iterator[Block]:
            for block in positions.blocks:
                times = block.carried[names.index("time")]
                yield block.where(np.array([self.keeps(time) for time in times], bool))
            self.tell(positions.name)

        return replace(positions, blocks=blocks())
