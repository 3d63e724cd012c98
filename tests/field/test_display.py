"""The status bar, the pages and the button, and displays of a user's own."""

import numpy as np
import pytest

from geofix_host.boards import board_files
from geofix_host.deploy.contents import MAIN
from scenes import ALWAYS_RTK, BUTTON, HERE, PICO, RTK_FIXED, go, hold, marks, place, send
from support import nmea, ubx

OWN_DISPLAY = """
import framebuf
class _Screen(framebuf.FrameBuffer):
    width, height = {width}, {height}
    def __init__(self):
        super().__init__(bytearray({size}), self.width, self.height, framebuf.{form})
    def show(self):
        left, top = (self.width - 128) // 2, (self.height - 64) // 2
        places = (left, top + 9), (left + 127, top + 9), (left, top + 8)
        print("shown", *(self.pixel(x, y) for x, y in places))
make_display = _Screen
PAGES, CONSOLE = ["position"], None
"""
TEXT_DISPLAY = """
class _Text:
    def fill(self, colour):
        self.rows = []
    def text(self, text, x, y, colour):
        self.rows.append(" ".join(text.split()))
    def show(self):
        print("shown", " | ".join(row for row in self.rows if row))
make_display, CONSOLE = _Text, None
"""


def shown_as_text(field):
    return field.output.splitlines()[-1]


def test_every_page_and_state(field):
    field.start(PICO + "WAYPOINT = ('44.0', '-121.0')\nUTC_OFFSET_MIN = -420\n", MAIN)
    field.wait_for_screen("No data from | the receiver: | check the wiring")
    field.receiver.play(HERE, cold_start=7, rtk=ALWAYS_RTK)
    field.wait_for_screen("Heard 3 | Strongest 22 dB | > find open sky")
    field.wait_for_screen("Searching | 10 seen")
    assert field.wait_for_screen("HAE 1108.750 m").startswith("RTK 8 05:00:0")
    # The bearing is GeographicLib's.
    for text in ("Sky | 10 seen", "N up 107 deg", "Trip 0.0 m", "20 m", "Spread 0.000 m", "X | Y"):
        field.press(BUTTON)
        field.wait_for_screen(text)
    field.receiver.stop()
    assert "44.06872427" in field.wait_for_screen("check the wiring | Last fix")
    last = field.console("TPV")[-1]
    assert (last["lon"], last["time"][11:13]) == (pytest.approx(HERE[1], abs=2e-9), "12")
    field.stop()
    assert field.log()[-1]["time_ms"] // 3_600_000 == 12


@pytest.mark.parametrize(
    ("form", "text"),
    [("utm", "UTM 10T"), ("mgrs", "MGRS 10T FP"), ("dms", "N | W | MSL 370"), ("dm", "N | W")],
)
def test_other_coordinates_and_units(field, form, text):
    field.start(PICO + f"COORDINATES = {form!r}\nUNITS = 'imperial'\n", MAIN).receiver.play(HERE)
    assert " ft" in field.wait_for_screen(text)


@pytest.mark.parametrize(
    ("settings", "text"),
    [
        ("COORDINATES = 'utm'", "660349.41 E | 4873817.33 N"),  # as PROJ has them
        ("COORDINATES = 'mgrs'", "60349 E | 73817 N"),
        ("PAGES = ['ecef']", "-2367256.073 X | -3939775.712 Y | 4408861.814 Z"),
        (
            "PAGES = ['speed']",
            "36.0 km/h | Trip 0.0 m | Moving 0:00:00 | Avg unknown | Top 36.0 km/h",
        ),
    ],
)
def test_the_large_digits(field, settings, text):
    field.start(PICO + TEXT_DISPLAY + settings, MAIN)
    go(field, [0] * 5, speed_m_s=10)
    assert text in shown_as_text(field)


def test_a_satellite_is_drawn_where_it_is_and_is_solid_if_it_is_in_use(field):
    def sky(used):
        overhead = nmea(f"GNGSA,A,3,{used},,,,,,,,,,,,1.0,0.6,0.8", "GPGSV,1,1,01,07,90,000,50")
        go(field, [0] * 4, extra=overhead)
        return np.array(field.display.pixels())[25:]

    field.start(PICO + "PAGES = ['sky']\n", MAIN)
    unused, used = sky("08"), sky("07")
    assert not (unused & ~used).any()
    assert np.argwhere((used & ~unused)[:, :52]).tolist() == [
        [11, 25],
        [11, 26],
        [12, 25],
        [12, 26],
    ]
    assert (used & ~unused)[:, 52:].any()  # its signal's bar


def test_the_status_bar_names_each_kind_of_fix(field):
    field.start(PICO)
    for quality, mode, kind in [
        (1, 2, "2D"), (1, 3, "3D"), (2, 3, "DGPS"), (4, 3, "RTK"), (5, 3, "FLT"), (6, 3, "DR")
    ]:  # fmt: skip
        gsa = nmea(f"GNGSA,A,{mode},01,02,03,04,05,06,07,08,09,10,11,12,1.0,0.6,0.8")
        go(field, [0] * 3, extra=gsa, quality=quality)
        assert field.screen().startswith(f"{kind} 12 12:00:")


