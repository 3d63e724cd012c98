"""Making the parts that a board file asks for. One that is not asked for is never loaded."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def make_console(tracker: "Any") -> "Any":
    kind = tracker.setting("CONSOLE", "json")
    if kind == "nmea":
        from geofix.tracker.outputs.nmea import Console as Nmea

        return Nmea()
    if kind:
        from geofix.tracker.outputs.console import Console

        return Console()


def make_log(tracker: "Any") -> "Any":
    if tracker.setting("LOG_KB", 512):
        from geofix.tracker.outputs.log import Log

        return Log(tracker)


def make_display(tracker: "Any") -> "Any":
    setting = tracker.setting
    if setting("make_display"):
        from geofix.tracker.outputs._borrowed import Borrowed

        driver: Any = Borrowed(setting("make_display"))
    elif tracker.i2c and setting("DISPLAY", "ssd1306"):
        from geofix.tracker.outputs._oled import Oled

        driver = Oled(tracker.i2c, setting("DISPLAY", "ssd1306"), setting("DISPLAY_ADDRESS", 0x3C))
    else:
        return None
    from geofix.tracker.outputs.display import Display

    return Display(tracker, driver)


def make_sky(tracker: "Any") -> "Any":
    if tracker.display or tracker.setting("CONSOLE_SKY"):
        from geofix.receiver import Sky

        return Sky(tracker.reader)


def make_fences(tracker: "Any") -> "Any":
    def tell(name: str, is_inside: bool) -> None:
        if tracker.console:
            tracker.console.on_fence(name, is_inside)
        if tracker.setting("on_fence"):
            tracker.setting("on_fence")(name, is_inside)

    if tracker.setting("FENCES"):
        from geofix.tracker.outputs.fences import Fences

        return Fences(tracker.setting("FENCES"), tell)


def make_watchdog(tracker: "Any") -> "Any":
    if tracker.setting("WATCHDOG_S"):
        from geofix.tracker._watchdog import Watchdog

        return Watchdog(tracker.setting("WATCHDOG_S"))
