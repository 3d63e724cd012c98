"""A tracker: a receiver in; a console line, a display and a track log out.

Read _loop.py first, and then the table in _parts.py. Each file without an underscore is a feature.
"""

from geofix import _on_first_use

# First, or it would be loaded many imports deep, and a Pico's stack is small.
from geofix.receiver import Fix

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.local import Mean

if TYPE_CHECKING:
    from geofix.tracker._canvas import Canvas as Canvas
    from geofix.tracker._loop import Tracker as Tracker
    from geofix.tracker._loop import main as main

if not TYPE_CHECKING:
    __getattr__ = _on_first_use(
        __name__,
        """
_canvas: Canvas
_loop: Tracker main
""",
    )

CROSSINGS = ("enter", "leave")
FIRST_STATES = ("inside", "outside")  # of a fence, once it is known


class Event:
    """`kind` is "mark", "lost", "found", one above, or the user's own. It copies the fix."""

    def __init__(self, kind: str, name: "str | None", fix: Fix, mean: "Mean | None" = None) -> None:
        self.kind, self.name, self.fix, self.mean = kind, name, fix.copy(), mean
        self.is_stored = False
        self.antenna_height_mm: int | None = None  # which has been taken off the fix's heights


class Part:
    """It is made as `Part(tracker)`, and the loop calls only the methods that it overrides."""

    def on_start(self) -> None:
        """Once all the parts have loaded."""

    def on_fix(self, fix: Fix) -> None:
        """For each epoch, valid or not."""

    def store_event(self, event: Event) -> None:
        """For each event, before anyone is told of it."""

    def on_event(self, event: Event) -> None:
        """For each event, once it is stored."""

    def on_second(self) -> None:
        """When `tracker.seconds` has moved on."""

    def tick(self) -> None:
        """At every step."""

    def close(self) -> None:
        """At the end, in the reverse order."""

    def make_room(self) -> bool:
        """The flash is full. True if it has removed a file of its own that it can spare."""
        return False

    def must_save(self, passed_s: int) -> bool:
        """Whether its state has changed enough, so long after the last save."""
        return False

    def give_state(self, state: "dict[str, Any]") -> None:
        """Add what it keeps across a restart, under keys of its own."""

    def take_state(self, state: "dict[str, Any]") -> None:
        """Pop those keys, which may be missing, and go on from them."""


class Page:
    """What the display shows below its status bar."""

    needs_a_fix = True  # otherwise it shows at any time, once the button has chosen it
    reads_the_sky = False

    def draw(self, canvas: "Canvas", tracker: "Tracker") -> None:
        canvas.row(2, "No page could")
        canvas.row(3, "be loaded")

    def hold(self, tracker: "Tracker") -> "str | None":
        """For a long press. Returns a few words for the status bar."""
        return "Marked" if tracker.mark() else "Not marked"
