"""geofix compare."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geofix_host.cli import _options as options
from geofix_host.cli import _printing as printing
from geofix_host.cli._printing import length
from geofix_host.errors import GeofixError
from geofix_host.messages import note, progress

if TYPE_CHECKING:
    from geofix_host.checks.geometry import GeometryVerdict
    from geofix_host.checks.judging import Verdict
    from geofix_host.formats.readers.model import Options

_LIVE_SECONDS = 30


@click.command()
@click.argument("source", metavar="[INPUT]", required=False)
@click.option("--port", help=f"{options.PORTS} By default emu:pico.")
@options.method_names
@click.option("--decode", is_flag=True, help="Send a capture's bytes to the board's decoder.")
@options.reading
@options.firmware
@options.as_json
def compare(
    source: str | None,
    port: str | None,
    names: tuple[str, ...],
    decode: bool,
    firmware: Path | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Check a board's answers against the CPython reference.

    INPUT is any file that `convert` reads, - for standard input, or a receiver's serial port.
    """
    from geofix_host.formats.readers.model import Options
    from geofix_host.session import live

    reading = Options(**flags)
    if source and live.is_port(source) and not reading.seconds and (decode or not reading.count):
        note(f"Listening for {_LIVE_SECONDS} s; --seconds changes that.")
        reading = replace(reading, seconds=_LIVE_SECONDS)
    if decode and (names or reading.count):
        raise click.UsageError(
            "--decode checks the whole capture, and takes no --method or --count"
        )
    if decode:
        passed = _compare_decoding(source, reading, port, firmware, as_json)
    else:
        passed = _compare_methods(source, reading, names, port, firmware, as_json)
    sys.stdout.flush()
    if not passed:
        sys.exit(1)


def _verdict_row(verdict: "Verdict") -> list[str]:
    word = "pass" if verdict.points else "not tried"
    if not verdict.passed:
        word = f"FAIL: {verdict.over_bound} over the bound, {verdict.refused} unanswered"
    point = "{:.4f}, {:.4f}, {:.0f} m".format(*verdict.worst_point) if verdict.worst_point else "-"
    errors = (verdict.worst_near_surface_m, verdict.worst_m, verdict.bound_m, verdict.rms_m)
    return [verdict.method, str(verdict.points), *map(length, errors), point, word]


def _compare_methods(
    source: str | None,
    reading: "Options",
    names: tuple[str, ...],
    port: str | None,
    firmware: Path | None,
    as_json: bool,
) -> bool:
    from geofix_host.checks import geometry, judging
    from geofix_host.checks.compare import sample_of, simulated_sample
    from geofix_host.formats.readers.source import label
    from geofix_host.geodesy import catalog
    from geofix_host.session.inputs import open_positions

    methods = catalog.choose(names)
    if source is None:
        note("No INPUT given: using a simulated receiver's track and a world grid with edge cases.")
    sample = sample_of(open_positions(source, reading)) if source else simulated_sample()
    name = label(source) if source else "a simulated track and a world grid"
    if not any(method.covers(sample.ecef, sample.llh).any() for method in methods):
        raise GeofixError(f"{name} lies outside every chosen method's domain: nothing to compare")
    with options.board_or_emulator(port, firmware) as board:
        loaded = judging.in_turn(board, methods)
        with progress(f"Converting {len(sample)} positions", len(sample) * len(methods)) as advance:
            verdicts = [judging.judge(board, method, sample, advance) for method in loaded]
        checks = [] if names else geometry.judge(board, sample.llh)
    passed = all(verdict.passed for verdict in verdicts) and all(check.passed for check in checks)
    if as_json:
        results = [printing.judged(verdict) for verdict in verdicts]
        report = {"board": printing.board_fields(board), "input": name, "simulated": not source}
        report |= {"positions": len(sample), "passed": passed, "methods": results}
        printing.as_json(report | {"geometry": [printing.judged(check) for check in checks]})
        return passed
    printing.table(
        f"3-D error on {board.description}, over {len(sample)} positions from {name}",
        [
            "method",
            ">points",
            ">worst to 10 km",
            ">worst",
            ">its bound",
            ">rms",
            "worst at lat, lon, h",
            "verdict",
        ],
        map(_verdict_row, verdicts),
    )
    for verdict in verdicts:
        if verdict.outside_domain:
            print(f"{verdict.method}: {verdict.outside_domain} positions are outside its domain")
    if checks:
        columns = ["check", ">points", ">worst", ">its bound", "verdict"]
        printing.table("Geometry at some of those positions", columns, map(_geometry_row, checks))
    return passed


def _geometry_row(check: "GeometryVerdict") -> list[str]:
    word = "pass" if check.passed else f"FAIL: {check.over_bound} over the bound"
    return [check.check, str(check.points), length(check.worst_m), length(check.bound_m), word]


def _compare_decoding(
    source: str | None, reading: "Options", port: str | None, firmware: Path | None, as_json: bool
) -> bool:
    from geofix_host.checks.compare import (
        board_epochs,
        fields_not_judged,
        host_epochs,
        judge_decoding,
    )
    from geofix_host.formats.readers.source import label
    from geofix_host.onboard import decoding
    from geofix_host.session.inputs import read_bytes
    from geofix_host.simulator import simulation

    if source is None:
        note("No INPUT given: using a simulated receiver.")
        data, name = b"".join(data for _, data in simulation.track(30)), "a simulated receiver"
    else:
        data, name = read_bytes(source, reading), label(source)
    with options.board_or_emulator(port, firmware) as board:
        fixes = board_epochs(board, data, reading.altitude)
        verdict = judge_decoding(
            fixes, host_epochs(data, reading.altitude), board.remote(decoding.counters)()
        )
    if not verdict.host_valid and verdict.passed:
        raise GeofixError(
            f"{name} has no valid epoch, for the host or for the board "
            f"({verdict.board_epochs} without a fix): nothing to compare"
        )
    not_judged = fields_not_judged(fixes)
    if as_json:
        report = {"board": printing.board_fields(board), "input": name} | printing.judged(verdict)
        printing.as_json(report | {"fields_not_judged": not_judged})
        return verdict.passed
    print(f"{name}, decoded on {board.description}")
    print(
        f"  epochs: {verdict.board_epochs}, {verdict.board_valid} valid; "
        f"the host finds {verdict.host_valid} valid"
    )
    print(
        f"  messages: {verdict.good_messages} good, {verdict.bad_messages} bad; "
        f"{verdict.skipped_bytes} bytes skipped"
    )
    print(f"  worst distance from what the receiver sent: {length(verdict.worst_m)} (bound 1 mm)")
    if not_judged:
        print(f"  not judged, since the board's release lacks them: {', '.join(not_judged)}")
    for difference in verdict.differences[:10]:
        print(f"  {difference}")
    print("pass" if verdict.passed else f"FAIL: {len(verdict.differences)} differences")
    return verdict.passed
