import struct
import subprocess
import sys
import zipfile
from contextlib import closing

import pytest

from geofix_host import bench
from geofix_host.deploy import build, install, known_answers, profiles
from geofix_host.emulators import debian_build, pico_parts
from geofix_host.emulators.pico import Pico
from geofix_host.errors import BoardError, GeofixError
from geofix_host.link.board import Board
from geofix_host.link.connect import connect, pico_flash
from support import ROOT, geofix, tool

USERS_MAIN = b"import time\nwhile True: time.sleep(1)\n"
FILL_THE_DISK = """
import os
block, _, _, free = os.statvfs("/")[:4]
with open("/big", "wb") as file:
    for _ in range((block * free * 98 // 100 - 20000) // 1000):
        file.write(bytes(1000))
"""


def connected(pico):
    return closing(Board("emu:pico", pico.url))


@pytest.fixture
def deployed():
    with Pico(pico_flash()) as pico, connected(pico) as board:
        board.pico = pico
        yield board


def test_an_upgrade_keeps_main_and_survives_a_pulled_cable(deployed):
    deployed.write_file("/main.py", USERS_MAIN)
    deployed.write_file("/lib/geofix/halley.py", "stale = True")
    deployed.write_file("/lib/geofix/local.mpy", "an older version")
    start = len(deployed.pico.flash_writes)
    done = install.deploy(deployed, profile=profiles.load("pico"))
    assert (done.written, done.backups) == (3, {"/main.py": "/main_backup1.py"})
    assert "halley.py" not in deployed.call("os.listdir", "/lib/geofix")
    end = len(deployed.pico.flash_writes)
    for cut in (start + 3, end - 2):
        with Pico(deployed.pico.flash(cut)) as pico:
            assert geofix("deploy", "--port", pico.url, "--board", "pico").exit_code == 0
            with connected(pico) as board:  # which interrupts the tracker
                assert board.read_file("/main_backup1.py") == USERS_MAIN
                assert b"geofix.tracker" in board.read_file("/main.py")
                assert not [
                    p for p in board.helper("files", "walk", "") if "-new" in p or "backup2" in p
                ]


def test_a_full_flash_leaves_the_old_version(monkeypatch):
    whole = build.library
    newer = {"halley.mpy": b"new", "zz.mpy": bytes(60_000)}
    with connect("emu:rv32") as board:  # whose disk is far quicker to fill
        board.run(FILL_THE_DISK)
        monkeypatch.setattr(build, "library", lambda *args: whole(*args) | newer)
        with pytest.raises(GeofixError, match="flash is full: free about"):
            install.deploy(board)
        assert board.call("geofix.ecef2geodetic", 0, 0, 7e6)[0] == 90


def test_wrong_native_code_gives_way_to_the_twin(deployed, monkeypatch, capsys):
    whole = build.library

    def miscompiled(architecture, *rest):
        files = whole(architecture, *rest)
        if architecture:
            right, wrong = (struct.pack("<i", a_cm) for a_cm in (637_813_700, 637_813_701))
            assert right in files["precise/__init__.mpy"]
            files["precise/__init__.mpy"] = files["precise/__init__.mpy"].replace(right, wrong)
        return files

    monkeypatch.setattr(build, "library", miscompiled)
    assert install.deploy(deployed).architecture is None
    assert "plain twin" in capsys.readouterr().err
    assert deployed.read_file("/lib/geofix/precise/__init__.mpy")[2] == 0


def test_another_boards_pins(deployed):
    with pytest.raises(GeofixError, match="does not suit"):
        install.deploy(deployed, profile=profiles.load("esp32"))
    assert "main.py" not in deployed.call("os.listdir", "/")


def test_files_compiled_for_other_firmware(deployed):
    other = build.library("xtensawin", [], 10 << 10 | 0x306)
    deployed.write_file("/lib/geofix/__init__.py", other["__init__.py"])
    with pytest.raises(BoardError, match="run `geofix deploy` again"):
        deployed.run("import geofix.precise")


def test_firmware_too_old(bare_pico):
    with connected(bare_pico) as board:
        board.run = lambda code: "micropython 1 17 0"
        with pytest.raises(GeofixError, match="1.19 or later.*esptool"):
            board._require_recent_firmware()


def test_the_release_bundle(bare_pico, tmp_path):
    with (
        zipfile.ZipFile(tool("release").bundle("armv6m", tmp_path)) as bundle,
        connected(bare_pico) as board,
    ):
        for name in bundle.namelist():
            if name.startswith("lib/") and "/methods/" not in name:
                board.write_file("/" + name, bundle.read(name))
        assert known_answers.check(board, "/lib/geofix") is None


def test_mip(bare_pico):
    command = [
        sys.executable,
        "-m",
        "mpremote",
        "connect",
        bare_pico.url,
        "mip",
        "install",
        "package.json",
    ]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True, timeout=400)
    with connected(bare_pico) as board:
        assert known_answers.check(board, "/lib/geofix") is None


@pytest.mark.slow
def test_freezing(tmp_path):
    image = debian_build.build_pico(tmp_path, ROOT / "manifest.py").read_bytes()
    with Pico(image.ljust(pico_parts.FLASH_BYTES, b"\xff")) as pico, connected(pico) as board:
        assert bench.decoder_ram(board, known_answers.STREAM)[1] < 12_000
        assert known_answers.check(board, ".frozen/geofix") is None
