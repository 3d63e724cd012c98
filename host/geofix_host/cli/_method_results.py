"""The methods' and the geometry's results, as the parts of `compare`'s report."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from geofix_host.checks import plots
from geofix_host.checks.bench import MethodCost
from geofix_host.checks.geometry import GeometryVerdict
from geofix_host.checks.judging import Trial, Verdict
from geofix_host.cli import _printing as printing
from geofix_host.cli._printing import Table
from geofix_host.cli._report import WHERE, Case, Report
from geofix_host.cli.bench import table_of_costs
from geofix_host.geodesy.points import Sample
from geofix_host.link.board import Board
from geofix_host.messages import length

_NO_BOUND = "no bound stated"
_ABOUT_THE_BASELINE = (
    "The baseline is the usual textbook formula, for scale. It is not judged, and it is far off "
    "near the poles."
)


def _word(verdict: Verdict) -> str:
    if verdict.failure:
        return f"FAIL: {verdict.failure}"
    if not verdict.points:
        return "not tried"
    return _NO_BOUND if verdict.bound_m is None else "pass"


def _row(trial: Trial) -> list[str]:
    verdict = trial.verdict
    point = "{:.4f}, {:.4f}, {:.0f} m".format(*verdict.worst_point) if verdict.worst_point else "-"
    errors = map(length, (verdict.worst_near_surface_m, verdict.worst_m, verdict.bound_m))
    cells = [verdict.method, trial.arithmetic, str(verdict.points), *errors]
    return [*cells, length(verdict.rms_m), point, _word(verdict)]


def _case(verdict: Verdict) -> Case:
    failure = verdict.failure
    if failure and verdict.worst_position:
        failure += f", at position {verdict.worst_position} of report.json"
    skipped = None if failure or _word(verdict) == "pass" else _word(verdict)
    return Case("methods", verdict.method, failure, skipped)


def _answers(sample: Sample, trials: list[Trial]) -> list[dict[str, Any]]:
    """Each position in both forms, by the reference, with each method's answer and its error."""

    def answer(trial: Trial, index: int) -> dict[str, Any] | None:
        if not np.isfinite(error_m := float(trial.errors_m[index])):
            return None
        form = "ecef" if trial.method.forward else "llh"
        return {form: trial.answers[index].tolist(), "error_m": error_m}

    return [
        {
            "position": index + 1,
            "reference": {"ecef": sample.ecef[index].tolist(), "llh": sample.llh[index].tolist()},
            "methods": {trial.method.name: answer(trial, index) for trial in trials},
        }
        for index in range(len(sample))
    ]


def add_trials(report: Report, sample: Sample, single: list[Trial], many: list[Trial]) -> None:
    for key, trials in (("methods", single), ("arrays", many)):
        report.fields[key] = [
            printing.judged(trial.verdict)
            | {"function": trial.method.function, "arithmetic": trial.arithmetic}
            for trial in trials
        ]
    report.fields["positions"] = len(sample)
    title = f"3-D error on {report.fields['board']['description']}, "
    title += f"over {len(sample)} positions from {report.fields['input']}"
    errors = [">worst to 10 km", ">worst", ">its bound", ">rms"]
    columns = ["method", "arithmetic", ">points", *errors, WHERE, "verdict"]
    report.tables.append(Table(title, columns, [_row(trial) for trial in single + many]))
    report.answers = partial(_answers, sample, single + many)
    for verdict in (trial.verdict for trial in single + many):
        report.cases.append(_case(verdict))
        if verdict.fault:
            report.notes_with_positions.append(
                f"{verdict.method}: {verdict.failure_with_its_point}"
            )
    report.notes += [
        f"{trial.method.name} sets no BOUND_M, so no error is too large for it"
        for trial in single
        if _word(trial.verdict) == _NO_BOUND
    ]
    report.notes += [
        f"{trial.method.name}: {trial.verdict.outside_domain} positions are outside its domain"
        for trial in single
        if trial.verdict.outside_domain
    ]


def add_costs(report: Report, board: Board, costs: list[MethodCost]) -> None:
    report.fields["times"] = [asdict(cost) for cost in costs]
    report.tables.append(table_of_costs(board, costs, "at the same positions"))
    report.notes.append(_ABOUT_THE_BASELINE)
    title = f"{report.fields['positions']} positions on {board.description}"
    report.draw = partial(plots.bench_plot, costs, title)


def _geometry_row(check: GeometryVerdict) -> list[str]:
    word = f"FAIL: {check.failure}" if check.failure else "pass"
    return [check.check, str(check.points), length(check.worst_m), length(check.bound_m), word]


def add_geometry(report: Report, checks: list[GeometryVerdict]) -> None:
    report.fields["geometry"] = [printing.judged(check) for check in checks]
    report.cases += [Case("geometry", check.check, check.failure) for check in checks]
    rows = [_geometry_row(check) for check in checks]
    if rows:
        columns = ["check", ">points", ">worst", ">its bound", "verdict"]
        report.tables.append(Table("Geometry at some of those positions", columns, rows))
