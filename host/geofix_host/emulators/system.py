"""System packages and build commands."""

import os
import platform
import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from geofix_host.errors import GeofixError
from geofix_host.messages import note

# Packages that a user may have from elsewhere, and the program that shows it.
_PROGRAMS = {
    "nodejs": "node",
    "npm": "npm",
    "cmake": "cmake",
    "make": "make",
    "gcc": "gcc",
    "g++": "g++",
    "python3": "python3",
    "xz-utils": "xz",
    "qemu-system-misc": "qemu-system-riscv32",
    "qemu-system-arm": "qemu-system-arm",
}
_OLDEST_NODE = 16


class MissingTools(GeofixError):
    """This machine lacks what an emulator needs, and geofix cannot install it."""


def is_debian() -> bool:
    try:
        return platform.freedesktop_os_release().get("ID") == "debian"
    except OSError:
        return False


def run(command: Sequence[str | Path], cwd: Path | None = None, timeout: float = 900) -> str:
    """Run a command quietly and return its output, or raise with the end of that output."""
    words = [str(word) for word in command]
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive", "LC_ALL": "C"}
    for inherited in ("MAKEFLAGS", "MFLAGS"):  # `make test PORT=...` must not steer these builds
        environment.pop(inherited, None)
    with subprocess.Popen(
        words,
        cwd=cwd,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            output, _ = process.communicate(timeout=timeout)
        except BaseException as error:
            _kill_with_children(process)
            if isinstance(error, subprocess.TimeoutExpired):
                raise GeofixError(f"{words[0]} did not finish in {timeout:.0f} s") from None
            raise
    if process.returncode:
        tail = "\n".join(output.splitlines()[-20:])
        raise GeofixError(f"`{shlex.join(words)}` failed:\n{tail}")
    return output


def _kill_with_children(process: subprocess.Popen[str]) -> None:
    with suppress(ProcessLookupError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()


def _is_installed(package: str) -> bool:
    if package in _PROGRAMS:
        return shutil.which(_PROGRAMS[package]) is not None
    try:
        return "ok installed" in run(["dpkg-query", "-W", "-f=${Status}", package], timeout=30)
    except GeofixError:
        return False


def require(packages: Sequence[str]) -> None:
    """Install the missing packages if we may; otherwise raise with the command that does."""
    missing = [package for package in packages if not _is_installed(package)]
    if not missing:
        return
    names = " ".join(missing)
    if not shutil.which("apt-get"):
        raise MissingTools(f"the emulator needs {names}: install with your package manager")
    note(f"The emulator needs these system packages: {names}")
    script = f"apt-get update && apt-get install -y --no-install-recommends {names}"
    if os.geteuid() == 0:
        note("Installing them ...")
        run(["sh", "-c", script], timeout=1800)
    elif shutil.which("sudo") and _user_agrees():
        _run_with_sudo(script)
    else:
        raise MissingTools(
            f"the emulator needs {names}. Install them, then try again: sudo sh -c '{script}'"
        )


def require_node() -> None:
    require(["nodejs"])
    version = run(["node", "--version"], timeout=30).strip()
    major = re.match(r"v(\d+)", version)
    if not major or int(major[1]) < _OLDEST_NODE:
        raise MissingTools(
            f"the emulated Pico needs Node {_OLDEST_NODE} or later, and this is {version}: "
            "install a newer one from nodejs.org"
        )


def _user_agrees() -> bool:
    if not (sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    note("Install them with sudo? [y/N]")
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _run_with_sudo(script: str) -> None:
    try:
        subprocess.run(["sudo", "sh", "-c", script], stdout=sys.stderr, check=True, timeout=1800)
    except subprocess.SubprocessError as error:
        raise GeofixError(f"could not install the packages: {error}") from error
