# To freeze geofix into firmware, include() this file from your board's manifest.
# Frozen code runs from the flash, and takes almost no RAM.
# ruff: noqa: F821
import re
import subprocess
import tempfile
from pathlib import Path

import __main__ as freezer

# Compilers that are known to make wrong code of geofix, by CPU and version.
_KNOWN_BAD = {("xtensawin", "1.25"): "stores the wrong register at a constant index"}
_VIPER = "\n@micropython.viper"
# The endings of the files in assembler, and the CPUs that each suits.
_ASSEMBLER = {"_rom.py": ("armv6m",), "_fpu.py": ("armv7emsp", "armv7emdp")}
_CPU = "".join(re.findall(r"-march=(\w+)", " ".join(freezer.sys.argv))[:1])

_files = []
for _path in sorted(Path("firmware/geofix").rglob("*.py")):
    if _CPU in _ASSEMBLER.get(_path.name[-len("_rom.py") :], (_CPU,)):
        _files.append(_path.relative_to("firmware/geofix").as_posix())
package("geofix", _files, base_path="firmware")
if _CPU == "xtensawin":  # the code for an ESP32's FPU has no source to compile
    for _path in sorted(Path("firmware/geofix/_unboxed").glob("*_xtensa.mpy")):
        freeze_mpy("firmware", _path.relative_to("firmware").as_posix())

# The plain twin of each viper module, for geofix to fall back on if its known answers fail.
freezer.geofix_twins = tempfile.TemporaryDirectory()  # which lasts until the freezer ends
for _path in sorted(Path("firmware/geofix").rglob("*.py")):
    if _VIPER in _path.read_text("utf-8"):
        _name = "_".join(["geofix_twin", *_path.parts[2:]])
        _twin = _path.read_text("utf-8").replace(_VIPER, "\n")
        Path(freezer.geofix_twins.name, _name).write_text(_twin, "utf-8")
        module(_name, base_path=freezer.geofix_twins.name)


def _refuse_a_bad_compiler() -> None:
    compiler = freezer.os.environ.get("MICROPY_MPYCROSS") or (
        freezer.VARS["MPY_DIR"] + "/mpy-cross/build/mpy-cross"
    )
    banner = subprocess.run([compiler, "--version"], capture_output=True, text=True, timeout=30)
    version = re.search(r"v(\d+\.\d+)", banner.stdout)
    if version and (fault := _KNOWN_BAD.get((_CPU, version[1]))):
        raise SystemExit(
            f"geofix cannot be frozen for {_CPU} by MicroPython {version[1]}, whose compiler "
            f"{fault}. Build MicroPython 1.26 or later, or install with `geofix deploy`."
        )


_refuse_a_bad_compiler()

# MicroPython's freezer aligns Thumb code to two bytes, but on a Cortex-M0 viper reads its
# constants from four-byte boundaries. Left so, the precise tier gives wrong answers on a Pico.
_run = freezer.system


def _run_with_word_alignment(command: list[str]) -> tuple[int, bytes]:
    status, c_source = _run(command)
    return status, c_source.replace(b"((aligned (2)))", b"((aligned (4)))")


freezer.system = _run_with_word_alignment
