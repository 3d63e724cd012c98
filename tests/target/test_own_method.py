"""--method mine.py, and the report that `compare` leaves."""

import json
import re
import shlex
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
from PIL import Image

import geofix as library
from emulation import connected, started
from fake_receiver import FakeReceiver
from geofix_host.checks import own_method
from geofix_host.deploy.contents import deployed_files
from geofix_host.downloads.cache import cache_root
from geofix_host.emulators.table import EMULATORS
from skips import skip_without
from support import ROOT, geofix, gga, rmc, slow

EXAMPLE = ROOT / "examples/own_method"
WORKFLOW = EXAMPLE / ".github/workflows/geofix.yml"
SOURCE = (EXAMPLE / "mine.py").read_text()
PLACES = [(46.5123457, 7.9876543, 1234.6), (-33.9, 151.2, 20), (10, 20, 400_000)]
TABLE = "lat,lon,h\n" + "".join(f"{lat},{lon},{h}\n" for lat, lon, h in PLACES)
pytestmark = pytest.mark.emulator("emu:m33")


@pytest.fixture
def mine(tmp_path):
    def write(source=SOURCE, name="mine.py", **how):
        (tmp_path / name).write_text(source, **how)
        return tmp_path / name

    return write


def compare(method, *flags, port="emu:m33"):
    return geofix("compare", "-", "--port", port, "--method", method, *flags, stdin=TABLE)


def in_the_south(statement):
    return SOURCE.replace("    p = sqrt", f"    if z < 0:\n        {statement}\n    p = sqrt")


def test_the_report(mine, tmp_path):
    folder = tmp_path / "new" / "report"
    result = compare(f"halley,{mine(name='a|b<c>.py')}", "--report", folder)
    assert result.exit_code == 0
    assert "3-D error on emulated" in result.stdout
    assert "at the same positions" in result.stdout
    report = json.loads((folder / "report.json").read_text())
    assert report["geofix"] == {"host": library.__version__, "board": library.__version__}
    assert (report["board"]["firmware"], report["input"]) == (
        "MicroPython 1.25.0",
        "standard input",
    )
    kinds = {row["method"]: row["arithmetic"] for row in report["times"]}
    assert kinds == {"baseline": "bytecode", "halley": "fpu", "a|b<c>.py": "python"}
    assert all(row["median_instructions"] > 1000 for row in report["times"])
    to_ecef = pyproj.Transformer.from_crs("EPSG:4979", "EPSG:4978")
    for place, row in zip(PLACES, report["answers"], strict=True):
        assert row["reference"]["ecef"] == pytest.approx(to_ecef.transform(*place), abs=1e-3)
        answer = row["methods"]["halley"]
        apart = np.subtract(to_ecef.transform(*answer["llh"]), row["reference"]["ecef"])
        assert answer["error_m"] == pytest.approx(np.linalg.norm(apart), abs=1e-3)
    assert [bool(row["methods"]["a|b<c>.py"]) for row in report["answers"]] == [True, True, False]
    page, junit = (folder / "report.md").read_text(), (folder / "junit.xml").read_text()
    assert r"| a\|b\<c\>.py | python | 2 |" in page
    assert "](report.png)" in page
    assert Image.open(folder / "report.png").width > 500
    names = [case.get("name") for case in ElementTree.fromstring(junit).iter("testcase")]
    assert names == ["halley", "a|b<c>.py", "halley-many"]
    for text in (page, junit):
        assert all(fact in text for fact in (report["date"], "Cortex-M33", "1.25.0"))
        assert not re.search(r"46\.51|33\.9", text), "it is for a pull request"


def test_a_live_receiver_is_read_once_and_a_failure_is_in_every_file(mine, tmp_path):
    epochs = [rmc(f"12000{n}.00") + gga(clock=f"12000{n}.00") for n in range(6)]
    strict = mine(SOURCE.replace("BOUND_M = 4", "BOUND_M = 0.001"))
    with FakeReceiver(tmp_path / "gps", epochs) as receiver:
        flags = ("--count", 3, "--baud", 9600, "--port", "emu:m33", "--report", tmp_path)
        result = geofix("compare", receiver, "--method", strict, *flags)
    report = json.loads((tmp_path / "report.json").read_text())
    assert (result.exit_code, report["passed"], len(report["answers"])) == (1, False, 3)
    assert (tmp_path / "report.md").read_text().startswith("# geofix compare: FAIL")
    suite = ElementTree.parse(tmp_path / "junit.xml").find("testsuite")
    assert suite.get("failures") == "1"
    assert "3 over the bound" in suite.find("testcase/failure").get("message")


