"""The table of the tracker's parts, and which of them fit. The board and the host both read it."""

from geofix._viper import const
from geofix.receiver.protocols import protocol_names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any, TypeAlias

    from geofix._settings import Settings

    Row: TypeAlias = list[Any]  # where a user's page or protocol stands in place of a class

# Name | module and class | the settings, any of which asks for it | the parts it needs | its size
# The size is the kB of heap and of machine code that it adds, which `tools/part_sizes.py` writes.
# The antenna stands before the parts that store a mark, because it lowers the mark for them.
# The most needed come first, so that a lack of memory costs the least. Of two rows with one name,
# the first that is asked for is loaded. As text, this takes a third of the RAM that tuples would.
_TABLE = """
loop||||52.2 8.9
nmea|nmea|PROTOCOLS||8.9 4.2
ubx|ubx|PROTOCOLS||8.7 1.8
casic|casic|PROTOCOLS||7.6 2.8
skytraq|skytraq|PROTOCOLS||5.5 2.7
sirf|sirf|PROTOCOLS||4.5 1.8
rtcm|rtcm|PROTOCOLS||3.1 0
modem|modem|PROTOCOLS||4.8 0
watchdog|watchdog.Watchdog|WATCHDOG_S||1.2 0
mode|mode.Mode|RECEIVER_MODE||15.7 1.8
antenna|antenna.Antenna|ANTENNA_HEIGHT_M||0.9 0
distances|geofix.local|LOG_EVERY_M REPORT_EVERY_M||9.4 4.2
plausibility|plausibility.Plausibility||distances|2.6 0
fences|fences.Fences|FENCES|plausibility|17.7 1.9
state|state.State|REMEMBER FENCES||1.5 0
sleep|sleep.Sleep|SLEEP_S|state|9.2 0
log|log.Log|LOG_KB||7.7 3.6
network|network.Network|WIFI REPORT_TO NTRIP||5.1 0
reports|network.Reports|REPORT_TO|network|18.3 0
NTRIP|corrections.Corrections|NTRIP|network|24 0
NMEA_UART|nmea.UartOut|NMEA_UART||7.6 3.5
NMEA_PORT|nmea.TcpOut|NMEA_PORT||7.6 3.5
units|units.Units|PARTS||1.6 0.1
display|own_display.OwnDisplay|make_display|units|8.1 0
display|oled.Oled|DISPLAY|units|8.8 0
button|button.Button|BUTTON||1.2 0
console|console.Console|CONSOLE=json||6.4 3.5
console|nmea.Console|CONSOLE=nmea||8.2 3.5
trip|trip.Trip|PARTS|plausibility|7.4 0
ecef|geofix.tracker.ecef|||2 0
survey|survey.Survey|PARTS|trip ecef|2.7 0.1
waypoints|waypoints.Waypoints|PARTS|plausibility|5.6 0.6
sky|sky.Satellites|PARTS||6.9 0
SKY|sky_report.SkyReport|CONSOLE_SKY|sky|2 0
search|search.Search|CONSOLE make_display DISPLAY||2.5 0
position page|display.PositionPage|PAGES||0 0
grid page|grid.GridPage|PAGES||9.9 0.1
ecef page|ecef.EcefPage|PAGES|ecef|0 0
sky page|sky.SkyPage|PAGES|sky|0 0
navigation page|waypoints.NavigationPage|PAGES|trip waypoints|0 0
speed page|trip.SpeedPage|PAGES|trip|0 0
map page|trip.MapPage|PAGES|trip|0 0
survey page|survey.SurveyPage|PAGES|survey waypoints|0 0
network page|network_page.NetworkPage|PAGES||0.8 0
"""
SPARE = ("button", "console", "search")  # without which a tracker still shows, logs and reports
# What must stay free: enough to open a file and make a report, and more before a spare part or
# beside the user's own code. Further pages and protocols let the table of names double as well.
_LEAST_ROOM_BYTES = const(4500)
_SPARE_ROOM_BYTES = const(1500)
_OWN_CODES_ROOM_BYTES = const(7500)
_AMPLE_ROOM_BYTES = const(13_500)
TLS_BYTES = const(40_000)  # which a connection takes later


def rows(name: str = "") -> "Iterator[Row]":
    """All of them, or those of one name."""
    start, end = f"\n{name}|" if name else "\n", 0
    while (at := _TABLE.find(start, end, -1)) >= 0:
        end = _TABLE.find("\n", at + 1)
        yield _TABLE[at + 1 : end].split("|")


def is_asked_for(row: "Row", settings: "Settings", is_alone: bool = True) -> bool:
    name, _, asking, _, _ = row
    if asking == "PROTOCOLS":
        return name in protocol_names(settings[asking])
    if asking == "PAGES":
        return name in _pages(settings)
    if asking != "PARTS":
        return any(_is_on(setting, settings) for setting in asking.split())
    if settings["PARTS"] is not None:
        return name in settings["PARTS"]
    # Nothing tells what the user's own code reads, so if there is any, it finds them all.
    return has_own_code(settings, is_alone) and (name != "sky" or _has("display", settings))


