# To freeze geofix into firmware, include() this file from your board's manifest.
# Frozen code runs from the flash, and takes almost no RAM.
import __main__ as freezer

package("geofix", base_path="firmware")  # noqa: F821

# MicroPython's freezer aligns Thumb code to two bytes, but on a Cortex-M0 viper reads its
# constants from four-byte boundaries. Left so, the precise tier gives wrong answers on a Pico.
_run = freezer.system


def _run_with_word_alignment(command: list[str]) -> tuple[int, bytes]:
    status, c_source = _run(command)
    return status, c_source.replace(b"((aligned (2)))", b"((aligned (4)))")


freezer.system = _run_with_word_alignment
