"""The files that give the emulated Pico its `network` and `socket`."""

from functools import cache
from pathlib import Path

from geofix_host.compiler.build import compile_source
from geofix_host.onboard import wifi

_NAMES_ON_BOARD = {"network": "network", "socket": "socket", "chip": "_wifi_chip"}


@cache
def network_files() -> dict[str, bytes]:
    """As bytecode, so that an import needs neither the compiler's time nor its memory."""
    files = {}
    for module, name in _NAMES_ON_BOARD.items():
        source = Path(wifi.__file__).with_name(f"{module}.py").read_text("utf-8")
        source = source.replace(f"{wifi.__name__}.chip", _NAMES_ON_BOARD["chip"])
        files[f"/lib/{name}.mpy"] = compile_source(source, f"{name}.py", None)
    return files
