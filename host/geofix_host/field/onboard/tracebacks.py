"""The tracker outlives a fault in a hook, and tells of it in one line, if it has a console."""

import sys


def print_them_too() -> None:
    """So that a user's test fails, and names the line."""
    from geofix.tracker import Tracker

    tell_fault = Tracker._tell_fault

    def with_its_traceback(self: Tracker, name: str, error: Exception) -> None:
        sys.print_exception(error)
        tell_fault(self, name, error)

    Tracker._tell_fault = with_its_traceback  # type: ignore[method-assign]
