"""The samples of docs/output.md against the real output, and the steps for uninstalling."""

import doctest
import re
import shlex
import subprocess
import sys

import pytest

from emulation import STAND_INS, connected, pico_uf2, started
from fake_receiver import FakeReceiver
from geofix_host.field.field import Field
from support import ROOT, geofix

PAGE = (ROOT / "docs/output.md").read_text()
SECTIONS = {text.split()[0]: text for text in PAGE.split("\n## ")[1:]}
on_a_board = pytest.mark.emulator("emu:m33")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plain(text, numbers_vary):
    text = re.sub(r"(?<![\w.])-?\d[\d.]*(e-\d+)?", "N", text) if numbers_vary else text
    lines = (" ".join(line.split()) for line in re.sub("─+", "─", text).strip().splitlines())
    return "\n".join(lines).replace(" ...", " …")  # only a whole line of dots stands for others


def check(command, shown_name="", real_name="", status=0):
    """Run the sample's commands, with the real name of a port or a folder for the one shown."""
    section = SECTIONS[command]
    runs = re.findall(r"^\$ geofix (.*?)(?: \| cat)?\n((?:(?!\$ |```).*\n)*)", section, re.M)
    assert command in runs[-1][0]
    for words, shown in runs:
        result = geofix(*[word.replace(shown_name, real_name) for word in shlex.split(words)])
        assert result.exit_code == status, result.output
        printed = result.output.replace(real_name, shown_name)
        texts = [plain(text, "<!-- the numbers vary -->" in section) for text in (shown, printed)]
        assert doctest.OutputChecker().check_output(*texts, doctest.ELLIPSIS), printed


@pytest.mark.parametrize("command", ["simulate", "convert", "accuracy", "methods"])
def test_on_the_computer(command):
    check(command)


@on_a_board
@pytest.mark.parametrize("command", ["compare", "bench"])
def test_on_an_emulator(command):
    check(command)


@pytest.mark.slow
@pytest.mark.emulator("emu:pico")
def test_emulate():
    check("emulate", "firmware/", f"{ROOT}/firmware/")


def test_monitor(tmp_path):
    with FakeReceiver(tmp_path / "port", [geofix("simulate", "--seconds", 5).stdout_bytes]) as port:
        check("monitor", "/dev/ttyUSB0", port)


@on_a_board
def test_download(micropython):
    with Field() as field:
        field.start("UART, TX, RX = 0, 0, 1\n").receiver.play()
        for name in ("Gate", "Pond"):
            field.sleep(30)
            field.run(f"tracker.mark({name!r})")
        field.stop()
        log = {path: data for path, data in field.files().items() if path.endswith(".gfx")}
    with started("emu:m33", log) as running:
        check("download", "/dev/ttyACM0", running.url)


@pytest.mark.emulator("emu:pico")  # for its firmware alone
def test_flash(tmp_path):
    (tmp_path / "micropython.uf2").write_bytes(pico_uf2())
    (tmp_path / "INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nModel: RP2\nBoard-ID: RPI-RP2\n")
    check("flash", "/media/RPI-RP2", str(tmp_path), status=2)


@pytest.mark.slow
@on_a_board
def test_deploy():
    with started("emu:m33", STAND_INS) as running:
        check("deploy", "/dev/ttyACM0", running.url)


@pytest.mark.slow
@on_a_board
def test_uninstalling_leaves_only_the_users_files():
    steps = (ROOT / "docs/installing.md").read_text().partition("<!-- uninstalling -->")[2]
    with started("emu:m33", STAND_INS) as running:
        assert geofix("deploy", "--board", "pico", "--lean", "--port", running.url).exit_code == 0
        for words in re.findall(r"^mpremote (.*)", steps.split("```")[1], re.M):
            command = [sys.executable, "-m", "mpremote", "connect", running.url, *words.split()]
            subprocess.run(command, check=True, timeout=120)
        with connected(running, "emu:m33") as board:
            assert {f"/{name}" for name in board.call("os.listdir", "/")} == {*STAND_INS, "/lib"}
            assert board.call("os.listdir", "/lib") == []
