"""A tracker: a receiver in; a console line, a display and a track log out."""

from geofix.tracker._loop import Tracker as Tracker


def main() -> None:
    """Run with the board file that `geofix deploy --board` installed."""
    import geofix_board

    Tracker(geofix_board).run()
