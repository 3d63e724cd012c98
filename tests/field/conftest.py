from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from geofix_host.positions import tracklog
from support import geofix


@pytest.fixture
def download(field, monkeypatch):
    """Stops the tracker, and runs `geofix download` on what is on its flash."""

    def log_files(*_):
        field.stop()
        files = field.files()
        return {path: files[path] for path in tracklog.files_among(files)}

    erased = []
    board = nullcontext(SimpleNamespace(port="the board", remote=lambda _: erased.extend))
    monkeypatch.setattr("geofix_host.testing.connect.connect", lambda _: board)
    monkeypatch.setattr("geofix_host.live.download.fetch_log", log_files)

    def run(*flags):
        return geofix("download", "--port", "any", *flags)

    run.erased = erased
    return run