def test_the_decoders_report(tmp_path):
    flags = ("--decode", "--port", "emu:m33", "--report", tmp_path)
    assert geofix("compare", "-", *flags, stdin=rmc() + gga()).exit_code == 0
    assert "the host finds 1 valid" in (tmp_path / "report.md").read_text()
    assert ElementTree.parse(tmp_path / "junit.xml").find("testsuite").get("tests") == "1"


def test_with_no_bound_the_error_is_only_reported(mine, tmp_path):
    in_radians = SOURCE.replace("BOUND_M = 4", "").replace("degrees(lat)", "lat")
    result = compare(mine(in_radians), "--report", tmp_path)
    assert result.exit_code == 0
    page = (tmp_path / "report.md").read_text()
    assert page.startswith("# geofix compare: pass, with no verdict on mine.py\n")
    assert "mine.py sets no BOUND_M" in result.stdout
    assert re.search(r"mine.py .* \d+ km .* no bound stated", result.stdout)


@pytest.mark.parametrize("command", ["compare", "bench", "accuracy"])
def test_a_method_that_is_never_tried_fails(mine, command):
    far = mine(SOURCE.replace("= -10_000", "= 5e7").replace("= 10_000", "= 6e7"))
    source = ["-"] * (command == "compare")
    result = geofix(command, *source, "--port", "emu:m33", "--method", f"halley,{far}", stdin=TABLE)
    assert (result.exit_code, "no position lies between" in result.output) == (1, True)


FAULTS = {
    "1 / 0": "it raised ZeroDivisionError",
    "sqrt(z)": "it raised ValueError",
    "return 0, float('nan'), 0": "NaN",
    "return 1.0, 2.0": "it gave (1.0, 2.0), and not three numbers",
    "return": "it gave None, and not three",
    "return 'a', 'b', 'c'": "and not three numbers",
    "return 151.2, -33.9, 20": "a latitude past 90",
    "print('here')": r"it printed 'here\n'",
    "while True: pass": "it did not finish in",
}


@pytest.mark.parametrize("statement", FAULTS)
def test_a_fault_is_told_with_its_point(mine, monkeypatch, statement):
    monkeypatch.setattr(own_method, "PATIENCE_S", 3 if "while" in statement else 10)
    result = compare(f"{mine(in_the_south(statement))},halley")
    assert result.exit_code == 1
    told = next(line for line in result.stdout.splitlines() if line.startswith("mine.py: it"))
    assert FAULTS[statement] in told
    assert "lat, lon, h = -33.9000000, 151.2000000, 20.0" in told
    assert re.search(r"halley +fpu .* pass", result.stdout)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero in line"),
        ("__import__('time').sleep(3)", "finish"),
    ],
)
def test_a_fault_on_cpython(mine, monkeypatch, statement, message):
    monkeypatch.setattr(own_method, "PATIENCE_S", 1)
    result = geofix("accuracy", "--method", mine(in_the_south(statement).replace("z < 0", "z > 0")))
    assert (result.exit_code, message in result.stderr, "x, y, z" in result.stderr) == (
        1,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def convert(x, y, z): pass", "must define ecef2geodetic"),
        ("def ecef2geodetic(:", "line 1"),
        ("import numpy\n" + SOURCE, "cannot import mine.py: it raised ImportError"),
        (SOURCE.replace("= 4", "= '4 m'"), "set BOUND_M by itself, to a plain number"),
        (SOURCE.replace("= -10_000", "= 20_000"), "LOWEST_M below HIGHEST_M"),
    ],
    ids=["no function", "syntax", "import", "bound", "domain"],
)
def test_a_file_that_cannot_be_used(mine, source, message):
    result = compare(mine(source))
    assert (result.exit_code, message in result.stderr) == (2, True), result.output


