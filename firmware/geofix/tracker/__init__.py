"""A tracker: a receiver in; a console line, a display and a track log out."""

from geofix.tracker._heap import Compactly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.tracker._loop import Tracker as Tracker
    from geofix.tracker.pages._canvas import Canvas as Canvas


def __getattr__(name: str) -> object:
    # On demand, because it needs `machine` and the rest of this package does not.
    if name == "Canvas":
        from geofix.tracker.pages._canvas import Canvas

        return Canvas
    if name != "Tracker":
        raise AttributeError(name)
    with Compactly():
        from geofix.tracker._loop import Tracker
    return Tracker


def main() -> None:
    """Run with the board file that `geofix deploy --board` installed."""
    import geofix_board

    from geofix.tracker import Tracker

    Tracker(geofix_board).run()
