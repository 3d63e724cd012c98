import functools
import http.server
import signal
import threading

import pytest
from hypothesis import settings

from emulation import needs
from geofix_host.emulators import pico_parts
from geofix_host.emulators.pico import Pico
from skips import NO_CAPTURES
from support import CAPTURES

pytest_plugins = ["board_pairs", "pytester", "skips", "unix_port"]

settings.register_profile("quick", derandomize=True, database=None, deadline=None, max_examples=150)
settings.load_profile("quick")
# A background job ignores Ctrl-C, and nohup a hang-up. The commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """A test with a time limit of its own takes minutes. Started last, it would run on alone."""
    items.sort(key=lambda item: not item.get_closest_marker("timeout"))


@pytest.fixture(autouse=True, scope="session")
def _options_stay_with_this_run():
    """Some tests start a pytest of their own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTEST_ADDOPTS", raising=False)
        yield


@pytest.fixture(autouse=True)
def _emulators_that_the_test_needs(request):
    """Those of its `emulator` marks; else its port; else, under tests/target, the Pico."""
    given = (getattr(request.node, "callspec", None) and request.node.callspec.params) or {}
    ports = [port for mark in request.node.iter_markers("emulator") for port in mark.args]
    ports += [given[name] for name in ("geofix_port", "port") if name in given]
    for port in ports or ["emu:pico"] * (request.path.parent.name == "target"):
        needs(port)


@pytest.fixture
def captures():
    if not CAPTURES:
        pytest.skip(NO_CAPTURES)
    return CAPTURES


@pytest.fixture
def bare_pico():
    needs("emu:pico")
    with Pico(pico_parts.firmware().flash({})) as pico:
        yield pico


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A loopback web server for the files in `site.folder`, which firmware is fetched from."""
    folder = tmp_path / "site"
    folder.mkdir()
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        server.folder, server.url = folder, f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("GEOFIX_FIRMWARE_URL", server.url)
        yield server
        server.shutdown()
