"""compare and bench from end to end, on emulators of their own."""

import json
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import serial

from emulation import QEMU_PORTS, pico_flash
from fake_receiver import FakeReceiver
from geofix_host.emulators.pico import Pico
from geofix_host.link.board import Board
from support import geofix, start_geofix, wait_until

NZ = "ublox-f9p-hpposecef-nz.ubx"


@pytest.fixture
def pico():
    with Pico(pico_flash()) as running:
        yield running


def replace_newton(pico, body):
    with closing(Board("emu:pico", pico.url)) as board:
        source = f"import geofix.halley, machine\ndef ecef2geodetic(x, y, z):\n {body}\n"
        rest = "from geofix.halley import ARITHMETIC, ecef2geodetic_many\n"
        board.write_file("/lib/geofix/newton.py", source + rest)


@pytest.mark.slow
def test_a_real_capture_from_a_file_and_a_terminal(captures, tmp_path, pico):
    from_file = geofix("compare", captures / NZ, "--json")
    assert "using the emulated Pico" in from_file.stderr
    with FakeReceiver(tmp_path / "gps", [(captures / NZ).read_bytes()]) as port:
        flags = ("--count", 29, "--method", "precise", "--port", pico.url, "--json")
        live = geofix("compare", port, *flags)
    reports = [json.loads(result.stdout) for result in (from_file, live)]
    assert (from_file.exit_code, live.exit_code, reports[0]["positions"]) == (0, 0, 29)
    assert reports[0]["methods"][:1] == reports[1]["methods"]
    assert pico.flash() == pico_flash()


@pytest.mark.parametrize("port", QEMU_PORTS)
def test_qemu(port):
    methods, passes = ("all", 31) if port == "emu:m33" else ("precise,halley", 3)
    result = geofix("compare", "--port", port, "--method", methods)
    assert (result.exit_code, result.stdout.count("pass")) == (0, passes)
    assert "simulated" in result.stderr
    ranking = geofix("bench", "--port", port, "--method", "precise").stdout
    assert "has no clock" in ranking
    assert "counted instructions" in ranking


@pytest.mark.slow
def test_decode():
    result = geofix("compare", "--decode", "--json")
    assert (result.exit_code, json.loads(result.stdout)["board_valid"]) == (0, 30)


@pytest.mark.slow
def test_bench(tmp_path):
    result = geofix("bench", "--method", "precise,newton", "--json", "--plot", tmp_path / "b.svg")
    baseline, precise, newton = json.loads(result.stdout)["methods"]
    assert newton["ratio"] == newton["median_us"] / baseline["median_us"]
    assert precise["worst_m"] < 1e-3 < newton["worst_m"] < baseline["worst_m"]
    assert "newton" in (tmp_path / "b.svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("return geofix.halley.ecef2geodetic(x, y, z + 9)", 1, "FAIL"),
        ("return (float('nan'),) * 3", 1, "unanswered"),
        ("print('hello'); return 0, 0, 0", 2, "printed something unexpected"),
        ("return bytearray(10**6)", 2, "ran out of memory"),
        ("machine.reset()", 2, "lost the board"),
    ],
)
def test_a_faulty_board(pico, body, status, message):
    replace_newton(pico, body)
    table = "lat,lon,h\n45,7,300\n"
    result = geofix("compare", "-", "--port", pico.url, "--method", "newton", stdin=table)
    assert result.exit_code == status
    assert message in result.output


@pytest.mark.slow
def test_a_board_that_vanishes(pico):
    with start_geofix("compare", "--port", pico.url) as process:
        next(line for line in process.stderr if "Converting" in line)
        pico.close()
        assert "lost the board" in process.communicate(timeout=60)[1]
    assert process.returncode == 2


def test_ctrl_c_leaves_raw_mode(pico):
    with start_geofix("compare", "--port", pico.url) as process:
        next(line for line in process.stderr if "Converting" in line)
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60), process.returncode) == (("", ""), 130)
    pico.run(0.5)
    with serial.serial_for_url(pico.url, timeout=20) as line:
        line.write(b"6 * 7\r")
        assert line.read_until(b"42\r\n>>> ").endswith(b"42\r\n>>> ")


def test_emulate_serves_mpremote_and_leaves_nothing_running():
    with start_geofix("emulate") as process:
        url = process.stdout.readline().strip()
        code = "import geofix; print(geofix.ecef2geodetic(0, 0, -7e6)[0])"
        command = [sys.executable, "-m", "mpremote", "connect", url, "exec", code]
        answer = subprocess.run(command, capture_output=True, text=True, timeout=60).stdout
        (node,) = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=30)[1]
    assert answer.strip() == "-90.0"
    wait_until(lambda: not Path("/proc", node).exists(), 5)
