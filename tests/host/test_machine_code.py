"""The tools that turn the one-step methods into machine code."""

import math
import os
import subprocess
import sys

import capstone
import mpy_cross
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geofix_host.compiler.build import compile_source
from geofix_host.downloads.cache import cache_root
from support import ROOT

sys.path.append(str(ROOT / "tools"))
import make_assembler
import operations
import xtensa

ENTRY = b"\x36"  # the first byte of a function's first instruction


def disassembled(code, chip=capstone.CS_MODE_XTENSA_ESP32):
    return list(capstone.Cs(capstone.CS_ARCH_XTENSA, chip).disasm(code, 0))


def test_the_files_are_in_step_with_the_python():
    for path, data in make_assembler.generated().items():
        found = path.read_bytes() if path.suffix == ".mpy" else path.read_text().encode()
        assert found == data, "run tools/make_assembler.py"


@given(st.floats(-90, 90).map(math.radians))
def test_the_fpus_arctangent(angle):
    found = operations.arctangent(math.sin(angle), math.cos(angle))
    assert found == pytest.approx(angle, abs=3e-8)


@pytest.mark.parametrize("chip", [capstone.CS_MODE_XTENSA_ESP32, capstone.CS_MODE_XTENSA_ESP32S3])
@pytest.mark.parametrize("method", make_assembler.METHODS)
def test_capstone_reads_the_xtensa_code_as_it_was_meant(method, chip):
    listing = xtensa.listing(make_assembler.program(method))
    meant, labels = [], {}
    for line in listing:
        if line.endswith(":"):
            labels[line[:-1]] = 3 * len(meant)
        else:
            meant.append(line.replace(",", "").split())
    code = xtensa.assemble(listing)
    assert code in (make_assembler.FOLDER / f"{method}_xtensa.mpy").read_bytes()
    for words, found in zip(meant, disassembled(code, chip), strict=True):
        read = [found.mnemonic, *found.op_str.replace(". ", ".").replace(" ", "").split(",")]
        for word, text in zip(words, filter(None, read), strict=True):
            if word in labels:
                assert labels[word] == found.address + int(text.lstrip("."), 0)
            else:
                assert word == text or int(word) == int(text, 0)


def test_xtensa_py_takes_its_arguments_as_mpy_crosss_own_viper_does():
    compiled = compile_source("@micropython.viper\ndef f(a, b): return b", "f.py", "xtensawin")
    code = [f"{i.mnemonic} {i.op_str}" for i in disassembled(compiled[compiled.rindex(ENTRY) :])]
    assert {"l32i.n a10, a5, 0", "l32i.n a10, a5, 4", "mov.n a2, a5"} <= set(code)


@pytest.mark.emulator("emu:xtensa")  # for MicroPython's source
def test_the_manifest_freezes_the_xtensa_code(tmp_path):
    source = cache_root() / "micropython-1.25-source"
    (tmp_path / "genhdr").mkdir()
    (tmp_path / "genhdr/qstrdefs.preprocessed.h").write_text(
        "QCFG(BYTES_IN_LEN, (1))\nQCFG(BYTES_IN_HASH, (2))\n"
    )
    command = [sys.executable, "-B", source / "tools/makemanifest.py", "-o", tmp_path / "frozen.c"]
    command += ["-v", f"MPY_DIR={source}", "-v", f"PORT_DIR={source}", "-v", "MPY_LIB_DIR="]
    command += ["-b", tmp_path, "-f-march=xtensawin", ROOT / "manifest.py"]
    environment = os.environ | {"MICROPY_MPYCROSS": mpy_cross.mpy_cross}
    subprocess.run(command, env=environment, check=True, timeout=120)
    frozen = (tmp_path / "frozen.c").read_text()
    for method in make_assembler.METHODS:
        assert f'"geofix/_unboxed/{method}_xtensa.py\\0"' in frozen
