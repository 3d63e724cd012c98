"""mpy-cross's results, kept on disk from one process to the next."""

import shutil
import subprocess
from unittest import mock

import mpy_cross
import pytest

from geofix_host.compiler import build
from geofix_host.downloads import cache

USUAL = {"source": "def f(): return 1", "name": "a.py", "architecture": "armv6m", "native": True}


def compiled(**changes):
    """As a new process would do it, with nothing in memory."""
    return build.compile_source.__wrapped__(**USUAL | changes)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOFIX_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache/compiled"


@pytest.fixture
def runs():
    with mock.patch.object(subprocess, "run", wraps=subprocess.run) as run:
        yield run


def test_a_file_is_compiled_once(runs):
    assert compiled() == compiled()
    assert runs.call_count == 1


@pytest.mark.parametrize(
    "change",
    [
        {"source": "def f(): return 2"},
        {"name": "b.py"},
        {"architecture": "xtensawin"},
        {"native": False},
    ],
    ids=str,
)
def test_each_input_counts_even_in_one_slot(monkeypatch, folder, change):
    monkeypatch.setattr(cache, "_SLOTS", 1)
    assert compiled() != compiled(**change)
    assert len(list(folder.iterdir())) == 1


def test_another_compiler_compiles_again(tmp_path, monkeypatch, runs):
    compiled()
    other = shutil.copy(mpy_cross.mpy_cross, tmp_path)
    with open(other, "ab") as program:
        program.write(b"another version")
    monkeypatch.setattr(mpy_cross, "mpy_cross", other)
    compiled()
    assert runs.call_count == 2


def test_a_write_cut_off_anywhere_is_mended(folder):
    right = compiled()
    (slot,) = folder.iterdir()
    whole = slot.read_bytes()
    for length in (0, 10, 32, len(whole) - 1):
        slot.write_bytes(whole[:length])
        assert (compiled(), slot.read_bytes()) == (right, whole)


def test_a_cache_that_cannot_be_written_costs_only_time(folder):
    folder.parent.write_text("a file, which stops even root from making the folder")
    assert compiled().startswith(b"M\x06")
