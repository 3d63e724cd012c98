"""What must hold of every life. Each invariant yields the moment and the words of each breach."""

import datetime

from geofix_host.field.history import History
from geofix_host.field.invariants import general, sleep  # noqa: F401 (they fill INVARIANTS)
from geofix_host.field.invariants.common import INVARIANTS

__all__ = ["INVARIANTS", "verdict", "verdicts"]
_SHOWN = 3


def verdict(history: History, name: str) -> str | None:
    """None if the invariant holds. Otherwise its first breaches, and how to see them again."""
    if not (breaches := sorted(INVARIANTS[name](history))):
        return None
    life, lines = history.plan.life, []
    for seconds, words in breaches[:_SHOWN]:
        moment = history.plan.start + datetime.timedelta(seconds=round(seconds))
        lines.append(f"  {moment.isoformat()}Z, {seconds:.0f} s into the life: {words}")
    heading = f"Seed {life.seed} breaks {name}, {len(breaches)} times:"
    return "\n".join([heading, *lines, f"Replay it with: {life.command}"])


def verdicts(history: History) -> list[str]:
    """Of the invariants that are broken."""
    return [words for name in INVARIANTS if (words := verdict(history, name))]