def has_own_code(settings: "Settings", is_alone: bool) -> bool:
    """Any that is given the tracker."""
    has_own_page = not all(isinstance(page, str) for page in settings["PAGES"])
    return bool(settings["OUTPUTS"]) or has_own_page or not is_alone


def has_wifi(settings: "Settings") -> bool:
    """The user's own code may have joined, with no WIFI. A function in REPORT_TO needs none."""
    has_server = isinstance(settings["REPORT_TO"], str) or settings["NTRIP"]
    return bool(has_server or settings["WIFI"] or settings["NMEA_PORT"])


def _is_on(setting: str, settings: "Settings") -> bool:
    name, _, wanted = setting.partition("=")
    value = settings[name]
    if name in ("BUTTON", "FENCES"):  # 0 is a pin, and fences may be added later
        return value is not None
    if name == "DISPLAY" and settings["SDA"] is None:
        return False
    return value == wanted if wanted else bool(value)


def _has(name: str, settings: "Settings") -> bool:
    return any(is_asked_for(row, settings) for row in rows(name))


def _pages(settings: "Settings") -> "list[Any]":
    """In their order: geofix's by their names in the table, and the user's as they are."""
    pages = list(settings["PAGES"]) if _has("display", settings) else []
    if pages and not settings.is_given("PAGES") and _has("network", settings):
        pages.insert(1, "network")
    if settings["COORDINATES"] in ("utm", "mgrs"):
        pages = ["grid" if page == "position" else page for page in pages]
    return [page + " page" if isinstance(page, str) else page for page in pages]


def _row_of(given: object, asking: str) -> "Row":
    """Of a page or a protocol. One that the table lacks is the user's own, or fails to load."""
    for row in rows(given) if isinstance(given, str) else ():
        return row
    return [str(given), given, asking, "", "0 0"]


def _wanted(settings: "Settings", is_alone: bool) -> "Iterator[tuple[Row, bool]]":
    """In the order of loading, with whether each is a further protocol or page."""
    for protocol in protocol_names(settings["PROTOCOLS"])[1:]:  # the first comes with the loop
        yield _row_of(protocol, "PROTOCOLS"), True
    pages = _pages(settings)
    for row in rows():
        if row[0] == "search" and pages:
            yield _row_of(pages.pop(0), "PAGES"), False
        if row[2] not in ("PROTOCOLS", "PAGES") and is_asked_for(row, settings, is_alone):
            yield row, False
    for page in pages:
        yield _row_of(page, "PAGES"), True


def with_needs(row: "Row") -> "list[Row]":
    return [each for need in row[3].split() for each in with_needs(next(rows(need)))] + [row]


def _groups(settings: "Settings", is_alone: bool) -> "Iterator[tuple[list[Row], bool]]":
    """Each of those, after the parts that it needs and that no earlier group has."""
    seen = []
    for wanted, is_further in _wanted(settings, is_alone):
        group = []
        for row in with_needs(wanted):
            if row[0] not in seen or row[2] == "PAGES":
                seen.append(row[0])
                group.append(row)
        if group:
            yield group, is_further


def size_bytes(group: "list[Row]", is_code_in_heap: bool) -> int:
    sizes = (kb for row in group for kb in row[4].split()[: 1 + is_code_in_heap])
    return round(1000 * sum(map(float, sizes)))


def choose(
    settings: "Settings", is_alone: bool, free_bytes: "Callable[[], int]", is_code_in_heap: bool
) -> "Iterator[tuple[list[Row], bool, bool]]":
    """Each group, whether it fits, and whether it is a further page or protocol.

    `free_bytes` is asked afresh for each, so load one before taking the next.
    """
    # What a further one must leave, which shrinks as the needed parts take theirs.
    to_leave = _AMPLE_ROOM_BYTES + TLS_BYTES * bool(settings["CA_CERTIFICATE"])
    for group, is_further in _groups(settings, is_alone):
        to_leave += 0 if is_further else size_bytes(group, is_code_in_heap)
    runs_own_code = settings["on_fix"] or settings["OUTPUTS"] or not is_alone
    least_room = _LEAST_ROOM_BYTES + (_OWN_CODES_ROOM_BYTES if runs_own_code else 0)
    refused: list[str] = []
    for group, is_further in _groups(settings, is_alone):
        size = size_bytes(group, is_code_in_heap)
        if any(row[0] in refused for row in with_needs(group[-1])):
            fits = False
        elif not size:  # its code has come with another part
            fits = True
        elif is_further:  # none after a refusal, so that more memory never gives fewer pages
            fits = not refused and free_bytes() - size >= to_leave
        else:
            fits = free_bytes() - size >= least_room + _SPARE_ROOM_BYTES * (group[-1][0] in SPARE)
        to_leave -= 0 if is_further else size
        refused += [] if fits else [row[0] for row in group]
        # What only a further page needed is not missed.
        yield group if fits or not is_further else group[-1:], fits, is_further