def test_pages_turn_by_themselves_until_the_button_is_pressed(field):
    pages = "PAGES = [lambda c, t, n=n: c.row(1, 'Page', n) for n in range(9)]\n"
    field.start(board_files.load("pico") + pages).receiver.play(HERE)
    field.wait_for_screen("Page 1", 8)
    turned_s = field.seconds
    field.wait_for_screen("Page 3", 12)
    assert field.seconds - turned_s == pytest.approx(10, abs=1)
    field.press(BUTTON)
    field.sleep(30)
    assert "Page 4" in field.screen()


@pytest.mark.parametrize("page", ["position", "sky", "speed", "map", "ecef"])
def test_a_hold_marks_the_point_and_turns_no_page(field, page):
    field.start(PICO + f"PAGES = [{page!r}, 'survey']\n", MAIN)
    assert hold(field) == "Not marked"
    field.receiver.play(HERE)
    field.sleep(2)
    assert hold(field) == "Marked"
    assert "Mean of" not in field.screen()
    assert [mark["lat_e9"] / 1e9 for mark in marks(field)] == [pytest.approx(HERE[0], abs=2e-9)]


def test_a_press_of_less_than_a_second_is_no_hold(field):
    field.start(PICO + "PAGES = ['position', 'survey']\n", MAIN).receiver.play(HERE)
    field.press(BUTTON, 0.9)
    assert ("Mean of" in field.screen(), marks(field)) == (True, [])


def test_the_sky_does_not_show_in_a_search_unless_it_is_a_page(field):
    field.start(PICO + "PAGES = ['position']\n", MAIN).receiver.play(HERE, cold_start=60)
    field.sleep(2)
    for _ in range(10):
        field.sleep(1)
        assert "Heard" in field.screen()


def test_without_a_waypoint_the_way_is_to_the_start(field):
    field.start(PICO + TEXT_DISPLAY + "PAGES = ['navigation']\n", MAIN)
    go(field, [0, 0, *range(0, 301, 20)], speed_m_s=20)
    assert shown_as_text(field).endswith("Start | 300.0 m | Bearing 180 deg")


def test_the_arrow_is_from_the_course_or_at_rest_from_north(field):
    def arrow():
        return np.array(field.display.pixels())[21:54, 1:34]

    field.start(PICO + "PAGES, WAYPOINT = ['navigation'], ('44', '-120')\n", MAIN)
    go(field, [0] * 3, speed_m_s=0)
    assert "N up 90 deg" in field.screen()
    to_the_right = arrow()
    go(field, [0] * 3, speed_m_s=5, course_deg=270)
    assert "Bearing 90 deg" in field.screen()
    rightward, downward = to_the_right.sum(axis=0), arrow().sum(axis=1)
    for widths in (rightward, downward):  # it tapers towards its tip
        assert widths[12] > widths[22] > widths[30] > 0


def test_waypoints_move_on_within_10_m_or_by_the_button(field):
    places = [(*place(100 * n), name) for n, name in enumerate("ABC", 1)]
    field.start(PICO + f"PAGES, WAYPOINTS = ['navigation'], {places}\n", MAIN)
    go(field, [89.5] * 3)
    assert "A 1/3" in field.screen()
    go(field, [90.5] * 3)
    assert "B 2/3" in field.screen()
    assert hold(field) == "Next waypoint"
    assert "C 3/3" in field.screen()
    assert marks(field) == []


def test_with_rtk_it_stays_and_gives_the_centimetres_to_go(field):
    places = [("44", "-121.00001", "A"), ("45", "-121", "B")]  # there, 1e-5 degree is 80.2 cm
    field.start(PICO + TEXT_DISPLAY + f"PAGES, WAYPOINTS = ['navigation'], {places}\n", MAIN)
    go(field, [-0.25] * 4, quality=RTK_FIXED)
    assert shown_as_text(field).endswith("A 1/2 | 80 cm W | 25 cm N | Stake out")


def test_the_map_has_north_up(field):
    field.start(PICO + "PAGES = ['map']\n", MAIN)
    go(field, range(0, 401, 20), speed_m_s=20)
    rows, columns = np.nonzero(np.array(field.display.pixels())[11:55])
    assert (np.ptp(rows) > 30, np.ptp(columns) < 6) == (True, True)
    widths = np.bincount(rows)[rows.min() :]
    assert widths[:5].sum() > widths[-5:].sum()  # the dot of the present place is the larger
    assert field.screen().endswith("500 m")


def test_an_unplugged_display_is_picked_up_again(field):
    field.start(PICO, MAIN).receiver.play(HERE)
    field.wait_for_screen("HAE 1108.7")
    field.plug_display(False)
    field.sleep(5)
    assert field.screen() == ""
    field.plug_display(True)
    field.wait_for_screen("HAE 1108.7")


def test_an_sh1106_at_another_address(field):
    field.start(PICO + "DISPLAY, DISPLAY_ADDRESS = 'sh1106', 0x3D\n", MAIN).receiver.play(HERE)
    field.wait_for_screen("HAE 1108.7")


