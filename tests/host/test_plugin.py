import json
import re
import subprocess
import sys

import pytest

USERS_TESTS = """
def test_raises(board):
    board.write_file("/mine.py", "def broken():\\n    return 1 // 0\\n")
    board.call("mine.broken")

def test_hangs(board):
    board.run("import micropython\\nmicropython.kbd_intr(-1)\\nwhile True: pass"
              if board.pico else "while True: pass", timeout=1)

def test_afterwards(board):
    assert board.call("geofix.ecef2geodetic", 6378137.0, 0.0, 0.0)[:2] == (0, 0)
"""
PLAIN_TESTS = """
import sys, pytest

@pytest.fixture
def board():
    return "chess"

def test_own_fixture(board):
    assert board == "chess"
    assert "geofix_host.pytest_plugin" in sys.modules
    assert not {"geofix", "serial", "mpremote", "rich", "littlefs"} & set(sys.modules)
"""


def run_pytest(folder, tests, *flags):
    (folder / "test_mine.py").write_text(tests)
    command = [sys.executable, "-m", "pytest", "-v", *flags]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300).stdout


@pytest.mark.slow
@pytest.mark.emulator("emu:pico", "emu:rv32")
def test_errors_and_hangs_on_two_boards(tmp_path):
    output = run_pytest(
        tmp_path, USERS_TESTS, "--geofix-port", "emu:pico", "--geofix-port", "emu:rv32"
    )
    assert "4 failed, 2 passed" in output
    assert "test_afterwards[emu:pico] PASSED" in output
    assert "test_afterwards[emu:rv32] PASSED" in output
    assert 'mine.py", line 2, in broken' in output
    assert "did not finish in 1 s" in output


def test_other_tests_pay_nothing(tmp_path):
    assert "1 passed" in run_pytest(tmp_path, PLAIN_TESTS)


@pytest.mark.emulator("emu:rv32")
def test_a_baseline_without_the_figure_fails(tmp_path):
    key = "test_mine.py::test_{0}[emu:rv32] {0}".format
    timings = {key("abs"): {"median_instructions": 10**6}, key("hex"): {"median_us": 9}}
    (tmp_path / "old.json").write_text(json.dumps({"timings": timings}))
    timed = "".join(f"def test_{n}(board): board.time('{n}', 1)\n" for n in ("abs", "hex", "oct"))
    output = run_pytest(tmp_path, timed, "--geofix-port=emu:rv32", "--geofix-baseline=old.json")
    assert "2 failed, 1 passed" in output
    assert set(re.findall(r"old.json has no figure to compare (\w+) w", output)) == {"hex", "oct"}
