"""Making the tracker's parts. Each is imported here, so one that is not made is never loaded."""

import geofix

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix._settings import Settings


def is_lean(settings: "Settings", is_alone: bool) -> bool:
    """Whether the trip and the sky can be left to the pages that say they need them."""
    if settings["LEAN"] is not None:
        return settings["LEAN"]
    has_own_page = not all(isinstance(page, str) for page in settings["PAGES"])
    return is_alone and not has_own_page and not settings["OUTPUTS"]


def console(tracker: "Any") -> "Any":
    if tracker.settings["CONSOLE"] == "nmea":
        from geofix.tracker.outputs.nmea import Console as NmeaConsole

        return NmeaConsole()
    from geofix.tracker.outputs.console import Console

    return Console()


def watchdog(tracker: "Any") -> "Any":
    from geofix.tracker._watchdog import Watchdog

    return Watchdog(tracker.settings["WATCHDOG_S"])


def log(tracker: "Any") -> "Any":
    from geofix.tracker.outputs.log import Log

    return Log(tracker)


def fences(tracker: "Any") -> "Any":
    from geofix.tracker.outputs.fences import Fences

    return Fences(tracker)


def memory(tracker: "Any") -> "Any":
    from geofix.tracker._memory import Memory

    return Memory(tracker)


def nmea_uart(tracker: "Any") -> "Any":
    from geofix.tracker.outputs.nmea import Sentences
    from geofix.tracker.outputs.nmea_ports import UartPort

    return Sentences(UartPort(*tracker.settings["NMEA_UART"]), is_short=True)


def nmea_port(tracker: "Any") -> "Any":
    from geofix.tracker.outputs.nmea import Sentences
    from geofix.tracker.outputs.nmea_ports import TcpPort

    return Sentences(TcpPort(tracker.settings["NMEA_PORT"]))


def network(tracker: "Any") -> "Any":
    from geofix.tracker.outputs.network import Network

    return Network(tracker)


def reporter(tracker: "Any") -> "Any":
    from geofix.report import Reporter

    made = Reporter(tracker.board, tracker.network.link)
    if tracker.fences:
        made.fences = tracker.fences.inside
    if tracker.log:
        made.queue.make_room = tracker.log.file.make_room
    return made


def ntrip(tracker: "Any") -> "Any":
    from geofix.report import Ntrip

    return Ntrip(tracker.board, tracker.reader, tracker.network.link)


def button(tracker: "Any") -> "Any":
    from geofix.tracker._button import Button

    return Button(tracker, tracker.settings["BUTTON"])


def display(tracker: "Any") -> "Any":
    from geofix.tracker.outputs.display import Display

    return Display(tracker)


def page(given: "Any", settings: "Settings") -> "Any":
    """One of geofix's by its name, or the user's own."""
    if not isinstance(given, str):
        return given
    is_a_grid = given == "position" and settings["COORDINATES"] in ("utm", "mgrs")
    return geofix._imported("geofix.tracker.pages." + ("grid" if is_a_grid else given))


def journey(tracker: "Any") -> "Any":
    from geofix.tracker._journey import Journey

    return Journey(tracker)


def sky_watch(tracker: "Any") -> "Any":
    from geofix.tracker._sky_watch import SkyWatch

    return SkyWatch(tracker)


def receiver_mode(tracker: "Any") -> "Any":
    from geofix.tracker._mode import Mode

    return Mode(tracker)


def search(tracker: "Any") -> "Any":
    from geofix.tracker._search import Search

    return Search(tracker)