@pytest.mark.parametrize(
    ("form", "width", "height", "size", "white"),
    [("MONO_VLSB", 128, 64, 1024, 1), ("RGB565", 160, 80, 25_600, 0xFFFF)],
)
def test_any_frame_buffer_gets_the_picture(field, form, width, height, size, white):
    """The line under the status bar is drawn, and is no text."""
    field.start(PICO + OWN_DISPLAY.format(form=form, width=width, height=height, size=size), MAIN)
    go(field, [0] * 3)
    assert field.output.splitlines()[-1] == f"shown {white} {white} 0"


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        (("Distance to the hut", 12.3, "km"), "Distance 12.3 km"),
        (("Kilometres", 12.3, "km"), "Kilometr 12.3 km"),
        (("Temperature outside", None, "C"), "Temperat unknown"),
        (("Sixteen letters, and more",), "Sixteen letters,"),
        (("Count", 12345678901234, "m"), "12345678901234 m"),
        (("Count", 123456789012345, "m"), "123456789012345"),
    ],
)
def test_a_long_label_gives_way_to_its_value_and_its_unit(field, given, shown):
    field.start(PICO + f"PAGES = [lambda canvas, _: canvas.row(1, *{given})]\n", MAIN)
    go(field, [0] * 2)
    assert field.screen().endswith("| " + shown)


def test_a_label_with_accents_is_not_drawn_over_its_value(field):
    field.start(
        PICO + "PAGES = [lambda canvas, _: canvas.row(1, 'Größenänderung', 123, 'm')]\n", MAIN
    )
    go(field, [0] * 2)
    assert field.screen().endswith("123 m")


def test_any_other_display_gets_the_pages_as_text(field):
    own = "def _own(canvas, tracker):\n    canvas.row(1, repr(canvas.graphics), None, 'm')\n"
    field.start(PICO + TEXT_DISPLAY + own + "PAGES = ['position', _own]\n", MAIN)
    assert shown_as_text(field).startswith("shown -- | No data")
    go(field, [0] * 3)
    assert "| 44.000000000 | -121.000000000 | MSL 1130.250 m | HAE 1108.750 m" in field.output
    field.press(BUTTON)
    assert shown_as_text(field).endswith("| None unknown")


@pytest.mark.parametrize("maker", ["ublox", "mediatek", "casic"])
def test_the_parts_that_show_motion_take_a_makers_empty_fields(field, maker):
    settings = "PAGE_SECONDS, NMEA_UART, PAGES = 1, (1, 8, 9, 4800), ['navigation', 'speed']\n"
    field.start(PICO + settings + "WAYPOINTS = [('46.6', '8', 'Hut')]\n", MAIN)
    field.receiver.play((46.5, 8), maker=maker, cold_start=4, outages=[(13, 21)])
    field.sleep(21.9)
    placed = [line for line in field.console() if "lat" in line]
    assert [(line["lat"], "track" in line) for line in placed] == [(46.5, maker != "ublox")] * 10


def test_a_hold_acts_on_the_page_that_was_showing_and_stops_the_turning(field):
    pages = """
class _Page:
    def __init__(self, name):
        self.draw = lambda canvas, tracker: canvas.row(2, name)
        self.hold = lambda tracker: "Held " + name
PAGES, PAGE_SECONDS = [_Page("first"), _Page("second"), _Page("third")], 1
"""
    field.start(PICO + pages).receiver.play(HERE)
    field.wait_for_screen("second")
    field.press(BUTTON, 1.1)
    assert field.screen() == "Held second | second"
    for _ in range(4):
        field.sleep(1)
        assert field.screen().endswith("second")


@pytest.mark.parametrize(
    ("machine", "pin", "is_pulled_up"),
    [
        ("Generic ESP32 module with SPIRAM with ESP32", 38, False),
        ("Generic ESP32 module with ESP32", 0, True),
        ("Generic ESP32S3 module with ESP32S3", 38, True),
    ],
)
def test_the_button_asks_for_a_pull_up_only_where_there_is_one(field, machine, pin, is_pulled_up):
    field.start(PICO + f"BUTTON = {pin}\n")
    field.run(
        "from geofix.tracker import button\n"
        f"class _Sys:\n class implementation:\n  _machine = {machine!r}\nbutton.sys = _Sys"
    )
    assert field.run("button.Button(tracker).pin.value()") == is_pulled_up


@pytest.mark.parametrize(("state", "is_spoofed"), [(0, False), (1, False), (2, True), (3, True)])
def test_spoofing_is_shown_and_told_while_it_lasts(field, state, is_spoofed):
    def report(state):
        for _ in range(7):
            after_ms = 1000 * int(field.seconds)
            status = ubx("NAV-STATUS", after_ms, gpsFix=3, gpsFixOk=1, spoofDetState=state)
            send(field, status + ubx("NAV-POSLLH", after_ms, lat=46.5, lon=8))
        return field.screen().startswith("SPOOF"), len(field.console("SPOOFING"))

    field.start(PICO)
    assert report(state) == (is_spoofed, 2 * is_spoofed)
    assert report(1) == (False, 2 * is_spoofed)
