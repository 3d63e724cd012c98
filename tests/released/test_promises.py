"""Programs and files from the released version keep working."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from geofix_host.deploy import profiles
from geofix_host.formats import tracklog
from support import ROOT

HERE = Path(__file__).parent


@pytest.mark.emulator("emu:rv32")
def test_every_released_name_flag_column_and_field_is_still_there():
    printed = subprocess.check_output([sys.executable, HERE / "surface.py"], timeout=300)
    ordered, unordered = json.loads(printed)
    was_ordered, was_unordered = json.loads((HERE / "surface.json").read_text())
    for name, items in was_ordered.items():
        now = ordered[name][: len(items)]
        # An argument may gain a default, and a new one must have one.
        assert [
            a if "=" in b else a.partition("=")[0] for a, b in zip(now, items, strict=True)
        ] == items
        if name.startswith(("geofix", "board.")):
            assert all("=" in new for new in ordered[name][len(items) :]), name
    for name, items in was_unordered.items():
        assert set(items) <= set(unordered[name]), name


def test_a_released_log_and_the_columns_of_its_download():
    log = tracklog.parse([(ROOT / "tests/cases/log-version-1.gfx").read_bytes()])
    assert (log.damaged_bytes, log.records[0]["lat_e9"]) == (0, 44_000_000_117)
    released = ["time", "msl_m", "speed_m_s", "course_deg", "quality", "satellites", "hdop"]
    assert tracklog.as_table(log.records).carried_names == released


def test_a_released_board_file_with_every_setting(capsys):
    assert "WAYPOINT" in profiles.load(str(HERE / "board_file.py"))
    assert capsys.readouterr().err == ""