def test_what_it_prints_on_cpython_stays_out_of_the_json(mine):
    result = geofix("accuracy", "--method", mine(SOURCE + "print('here')\n"), "--json")
    assert json.loads(result.stdout)["methods"][0]["method"] == "mine.py"
    assert "here\n" in result.stderr


def test_a_file_as_windows_saves_it(mine):
    assert own_method.read(mine(encoding="utf-8-sig", newline="\r\n")) == own_method.read(mine())


def test_bench_and_accuracy(mine, tmp_path):
    flags = ("--port", "emu:m33", "--method", mine())
    first = geofix("bench", *flags, "--json", "--plot", tmp_path / "b.svg")
    (tmp_path / "before.json").write_text(first.stdout)
    assert "mine.py" in (tmp_path / "b.svg").read_text()
    assert geofix("bench", *flags, "--baseline", tmp_path / "before.json").exit_code == 0
    mine(SOURCE.replace("range(2)", "range(4)"))
    slower = geofix("bench", *flags, "--baseline", tmp_path / "before.json")
    assert (slower.exit_code, bool(re.search(r"mine.py is \d+% slower", slower.stderr))) == (
        1,
        True,
    )
    swept = geofix("accuracy", "--method", mine(), "--json", "--plot", tmp_path / "a.svg")
    (row,) = json.loads(swept.stdout)["methods"]
    assert (swept.exit_code, row["method"], row["near"]["distance_m"] < 0.1) == (0, "mine.py", True)
    assert "mine.py" in (tmp_path / "a.svg").read_text()


def test_a_baseline_holds_a_method_with_no_bound_to_its_error(mine, tmp_path):
    unbounded = SOURCE.replace("BOUND_M = 4", "")
    command = ("bench", "--port", "emu:m33", "--method", mine(unbounded), "--json")
    (tmp_path / "before.json").write_text(geofix(*command).stdout)
    mine(unbounded.replace("degrees(lat)", "lat"))
    result = geofix(*command, "--baseline", tmp_path / "before.json")
    assert (result.exit_code, json.loads(result.stdout)["passed"]) == (1, False)
    assert re.search(r"mine.py's worst error has grown from [\d.]+ m to \d+ km", result.stderr)


@pytest.mark.parametrize("port", ["emu:xtensa", "emu:rv32", slow("emu:pico")])
def test_it_runs_as_fast_as_our_own_python_and_leaves_no_file(mine, port):
    """The same function, as one of ours and as the user's."""
    ours = (ROOT / "firmware/geofix/methods/vermeille2002.py").read_text()
    copy = mine(ours + "ecef2geodetic = vermeille2002\n")
    files = deployed_files(EMULATORS[port].cpu.mpy, ["methods"])
    with started(port, files) as running:
        result = geofix(
            "bench", "--port", running.url, "--method", f"vermeille2002,{copy}", "--json"
        )
        with connected(running, port) as board:
            assert sorted(board.files_under("")) == sorted(files)
    _, builtin, own = (
        row["ratio"] or row["instruction_ratio"] for row in json.loads(result.stdout)["methods"]
    )
    assert own == pytest.approx(builtin, rel=0.1)


def test_the_workflow_passes_actionlint():
    prefix = cache_root() / "actionlint"
    if not (actionlint := shutil.which(prefix / "bin/actionlint") or shutil.which("actionlint")):
        install = f"micromamba create -y -p {shlex.quote(str(prefix))} -c conda-forge actionlint"
        skip_without("actionlint", install)
    done = subprocess.run([actionlint, WORKFLOW], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.parametrize("port", ["emu:m33", slow("emu:pico")])
def test_the_manuals_page(tmp_path, monkeypatch, port):
    page = (ROOT / "docs/own-ci.md").read_text()
    assert WORKFLOW.read_text() in page
    monkeypatch.chdir(shutil.copytree(EXAMPLE, tmp_path / "project"))
    lines = re.findall(r"^geofix (.*?)(?: > (\S+))?$", page, re.MULTILINE)
    assert len(lines) == 3
    for words, output in lines:
        result = geofix(*shlex.split(words), "--port", port)
        assert result.exit_code == 0, result.output
        if output:
            (tmp_path / "project" / output).write_text(result.stdout)
    assert lines[0][0] in WORKFLOW.read_text()
