MICROPYTHON = "RPI_PICO"
UART, TX, RX = 0, 0, 1
BAUD = 115200
PROTOCOLS = ("nmea", "ubx", "casic")
ALTITUDE = "sea-level"
GEOID = True
EARLIEST_DATE = 20190407
I2C, SDA, SCL = 0, 4, 5
DISPLAY, DISPLAY_ADDRESS = "sh1106", 0x3C
BUTTON = 15
PAGE_SECONDS = 0
COORDINATES = "mgrs"
UNITS = "imperial"
UTC_OFFSET_MIN = -480
WAYPOINT = ("44.0", "-121.0")
WAYPOINTS = [("44.0731", "-121.3150", "Pond"), ("44.0687", "-121.3127")]
FENCES = {
    "yard": ("44.0", "-121.0", 50),
    "field": [("43.9", "-121.1"), ("43.9", "-120.9"), ("44.1", "-121.0")],
}
CONSOLE, CONSOLE_SKY = "json", True
LOG_KB, LOG_FOLDER, LOG_WHEN_FULL = 64, "/my_log", "stop"
LOG_EVERY_S, LOG_EVERY_M = 2, 10
WATCHDOG_S = 8


class _Page:
    NEEDS_SKY = True

    def draw(self, canvas, tracker):
        canvas.big(1, "12.5", "m", rows=2)
        canvas.row(5, tracker.waypoints.current()[0], *tracker.units.height(304_800))

    def hold(self, tracker):
        print("hold", tracker.mark())


def _page(canvas, tracker):
    canvas.row(1, "Second page")


class _Output:
    def __init__(self, tracker):
        self._has_ticked = False

    def tick(self):
        self._has_ticked = True

    def on_fix(self, fix):
        print("output", self._has_ticked)

    def close(self):
        pass


class _Display:
    def fill(self, colour):
        self._rows = []

    def text(self, text, x, y, colour=1):
        self._rows.append(text)

    def show(self):
        print("show", "|".join(self._rows))


PAGES = [_Page(), _page, "position", "sky", "navigation", "speed", "map", "survey", "ecef"]
OUTPUTS = [_Output]


def power_up(i2c):
    print("power_up", i2c is not None)


def mount_log():
    print("mount_log")


def set_up_receiver(uart):
    print("set_up_receiver", hasattr(uart, "write"))


def on_fix(fix):
    print("on_fix", fix.valid)


def on_fence(name, is_inside):
    print("on_fence", name, is_inside)


def make_display():
    return _Display()
