import json
import os
import re
import shutil
import subprocess
import sys
from functools import partial

import pytest

from geofix_host.compiler import build
from geofix_host.errors import GeofixError
from geofix_host.micropython import littlefs
from support import ROOT, tool

BLOCK_KB, PICO_W_KB = 4, 848
USERS_TEST = """
def test_it(board):
    assert board.call("geofix.ecef2geodetic", 6378137.0, 0.0, 0.0)[:2] == (0, 0)
"""
USERS_PROGRAM = """
from geofix.receiver import Reader, open_uart

if fix := Reader(open_uart()).wait(1000):
    print(*fix.degrees(), fix.latitude, fix.lattitude)
"""


@pytest.mark.parametrize(
    ("cpu", "number"), [("armv6m", 4), ("armv7emsp", 7), ("xtensawin", 10), ("rv32imc", 11)]
)
def test_the_board_code_compiles(cpu, number):
    files = build.library(cpu, build.PARTS)
    assert files["_core/_kernel_viper.mpy"][2] >> 2 == files["halley.mpy"][2] >> 2 == number
    for example in (ROOT / "firmware/examples").glob("*.py"):
        assert build.compile_source(example.read_text(), example.name, cpu)


@pytest.mark.parametrize("package", ["package.json", "conversions.json"])
def test_a_mip_package_is_current(package):
    assert (ROOT / package).read_text() == tool("release").mip_packages()[package], "make release"


def fits(package, flash_kb):
    urls = json.loads((ROOT / package).read_text())["urls"]
    files = {f"/lib/{name}": (ROOT / origin).read_bytes() for name, origin in urls}
    try:
        littlefs.image(files, BLOCK_KB * 1024, round(flash_kb / BLOCK_KB))
    except GeofixError:
        return False
    return True


@pytest.mark.parametrize(
    ("package", "page", "fits_a_pico_w"),
    [("conversions.json", "api.md", True), ("package.json", "wiring.md", False)],
)
def test_the_stated_flash_of_a_mip_package(package, page, fits_a_pico_w):
    (stated_kb,) = re.findall(r"about (\d+) kB of flash", (ROOT / "docs" / page).read_text())
    assert fits(package, int(stated_kb) * 1.05)
    assert not fits(package, int(stated_kb) * 0.95)
    assert fits(package, PICO_W_KB) == fits_a_pico_w


def run_in(folder, environment, *command):
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def try_as_a_user(folder, requirement, environment):
    run = partial(run_in, folder, environment)
    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "--quiet", "--no-compile", requirement, "pytest")
    assert "pass" in run("venv/bin/geofix", "compare", "--port", "emu:m33")
    assert "armv7emsp" in run("venv/bin/geofix", "deploy", "--port", "emu:m33")
    assert "┌─" in run("venv/bin/geofix", "emulate", "--board", "pico-l76b", "--seconds", "2")
    (folder / "test_mine.py").write_text(USERS_TEST)
    shutil.copytree(ROOT / "examples/outage_alarm", folder / "project")
    assert "3 passed" in run("venv/bin/pytest", "test_mine.py", "project")
    assert "lat_deg" in run("venv/bin/geofix", "convert", "--geoid", "--", "project/route.gpx")
    (folder / "typo.py").write_text(USERS_PROGRAM)
    mypy = [sys.executable, "-m", "mypy", "--python-executable", "venv/bin/python", "typo.py"]
    found = subprocess.run(mypy, cwd=folder, capture_output=True, text=True, timeout=120).stdout
    assert re.findall(r'error: (.*?) has no attribute "(\w+)"', found) == [('"Fix"', "lattitude")]
    assert "Found 1 error" in found


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    command = [sys.executable, "-m", "build", "-o", folder, ROOT]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return str(next(folder.glob("*.whl")))


@pytest.mark.slow
@pytest.mark.emulator("emu:pico", "emu:m33")
def test_the_wheel(tmp_path, wheel):
    try_as_a_user(tmp_path, wheel, os.environ)


@pytest.mark.slow
def test_the_wheel_gets_a_unix_port_for_the_field(tmp_path, wheel):
    """Two workers want it at once, on a machine with no other program."""
    ours = ("GEOFIX_MICROPYTHON", "PYTHONPATH")
    environment = {name: value for name, value in os.environ.items() if name not in ours}
    environment |= {"GEOFIX_CACHE": str(tmp_path / "cache"), "PATH": str(tmp_path / "venv/bin")}
    run = partial(run_in, tmp_path, environment)
    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "--quiet", "--no-compile", f"{wheel}[test]", "pytest-xdist")
    shutil.copytree(ROOT / "examples/bike_alarm", tmp_path / "project")
    assert "3 passed" in run("venv/bin/pytest", "-n", "2", "project")
    assert len(list(tmp_path.glob("cache/*/bin/micropython"))) == 1


@pytest.mark.slow
@pytest.mark.timeout(1200)
def test_a_git_url_with_an_empty_cache(tmp_path):
    try_as_a_user(
        tmp_path, f"git+{ROOT.as_uri()}", os.environ | {"GEOFIX_CACHE": str(tmp_path / "cache")}
    )
