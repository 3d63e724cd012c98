"""docs/formats.md, held to the files that geofix writes."""

import hashlib
import json
import re
import struct
import zlib

from geofix import geoid, precise
from geofix_host.checks import baselines
from geofix_host.deploy import contents, manifest
from geofix_host.positions import tracklog
from support import ROOT

PAGE = (ROOT / "docs/formats.md").read_text()
BOARD_FILE = """\
UART, TX, RX = 0, 0, 1
WIFI, REPORT_TO, DEVICE_ID = ("home", "secret"), "http://example.org:5055", "bike"
FENCES = {"yard": ("44.0687", "-121.3127", 50)}
WAYPOINTS = [("44.0731", "-121.3150", "Pond")]
REMEMBER, SLEEP_S = True, 600
"""


def section(title):
    return PAGE.partition(f"\n## {title}\n")[2].partition("\n## ")[0]


def keys_under(title):
    return set(re.findall(r"^\| `(\w+)` \|", section(title), re.MULTILINE))


def example(name):
    return re.search(rf"<!-- example {name} -->\n```\w*\n(.*)\n```", PAGE)[1]


def test_a_trackers_queue_and_state(field):
    field.network.down()
    field.start(BOARD_FILE).receiver.play((44.0687, -121.3127, 1108.75))
    field.sleep(10)
    field.run("tracker.mark('Gate')")
    field.stop()
    files = field.files()
    assert all(f"| `/{path.split('/')[1]}` |" in PAGE for path in files)

    (queued,) = [path for path in files if re.fullmatch(r"/geofix_reports/1-0\.[0-9a-f]{6}", path)]
    assert files[queued].decode().splitlines()[-1] == example("report")

    state = json.loads(files["/geofix_state.json"])
    assert {*state, "event"} == keys_under("The state file")
    lists = re.findall(r"^\d\. (.*)", section("The state file"), re.MULTILINE)
    for words, saved in zip(lists, state["fix"], strict=True):
        names = re.findall(r"`(\w+)`", words)
        if names != ["date", "time_ms"]:  # which alone has changed since the save
            values = ", ".join(f"tracker.fix.{name}" for name in names)
            assert field.run(f"list(({values}))") == saved


def test_an_event():
    payload = bytes.fromhex(example("block"))[5:-4] + example("event").encode()
    block = b"GE\1" + struct.pack("<H", len(payload)) + payload
    (event,) = tracklog.parse([block + struct.pack("<I", zlib.crc32(block))]).records
    told = {"event": "mark", "name": "Gate", "accuracy_mm": 15, "vertical_accuracy_mm": 21}
    told |= {"correction_age_ms": 1500, "count": 30, "spread_mm": 12}
    assert event.items() > told.items()


def test_the_last_line_of_a_deployed_file():
    for data in contents.startup_files(BOARD_FILE).values():
        above, _, digits = data.partition(b"# Deployed by geofix ")
        assert digits.decode() == hashlib.sha256(above).hexdigest()[:12] + "\n"


def test_installed_json():
    record = json.loads(manifest.write(None, False, manifest.fingerprints({"/mine.py": b"abc"})))
    assert set(record) == keys_under("installed.json")
    assert record["files"] == {"/mine.py": "ba7816bf8f01"}  # FIPS 180's example of SHA-256


def test_a_geoid_file(tmp_path):
    degree = round(1 / 4e-7)
    header = struct.pack("<4i2H2i", 44 * degree, -122 * degree, degree, 2 * degree, 2, 3, 10, -500)
    (tmp_path / "geoid.bin").write_bytes(b"GFG1" + header + struct.pack("<6h", 1, 2, 3, 4, -5, 6))
    model = geoid.Model(str(tmp_path / "geoid.bin"))
    assert model.separation_mm(precise.llh_from_text("45", "-120")) == -5 * 10 - 500


def test_timing_baselines(tmp_path):
    (tmp_path / "report.json").write_text(example("timings"))
    ((name, row),) = baselines.read(tmp_path / "report.json").items()
    assert row == baselines.read(ROOT / "tests/released/pytest_report_e528884.json")[name]
    named_by = re.findall(r"^\| `(\w+)` .* named by its `(\w+)`", PAGE, re.MULTILINE)
    report = {key: [{field: key}] for key, field in named_by}
    assert set(baselines.by_name(report)) == {"methods", "arrays", "decoder", "geometry"}
