"""Every setting and hook of a board file, with its default. docs/tracker.md explains them."""

from geofix._decoding_defaults import ALTITUDE, EARLIEST_DATE, PROTOCOLS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# As keywords, so that MicroPython learns these names now. Later it may have no room for new ones.
DEFAULTS: "dict[str, Any]" = dict(  # noqa: C408
    MICROPYTHON=None,
    UART=None,
    TX=None,
    RX=None,
    BAUD=None,
    PROTOCOLS=PROTOCOLS,
    ALTITUDE=ALTITUDE,
    GEOID=None,
    EARLIEST_DATE=EARLIEST_DATE,
    RECEIVER_MODE=None,
    I2C=0,
    SDA=None,
    SCL=None,
    DISPLAY="ssd1306",
    DISPLAY_ADDRESS=0x3C,
    BUTTON=None,
    PAGES=("position", "sky", "navigation", "speed", "map", "survey", "ecef"),
    PAGE_SECONDS=5,
    COORDINATES="degrees",
    UNITS="metric",
    UTC_OFFSET_MIN=0,
    WAYPOINT=None,
    WAYPOINTS=None,
    ANTENNA_HEIGHT_M=None,
    FENCES=None,
    CONSOLE="json",
    CONSOLE_SKY=False,
    LOG_KB=512,
    LOG_FOLDER="/geofix_log",
    LOG_WHEN_FULL="overwrite",
    LOG_EVERY_S=None,
    LOG_EVERY_M=None,
    WATCHDOG_S=None,
    SLEEP_S=None,
    OUTPUTS=(),
    REMEMBER=False,
    NMEA_UART=None,
    NMEA_PORT=None,
    PARTS=None,
    WIFI=None,
    REPORT_TO=None,
    REPORT_FORMAT=None,
    DEVICE_ID=None,
    REPORT_EVERY_S=None,
    REPORT_EVERY_M=None,
    REPORT_QUEUE_KB=128,
    REPORT_ADOPT=None,
    CA_CERTIFICATE=None,
    NTRIP=None,
    power_up=None,
    mount_log=None,
    set_up_receiver=None,
    make_display=None,
    on_fix=None,
    on_event=None,
    on_fence=None,
    report_fields=None,
)


class Settings:
    """`settings[name]` is the board file's value, or else the default."""

    def __init__(self, board: "Any") -> None:
        self._board = board

    def __getitem__(self, name: str) -> "Any":
        return getattr(self._board, name, DEFAULTS[name])

    def is_given(self, name: str) -> bool:
        return hasattr(self._board, name)
