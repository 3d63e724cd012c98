"""The verdict on a board file, which needs no board. test_memory.py holds it to real heaps."""

import pytest

from geofix_host.boards import board_files
from geofix_host.boards.budget import verdict
from geofix_host.micropython.builds import BUILDS

ONLINE = "WIFI, REPORT_TO = ('home', ''), 'http://localhost:5055'\n"
TLS = "CA_CERTIFICATE = 'root.der'\n"


def of(name, settings=""):
    return verdict(board_files.load(name) + settings)


@pytest.mark.parametrize(
    ("name", "settings", "heap_bytes"),
    [
        ("esp32", "", 164_000),
        ("esp32", ONLINE, 112_000),
        ("esp32", "NTRIP = 'ntrip://localhost/base'", 112_000),  # boot.py must have joined
        ("esp32", "def REPORT_TO(message): pass", 164_000),
        ("esp32-s3", ONLINE, 128_000),
        ("pico-w", ONLINE, 192_000),
    ],
)
def test_wifi_takes_an_esp32s_heap(name, settings, heap_bytes):
    assert of(name, settings).heap_bytes == heap_bytes


@pytest.mark.parametrize("name", ["esp32", "esp32-s3", "esp32-c3", "pico-w"])
def test_with_reports_only_further_pages_and_protocols_go(name):
    found = of(name, ONLINE)
    assert found.lost == []
    assert {"display", "log", "reports", "position page"}.isdisjoint(found.left_out)
    assert "console" not in found.left_out or name == "esp32"
    assert found.used_bytes < found.heap_bytes


def test_without_a_display_the_original_esp32_has_its_console():
    assert {"button", "console"}.isdisjoint(of("esp32", ONLINE + "DISPLAY = None").left_out)


def test_what_is_asked_for_and_cannot_fit_is_lost():
    assert of("esp32", ONLINE + "FENCES = {}").lost
    assert "TLS" in of("esp32", ONLINE + TLS).lost


def test_pages_make_way_for_tls():
    plain, secure = of("pico-w", ONLINE), of("pico-w", ONLINE + TLS)
    assert secure.lost == []
    assert len(secure.left_out) > len(plain.left_out)
    assert secure.heap_bytes - secure.used_bytes >= 40_000


def test_settings_that_only_the_board_can_work_out_are_taken_to_be_on():
    worked_out = of("pico", "FENCES, PAGES, PROTOCOLS = dict(), list(), list()")
    assert worked_out.used_bytes > of("pico").used_bytes


def test_a_function_asks_for_its_part_too():
    assert of("pico", "def REPORT_TO(message): pass").used_bytes > of("pico").used_bytes + 10_000


def test_only_a_board_file_that_names_no_build_has_no_verdict():
    assert [name for name in BUILDS if not verdict("", name)] == []
    assert verdict("UART = 0") is None


@pytest.mark.parametrize(
    ("name", "display_fits", "fences_fit"),
    [
        ("pico-w", True, True),
        ("tbeam", True, True),
        ("esp32-s3", True, False),
        ("esp32-c3", True, False),
        ("esp32", False, False),
    ],
)
def test_what_the_manual_says_fits_a_tracker_on_a_battery(name, display_fits, fences_fit):
    sleepy, fence = "SLEEP_S = 600\n", "FENCES = {'yard': ('44', '-121', 50)}\n"
    assert not of(name, sleepy + ONLINE + "DISPLAY = None\n").lost
    assert (not of(name, sleepy + ONLINE).lost) == display_fits
    assert (not of(name, sleepy + ONLINE + fence).lost) == fences_fit
    assert not of(name, sleepy + fence).lost
