import signal

import pytest
from hypothesis import settings

from geofix_host.emulators import pico_parts
from geofix_host.emulators.pico import Pico
from support import CAPTURES

settings.register_profile("quick", derandomize=True, database=None, deadline=None, max_examples=150)
settings.load_profile("quick")
# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_itemcollected(item):
    if "board" in item.fixturenames:
        item.add_marker("on_board")


@pytest.fixture
def captures():
    if not CAPTURES:
        pytest.skip("GEOFIX_CAPTURES does not name a folder of receiver captures")
    return CAPTURES


@pytest.fixture
def bare_pico():
    with Pico(pico_parts.blank_flash()) as pico:
        yield pico
