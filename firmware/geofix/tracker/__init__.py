"""A tracker: a receiver in; a console line, a display and a track log out."""

# First, or it would be loaded many imports deep, and a Pico's stack is small.
import geofix.receiver  # noqa: F401
from geofix import _on_first_use
from geofix._heap import FrequentCollection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker._canvas import Canvas as Canvas
    from geofix.tracker._loop import Tracker as Tracker
else:
    __getattr__ = _on_first_use(
        __name__, {"_canvas": "Canvas", "_loop": "Tracker", "outputs": "", "pages": ""}
    )


def main() -> None:
    """Run with the board file that `geofix deploy --board` installed."""
    with FrequentCollection():
        import geofix_board

        from geofix.tracker._loop import Tracker
    Tracker(geofix_board, is_alone=True).run()
