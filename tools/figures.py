"""Measures every figure in the docs again, and writes it between its markers there.

Name some of STEPS to run only those.
"""

import re
import sys
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path

import awake
import captures
import convert_benchmark
import numpy as np
import papers
import wear
from matplotlib.image import imsave

from geofix_host.boards import board_files
from geofix_host.checks import accuracy, bench, footprint, geometry, judging, plots, reporting
from geofix_host.cli._printing import number
from geofix_host.cli.methods import METHOD_COLUMNS, method_row
from geofix_host.deploy import contents, install
from geofix_host.emulators import pico_parts
from geofix_host.emulators.pico import Pico
from geofix_host.emulators.table import EMULATORS
from geofix_host.geodesy import catalog, points
from geofix_host.link.board import Board
from geofix_host.messages import length
from geofix_host.testing.connect import connect

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs/images"
_CAPTURES = ("ublox-m8n-bn880-us.nmea", "ublox-f9p-hpposecef-nz.ubx")


def put(name: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [columns, ["---"] * len(columns), *rows]
    table = "".join("| " + " | ".join(map(str, cells)) + " |\n" for cells in lines)
    block = re.compile(rf"(?<=<!-- figures: {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    (page,) = (
        p for p in [ROOT / "README.md", *ROOT.glob("docs/*.md")] if block.search(p.read_text())
    )
    page.write_text(block.sub(lambda _: table, page.read_text(), count=1))


def _cost_row(cost: bench.MethodCost) -> list[object]:
    times = number(cost.median_us, ".0f"), number(cost.worst_us, ".0f"), number(cost.ratio, ".2f")
    return [f"`{cost.method}`", *times, cost.heap_bytes, length(cost.worst_m)]


def ranking() -> None:
    with connect("emu:pico") as board:
        costs = sorted(bench.methods(board, list(catalog.ALL)), key=lambda c: c.median_us or 0)
    columns = [
        "Method",
        "Median, µs",
        "Worst, µs",
        "Against baseline",
        "Heap, bytes",
        "Worst error",
    ]
    put("ranking", columns, map(_cost_row, costs))
    plots.bench_plot(costs, board.description, IMAGES / "ranking.png")
    headline = ("precise", "halley", "newton", "bowring", "baseline")
    shown = [_cost_row(cost) for cost in costs if cost.method in headline]
    put("headline", columns[:2] + columns[3:], [row[:2] + row[3:] for row in shown])


def one_step() -> None:
    published = {"halley": "0.52", "newton": "0.49", "bowring": "none"}  # Fukushima 2006, Table 1
    chosen = [catalog.BY_NAME[name] for name in published]
    rows = {name: [f"`{name}`", ratio] for name, ratio in published.items()}
    for port in ("emu:pico", "emu:m33", "emu:xtensa", "emu:rv32"):
        with connect(port) as board:
            costs = bench.methods(board, chosen)
            for one, many in zip(costs[1:], bench.on_arrays(board, chosen, costs[0]), strict=True):
                rows[one.method].append(
                    f"{one.ratio or one.instruction_ratio:.2f}; {many.ratio:.3f}"
                )
    ports = ["Pico (ROM)", "Pico 2 (FPU)", "ESP32 (FPU)", "ESP32-C3 (Python)"]
    put("one-step", ["Method", "Published", *ports], rows.values())


def instructions() -> None:
    ports = [port for port, emulator in EMULATORS.items() if not emulator.is_whole_board]
    cells: dict[str, list[str]] = {}
    for port in ports:
        with connect(port) as board:
            for cost in bench.methods(board, list(catalog.MAIN)):
                cell = f"{cost.median_instructions:,} ({cost.instruction_ratio:.2f})"
                cells.setdefault(f"`{cost.method}`", []).append(cell)
    put("instructions", ["Method", *ports], [[name, *row] for name, row in cells.items()])


def errors() -> None:
    rows = []
    for port, precise_count, float_count in (("emu:pico", 500, 500), ("emu:m33", 100_000, 5000)):
        with connect(port) as board:
            for method in catalog.MAIN:
                count = precise_count if method.integer else float_count
                heights = (-99_999, 1_999_999) if method.integer else (-1e4, 1e4)
                llh = np.vstack([points.scattered(count, *heights), points.edge_cases()])
                verdict = judging.judge(board, method, points.Sample.from_llh(llh))
                span = "-100 to 2000" if method.integer else "-10 to 10"
                found = map(length, (verdict.worst_m, verdict.rms_m, verdict.bound_m))
                rows.append([f"`{method.name}`", port, span, f"{verdict.points:,}", *found])
    put("errors", ["Method", "Emulator", "Heights, km", "Points", "Worst", "Rms", "Bound"], rows)


def decoder() -> None:
    if not (folder := captures.folder()):
        sys.exit("This needs real receiver data: run `make captures`")
    with connect("emu:pico") as board:
        costs = [bench.decoder(board, name, Path(folder, name).read_bytes()) for name in _CAPTURES]
    put(
        "decoder",
        ["Capture", "µs a byte", "Heap an epoch, bytes", "RAM, kB"],
        [
            [
                f"`{c.input}`",
                number(c.us_per_byte, ".1f"),
                number(c.heap_bytes_per_epoch, "g"),
                f"{c.ram_bytes / 1000:.1f}",
            ]
            for c in costs
        ],
    )


def near() -> None:
    with connect("emu:pico") as board:
        costs = geometry.costs(board)
    rows = [[f"`{c.call}`", number(c.median_us, ".0f"), c.heap_bytes] for c in costs]
    put("near", ["Call", "Median, µs", "Heap, bytes"], rows)


def tracker() -> None:
    with connect("emu:pico") as board:
        cost = bench.tracker(board, board_files.load("pico"))
        online = reporting.cost(board, board_files.load("pico"))
    rows = [
        ["Use of the line", f"{cost.line_use:.0%}"],
        ["Epochs reported", f"{cost.epochs_reported} of {cost.epochs_sent}"],
        ["Time busy", f"{cost.busy:.0%}"],
        ["Time in `step()` an epoch, ms", f"{cost.step_ms_per_epoch:.1f}"],
        ["Longest `step()` without a save, ms", f"{cost.longest_step_ms:.1f}"],
        ["Heap a fix, bytes", f"{cost.heap_bytes_per_fix:g}"],
        ["RAM after 10 s, bytes", f"{cost.ram_bytes_at_10_s:,}"],
        [f"RAM after {cost.seconds} s, bytes", f"{cost.ram_bytes_at_end:,}"],
        ["Sent to the display, bytes a second", f"{cost.display_bytes_per_s:.0f}"],
        ["Log, bytes a fix", f"{cost.log_bytes / cost.epochs_sent:.0f}"],
        ["With reporting: epochs reported", f"{online.epochs_reported} of {online.epochs_sent}"],
        ["With reporting: longest `step()` without a save, ms", f"{online.longest_step_ms:.1f}"],
        ["With reporting: RAM, bytes", f"{online.ram_bytes:,}"],
        ["With reporting: backlog sent, reports a second", f"{online.drained_per_s:.1f}"],
    ]
    put("tracker", ["Measure", "Emulated Pico"], rows)


def memory() -> None:
    """Each row adds one part to the board file of the row before it."""
    additions = {
        "The loop, with NMEA": "PROTOCOLS, CONSOLE, LOG_KB, DISPLAY = ['nmea'], None, 0, None",
        "The log": "del LOG_KB",
        "The JSON console": "del CONSOLE",
        "The display, with the `position` page": "del DISPLAY; PAGES = ['position']",
        "UBX": "del PROTOCOLS",
        "The `sky` page": "PAGES += ['sky']",
        "The trip, with the `speed` page": "PAGES += ['speed']",
        "The survey, the waypoints and the rest, which make the default tracker": "del PAGES",
    }
    options = {  # all three together would not fit a Pico
        "The default tracker with a fence": "FENCES = {'yard': ('44', '-121', 50)}",
        "The default tracker with UTM": "COORDINATES = 'utm'",
        "The default tracker with reports": "WIFI, REPORT_TO = ('a', ''), 'http://localhost'",
    }
    source, rows, before = board_files.load("pico"), [], 0
    with connect("emu:pico") as board:
        for part, line in (additions | options).items():
            fit = footprint.of_the_tracker(board, source + line + "\n")
            if fit.left_out:
                raise SystemExit(f"{part} leaves out {fit.left_out}")
            used = fit.used_bytes
            rows.append([part, f"{(used - before) / 1000:.0f}", f"{used / 1000:.0f}"])
            if part in additions:
                source, before = source + line + "\n", used
    put("memory", ["Part", "Adds, kB", "Total, kB"], rows)


def deploy() -> None:
    """On a bare Pico, and then again with only the board file changed."""
    source, rows = board_files.load("pico"), []
    for name, is_lean in (("All of geofix", False), ("`--lean`", True)):
        row: list[object] = [name]
        with (
            Pico(pico_parts.firmware().flash({})) as pico,
            closing(Board("emu:pico", pico.url, pico.rig)) as board,
        ):
            for board_file in (source, source + "PAGE_SECONDS = 9\n"):
                began_s = pico.clocks().busy_seconds
                done = install.deploy(board, board_file=board_file, is_lean=is_lean)
                row.append(f"{pico.clocks().busy_seconds - began_s:.0f}")
        rows.append([*row, done.written + done.unchanged])
    put("deploy", ["Install", "First, s", "Board file changed, s", "Files"], rows)


def flash_life() -> None:
    put("flash-life", wear.COLUMNS, wear.rows(list(wear.SETUPS)))


def battery() -> None:
    put("awake", awake.COLUMNS, awake.rows())


def display() -> None:
    """Searching, and then each page, from the I2C bytes of an emulated tracker on its walk."""
    pages = []
    with connect("emu:pico") as board, tempfile.TemporaryDirectory() as folder:
        extra = "BAUD = 115200\nWAYPOINTS = [('44.0731', '-121.3150', 'Mirror Pond')]\n"
        board.write_file(
            "/geofix_board.py", board_files.load("pico") + extra + "PAGE_SECONDS = 0\n"
        )
        Path(folder, "main.py").write_text(contents.MAIN)
        board.start(Path(folder, "main.py"))
        board.receiver.play(cold_start=6, rtk=[(30, 999, "fixed")])
        for seconds in (5, 45, 1, 1, 1, 1, 1, 1):
            board.sleep(seconds)
            lit = np.array(board.display.pixels(), float)
            pages.append(np.pad(np.pad(lit, 4), 2, constant_values=0.6))
            if len(pages) > 1:
                board.press(board_files.settings(board_files.load("pico"))["BUTTON"])
        board.tidy()
    sheet = np.block([pages[:4], pages[4:]]).repeat(2, axis=0).repeat(2, axis=1)
    imsave(IMAGES / "display.png", sheet, cmap="gray")


def tables() -> None:
    put("methods", [name.capitalize() for name in METHOD_COLUMNS], map(method_row, catalog.ALL))
    rows = [
        [
            claim.methods,
            "{:,.0f} to {:,.0f}".format(*(height / 1000 for height in claim.heights)),
            claim.unit,
            claim.published,
            f"{max(map(claim.measured, claim.names)):.3g}".replace("e-0", "e-"),
            claim.remark,
        ]
        for claim in papers.CLAIMS
    ]
    steps = f"{papers.mean_steps_of_fukushima1999():.1f}"
    rows.append(
        [
            "fukushima1999",
            "-10 to 30,000",
            "mean steps",
            "3 to 4",
            steps,
            "**no**: his stopping rule is not stated",
        ]
    )
    put(
        "papers", ["Methods", "Heights, km", "Measure", "Published", "Measured", "Reproduces"], rows
    )
    methods = [method for method in catalog.ALL if not method.forward]
    sweeps = [accuracy.sweep(None, method, 180, lambda steps: None) for method in methods]
    plots.accuracy_plot(sweeps, "CPython", IMAGES / "accuracy.png")


def convert() -> None:
    put(
        "convert",
        ["Input", "geofix, s", "Other tool, s", "Ratio", "geofix's peak memory, MB"],
        [
            [
                r.input,
                f"{r.seconds:.2f}",
                f"{r.rival_seconds:.2f} ({r.rival})",
                f"{r.seconds / r.rival_seconds:.2f}",
                f"{r.megabytes:.0f}",
            ]
            for r in convert_benchmark.runs()
        ],
    )


_ALL = (tables, convert, ranking, one_step, instructions, errors, decoder, near, tracker, memory)
STEPS = {step.__name__: step for step in (*_ALL, flash_life, battery, deploy, display)}

if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    for chosen in sys.argv[1:] or STEPS:
        print(f"{chosen} ...", flush=True)
        STEPS[chosen]()
