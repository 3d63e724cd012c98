"""geofix bench, accuracy and methods."""

import sys
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from geofix_host import catalog
from geofix_host.cli import options, printing
from geofix_host.cli.printing import length, number
from geofix_host.errors import GeofixError
from geofix_host.messages import note, progress

if TYPE_CHECKING:
    from geofix_host.accuracy import Measures
    from geofix_host.bench import DecoderCost, MethodCost, TrackerCost


@click.command()
@click.option("--port", help=f"{options.PORTS} By default emu:pico.")
@options.method_names
@click.option(
    "--capture",
    "captures",
    multiple=True,
    metavar="FILE",
    help="Time the decoder on this, not on simulated data.",
)
@click.option("--tracker", is_flag=True, help="Instead, run the emulated tracker under load.")
@click.option(
    "--seconds", type=click.IntRange(11), default=60, metavar="S", help="Of --tracker's run (60)."
)
@options.plot
@options.firmware
@options.as_json
def bench(
    port: str | None,
    names: tuple[str, ...],
    captures: tuple[str, ...],
    tracker: bool,
    seconds: int,
    plot: Path | None,
    firmware: Path | None,
    as_json: bool,
) -> None:
    """Measure each method's time, heap and error on a board, and the decoder's."""
    from geofix_host import bench as measure
    from geofix_host import plots
    from geofix_host.readers.model import Options
    from geofix_host.readers.source import label, open_bytes

    if tracker and (names or captures or plot):
        raise click.UsageError("--tracker takes no --method, --capture or --plot")
    methods = catalog.choose(names)
    if plot:
        plots.require(plot)
    streams = {label(name): b"".join(open_bytes(name, Options(seconds=10))[1]) for name in captures}
    with options.board_or_emulator(port, firmware) as board:
        if tracker:
            _report_tracker(measure.tracker(board, seconds), board.description, as_json)
            return
        if not board.info.has_clock:
            if plot:
                raise GeofixError(f"{board.port} has no clock, so there are no times to plot")
            note(f"{board.port} has no clock: only heap and error are measured.")
        costs = measure.methods(board, methods)
        streams = streams or ({} if names else measure.simulated_streams())
        decoding = [measure.decoder(board, name, data) for name, data in streams.items() if data]
    if as_json:
        printing.as_json(
            {"board": printing.board_fields(board), "methods": costs, "decoder": decoding}
        )
    else:
        no_clock = "" if board.info.has_clock else " (this target has no clock)"
        _print_costs(board.description + no_clock, costs, decoding)
    if plot:
        plots.bench_plot(costs, board.description, plot)
        note(f"Wrote {plot}")


def _print_costs(where: str, costs: "list[MethodCost]", decoding: "list[DecoderCost]") -> None:
    printing.table(
        f"A call on {where}, within 10 km of the surface",
        ["method", ">median us", ">worst us", ">x baseline", ">heap bytes", ">worst error"],
        (
            [
                c.method,
                number(c.median_us, ".0f"),
                number(c.worst_us, ".0f"),
                number(c.ratio, ".2f"),
                str(c.heap_bytes),
                length(c.worst_m),
            ]
            for c in sorted(costs, key=lambda cost: cost.median_us or 0)
        ),
    )
    if decoding:
        printing.table(
            "The decoder. Its RAM includes the precise tier's; UBX parsers load on first use",
            [
                "input",
                ">bytes",
                ">epochs",
                ">us a byte",
                ">heap an epoch",
                ">RAM bytes",
                ">at start",
            ],
            (
                [
                    c.input,
                    str(c.bytes),
                    str(c.epochs),
                    number(c.us_per_byte, ".2f"),
                    number(c.heap_bytes_per_epoch, ".3g"),
                    str(c.ram_bytes),
                    str(c.ram_bytes_at_start),
                ]
                for c in decoding
            ),
        )


