"""Times `geofix convert` against PROJ's `cct` on tables, and gpsd's `gpsdecode` on captures."""

import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geofix_host.geodesy import points, reference
from geofix_host.simulator import simulation

# A process of its own, since a child's peak memory starts from its parent's.
_MEASURE = (
    "import resource, subprocess, sys; "
    "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, "
    "check=True, timeout=300); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


_GEOFIX = [sys.executable, "-m", "geofix_host", "convert"]


@dataclass(frozen=True)
class Run:
    input: str
    seconds: float
    megabytes: float
    rival: str
    rival_seconds: float


def _seconds_and_megabytes(command: list[str], source: Path) -> tuple[float, float]:
    start = time.perf_counter()
    with source.open("rb") as stdin:
        measured = [sys.executable, "-c", _MEASURE, *command]
        peak_kb = subprocess.check_output(measured, stdin=stdin, timeout=310)
    return time.perf_counter() - start, int(peak_kb) * 1024 / 1e6


def _race(name: str, ours: Path, rival: list[str], theirs: Path) -> Run:
    if not shutil.which(rival[0]):
        sys.exit("This benchmark needs cct and gpsdecode: install proj-bin and gpsd-clients.")
    # In turns, so that a change in the machine's load falls on both.
    turns = [
        (_seconds_and_megabytes([*_GEOFIX, str(ours)], ours), _seconds_and_megabytes(rival, theirs))
        for _ in range(3)
    ]
    best, rivals_best = map(min, zip(*turns, strict=True))
    return Run(name, best[0], best[1], rival[0], rivals_best[0])


def table(rows: int, folder: Path) -> Run:
    ecef = reference.geodetic2ecef(points.scattered(rows, -400, 9000))
    np.savetxt(folder / "in.csv", ecef, "%.4f", ",", header="x,y,z", comments="")
    np.savetxt(folder / "in.txt", ecef, "%.4f")
    cct = ["cct", "-I", "-t", "0", "+proj=cart", "+ellps=WGS84"]
    return _race(f"{rows:,} rows", folder / "in.csv", cct, folder / "in.txt")


def capture(protocol: str, megabytes: int, folder: Path) -> Run:
    epoch, path = getattr(simulation, protocol.lower()), folder / "capture"
    with path.open("wb") as file:
        for tenth in range(megabytes * 10**6 // len(epoch(0))):
            file.write(epoch(tenth / 10))
    return _race(f"{megabytes} MB of {protocol}", path, ["gpsdecode"], path)


def runs() -> list[Run]:
    with tempfile.TemporaryDirectory() as name:
        found = [table(rows, Path(name)) for rows in (100_000, 1_000_000)]
        return found + [capture(kind, mb, Path(name)) for kind in ("NMEA", "UBX") for mb in (2, 20)]


if __name__ == "__main__":
    print(*runs(), sep="\n")
