"""Times `geofix convert` against PROJ's `cct` (Debian's proj-bin) on the same points."""

import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geofix_host.geodesy import points, reference

# A process of its own, since a child's peak memory starts from its parent's.
_MEASURE = (
    "import resource, subprocess, sys; "
    "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True, timeout=300); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


@dataclass(frozen=True)
class Run:
    rows: int
    seconds: float
    megabytes: float
    cct_seconds: float


def _seconds_and_megabytes(command: list[str]) -> tuple[float, float]:
    start = time.perf_counter()
    peak_kb = subprocess.check_output([sys.executable, "-c", _MEASURE, *command], timeout=310)
    return time.perf_counter() - start, int(peak_kb) * 1024 / 1e6


def measure(rows: int) -> Run:
    if not shutil.which("cct"):
        sys.exit("This benchmark needs PROJ's cct: install proj-bin.")
    ecef = reference.geodetic2ecef(points.scattered(rows, -400, 9000))
    with tempfile.TemporaryDirectory() as folder:
        table, plain = str(Path(folder, "in.csv")), str(Path(folder, "in.txt"))
        np.savetxt(table, ecef, "%.4f", ",", header="x,y,z", comments="")
        np.savetxt(plain, ecef, "%.4f")
        commands = (
            [sys.executable, "-m", "geofix_host", "convert", table],
            ["cct", "-I", "-t", "0", "+proj=cart", "+ellps=WGS84", plain],
        )
        # In turns, so that a change in the machine's load falls on both.
        turns = [list(map(_seconds_and_megabytes, commands)) for _ in range(5)]
    ours, theirs = map(min, zip(*turns, strict=True))
    return Run(rows, ours[0], ours[1], theirs[0])


if __name__ == "__main__":
    for count in (100_000, 1_000_000):
        print(measure(count))
