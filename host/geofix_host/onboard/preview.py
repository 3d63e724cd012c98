"""The board's files as they will be once the staged ones are in place, to try them beforehand."""

import builtins
import os
import sys

from geofix_host.onboard.finish import STAGING, staged

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ROOT = "/geofix_preview"
_FOLDER = (0x4000,) + (0,) * 9
_FILE = (0x8000,) + (0,) * 9
_NO_SUCH_FILE = 2
_open = open


class _Preview:
    """As much of a file system as `import` needs."""

    def __init__(self, new_files: str, new_folders: "list[str]", gone: "list[str]") -> None:
        self._new_files, self._new_folders, self._gone = f"\n{new_files}\n", new_folders, gone

    def _staged(self, path: str) -> "str | None":
        at = self._new_files.find("\n/" + path.replace("./", "").lstrip("/") + "\n")
        return None if at < 0 else staged(self._new_files.count("\n", 0, at))

    def mount(self, *_: object) -> None:
        pass

    def stat(self, path: str) -> "Any":
        if path in self._new_folders:
            return _FOLDER
        # An old x.py or x/ would hide the new x.mpy.
        stem = path[:-3] if path.endswith(".py") else path
        if path in self._gone or self._staged(stem + ".mpy"):
            raise OSError(_NO_SUCH_FILE)
        waiting = self._staged(path)
        return _FILE if waiting and path.endswith(".mpy") else os.stat(waiting or path)

    def open(self, path: str, mode: str = "r", **named: "Any") -> "Any":
        if mode.strip("rbt"):  # what is only being tried must write to no file of the user's
            return _open(STAGING + "/scratch", "w+b" if "b" in mode else "w+")
        return _open(self._staged(path) or path, mode, **named)


class _Os:
    """The `os` of the code that is tried."""

    def __init__(self, preview: _Preview) -> None:
        self.stat = preview.stat

    def __getattr__(self, name: str) -> "Any":
        return getattr(os, name)


def show(new_files: str, new_folders: "list[str]", gone: "list[str]") -> None:
    """Until the next reset. `new_files` has a path a line, which takes less memory than a list."""
    preview: Any = _Preview(new_files, new_folders, gone)
    os.mount(preview, ROOT)
    builtins.open = preview.open
    sys.modules["os"] = _Os(preview)  # type: ignore[assignment]
    sys.path[:] = [ROOT + path if path in ("", "/lib") else path for path in sys.path]
    for name in list(sys.modules):  # which boot.py may have imported
        if name.split(".")[0] == "geofix":
            del sys.modules[name]
