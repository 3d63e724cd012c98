"""Routes on which geofix's own compiler plays no part: mip, freezing and other versions."""

import os
import subprocess
import sys

import pytest

from emulation import QEMU_PORTS, connected, started
from geofix_host.checks import bench, known_answers
from geofix_host.compiler import build
from geofix_host.downloads.cache import cache_root
from geofix_host.emulators import debian_build
from geofix_host.emulators.pico import Pico
from geofix_host.emulators.table import EMULATORS
from geofix_host.errors import BoardError
from geofix_host.formats import pico_firmware
from support import ROOT

TWINS = "__import__('sys').modules['geofix._source_install'].twins"
SOURCES = {f"/lib/geofix/{name}": text.encode() for name, text in build.sources([]).items()}
COMPILERS = ["1.23.0", "1.24.1", "1.25.0", "1.26.1", "1.27.0", "1.28.0", "1.29.0"]


@pytest.mark.slow
@pytest.mark.parametrize("port", ["emu:pico", *QEMU_PORTS])
def test_mip(port):
    with started(port, {}) as running:
        command = [sys.executable, "-m", "mpremote", "connect", running.url]
        command += ["mip", "install", "package.json"]
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True, timeout=500)
        with connected(running, port) as board:
            board.timeout = 300
            board.run("import geofix.precise, geofix.receiver")
            assert known_answers.check(board, "/lib/geofix") is None
            # MicroPython 1.25 miscompiles viper for the ESP32, and for no other CPU.
            assert bool(board.evaluate(TWINS)) == (port == "emu:xtensa")
            board.reset()
            arithmetic = {"emu:pico": "rom", "emu:m33": "fpu"}.get(port, "python")
            assert board.call("geofix.bowring.ARITHMETIC.strip") == arithmetic


@pytest.mark.emulator("emu:rv32")
def test_a_copy_that_is_wrong_even_as_the_twin_does_not_import():
    kernel = "/lib/geofix/_core/_kernel_viper.py"
    damaged = SOURCES | {kernel: SOURCES[kernel].replace(b"637813700", b"637813701")}
    with started("emu:rv32", damaged) as running, connected(running, "emu:rv32") as board:
        for _ in range(2):
            with pytest.raises(BoardError, match="_kernel_viper gives wrong answers"):
                board.run("from geofix.precise import ecef2geodetic")


def test_a_deployed_library_skips_the_check(board):
    if not board.emulated:
        pytest.skip("a real board may have been installed in another way")
    board.run("import sys, geofix.precise, geofix.receiver")
    assert "geofix._known_answers" not in board.evaluate("list(sys.modules)")


@pytest.mark.slow
def test_freezing(tmp_path):
    image = debian_build.build_pico(tmp_path, ROOT / "manifest.py").read_bytes()
    with Pico(pico_firmware.read(image, "").flash({})) as pico, connected(pico) as board:
        assert bench.decoder_ram(board, known_answers.STREAM)[1] < 20_000  # of 70,000 unfrozen
        assert known_answers.check(board, ".frozen/geofix") is None
        assert board.evaluate(TWINS) == []
        assert board.call("geofix.halley.ARITHMETIC.strip") == "rom"
        board.reset()
        board.run("import geofix._source_install as s\ns._trusted = False")
        assert known_answers.check(board, ".frozen/geofix") is None
        assert "geofix._core._kernel_viper" in board.evaluate(TWINS)


@pytest.mark.emulator("emu:xtensa")
def test_the_manifest_refuses_the_bad_compiler(tmp_path):
    source = cache_root() / "micropython-1.25-source"
    command = [sys.executable, source / "tools/makemanifest.py", "-o", tmp_path / "frozen.c"]
    command += ["-v", f"MPY_DIR={source}", "-v", f"PORT_DIR={source}", "-v", "MPY_LIB_DIR="]
    command += ["-b", tmp_path, "-f-march=xtensawin", ROOT / "manifest.py"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode
    assert "cannot be frozen for xtensawin by MicroPython 1.25" in done.stderr


@pytest.fixture(scope="module", params=COMPILERS)
def compiler(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mpy-cross")
    install = [sys.executable, "-m", "pip", "install", "-q", "--target", folder]
    subprocess.run([*install, f"mpy-cross=={request.param}.*"], check=True, timeout=300)
    (program,) = (path for path in folder.glob("mpy_cross/mpy-cross*") if os.access(path, os.X_OK))
    return request.param, program


@pytest.mark.slow
@pytest.mark.parametrize("port", ["emu:pico", *QEMU_PORTS])
def test_viper_as_each_version_compiles_it(port, compiler, tmp_path):
    """Each module's .mpy stands for what that version would make of the source on the board."""
    version, program = compiler
    cpu = EMULATORS[port].cpu.architecture
    if cpu == "rv32imc" and version < "1.26":
        pytest.skip("1.23 has no RV32 emitter, and PyPI's builds of 1.24 and 1.25 hang")
    files = {f"/lib/geofix/{name}": data for name, data in build.library(cpu, []).items()}
    for name, text in build.sources([]).items():
        if "\n@micropython.viper" in text:
            (tmp_path / "in.py").write_text(text)
            subprocess.run(
                [program, f"-march={cpu}", "in.py"], cwd=tmp_path, check=True, timeout=60
            )
            files[f"/lib/geofix/{name[:-3]}.mpy"] = (tmp_path / "in.mpy").read_bytes()
            twin = build.compile_source(text.replace("\n@micropython.viper", "\n"), name, None)
            files[f"/lib/geofix_twin_{name[:-3].replace('/', '_')}.mpy"] = twin
    with started(port, files) as running, connected(running, port) as board:
        assert known_answers.check(board, "/lib/geofix") is None
        assert bool(board.evaluate(TWINS)) == ((cpu, version) == ("xtensawin", "1.25.0"))