def _report_tracker(cost: "TrackerCost", where: str, as_json: bool) -> None:
    if as_json:
        printing.as_json(
            {"board": {"description": where, "emulated": True}, "tracker": printing.judged(cost)}
        )
    else:
        printing.table(
            f"The tracker on {where}: {cost.seconds} s at 10 Hz, with one pause of 300 ms",
            ["measure", ">value"],
            [
                ["use of the 115200-baud line", f"{cost.line_use:.0%}"],
                ["epochs reported", f"{cost.epochs_reported} of {cost.epochs_sent}"],
                ["errors", str(cost.errors)],
                ["time busy", f"{cost.busy:.0%}"],
                ["RAM after 10 s, bytes", str(cost.ram_bytes_at_10_s)],
                ["RAM at the end, bytes", str(cost.ram_bytes_at_end)],
                ["sent to the display, bytes a second", f"{cost.display_bytes_per_s:.0f}"],
                ["logged, bytes", str(cost.log_bytes)],
            ],
        )
    if not cost.passed:
        sys.exit(1)


@click.command()
@click.option("--port", help=f"{options.PORTS} By default CPython.")
@options.method_names
@click.option(
    "--latitudes",
    type=click.IntRange(2, 20_000),
    metavar="N",
    help="How many: 180, or 18 on a board.",
)
@options.plot
@options.firmware
@options.as_json
def accuracy(
    port: str | None,
    names: tuple[str, ...],
    latitudes: int | None,
    plot: Path | None,
    firmware: Path | None,
    as_json: bool,
) -> None:
    """Sweep latitude and height, and report the papers' error measures."""
    from geofix_host import accuracy as study
    from geofix_host import plots, trial
    from geofix_host.link.connect import connect

    methods = [method for method in catalog.choose(names) if not method.forward]
    if not methods:
        raise GeofixError("accuracy is for the methods from ECEF; compare checks the forward ones")
    if plot:
        plots.require(plot)
    count = latitudes or (18 if port else 180)
    with connect(port, firmware) if port else nullcontext() as board:
        loaded = trial.in_turn(board, methods)
        total = len(study.grid(count)) * len(methods)
        with progress(f"Sweeping {len(methods)} methods", total) as advance:
            sweeps = [study.sweep(board, method, count, advance) for method in loaded]
    where = board.description if board else "CPython"
    if as_json:
        axes = {
            "heights_m": study.HEIGHTS_M,
            "latitudes_deg": study.latitudes(count).tolist(),
            "pole_offsets_deg": study.POLE_OFFSETS_DEG,
        }
        printing.as_json({"board": printing.board_fields(board), **axes, "methods": sweeps})
    else:
        _print_measures(f"{where}, at heights within 10 km", {s.method: s.near for s in sweeps})
        _print_measures(
            f"{where}, at heights from -10 to 30,000 km", {s.method: s.far for s in sweeps}
        )
        print("delta = |d lat| + |d h| / (a + h). D is the 3-D error, and L = |d p| + |d z|.")
    if plot:
        plots.accuracy_plot(sweeps, where, plot)
        note(f"Wrote {plot}")


def _print_measures(where: str, by_method: "dict[str, Measures]") -> None:
    printing.table(
        f"Largest errors on {where}",
        ["method", ">points", ">refused", ">delta, mas", ">D", ">L", ">latitude, rad", ">height"],
        (
            [
                name,
                str(m.points),
                str(m.refused),
                number(m.delta_mas, ".2g"),
                length(m.distance_m),
                length(m.sum_m),
                number(m.lat_rad, ".2g"),
                length(m.height_m),
            ]
            for name, m in by_method.items()
        ),
    )


@click.command()
@options.as_json
def methods(as_json: bool) -> None:
    """List the methods, with their sources, domains and error bounds."""
    if as_json:
        printing.as_json([asdict(method) | {"domain": method.domain} for method in catalog.ALL])
        return
    printing.table(
        "Bounds on the 3-D error: within 10 km of the surface, and anywhere in the domain",
        METHOD_COLUMNS,
        map(method_row, catalog.ALL),
    )
    print("* The formulas are second-hand. Above the surface, multiply the last bound by r / a.")


METHOD_COLUMNS = ["name", "source", "domain", "53-bit floats", "24-bit floats"]


def method_row(method: catalog.Method) -> list[str]:
    double = f"{length(method.double_near_m)}, {length(method.double_m)}"
    single = f"{length(method.single_near_m)}, {length(method.single_m)}"
    source = method.source + " *" * method.second_hand
    return [method.name, source, method.domain, double, "the same" if method.integer else single]
