"""Pictures of `accuracy`, `bench` and `convert`. matplotlib is an extra."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from geofix_host.checks import accuracy
from geofix_host.errors import GeofixError
from geofix_host.formats.writers.output import replacing

if TYPE_CHECKING:
    from geofix_host.checks.bench import MethodCost
    from geofix_host.formats.writers.plot import Sketch

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")  # safe for colour-blind eyes
_MARKERS = "os^Dv"
_FLOOR_M = 1e-10  # an exact answer has no place on a logarithmic axis


def require(path: Path) -> None:
    """Call this before the long run whose result would otherwise be lost."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise GeofixError(f"--plot needs a name that ends in .png, .svg or .pdf, not {path}")
    if not path.parent.is_dir():
        raise GeofixError(f"cannot write {path}: there is no folder {path.parent}")
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise GeofixError("--plot needs matplotlib: run `pip install matplotlib`") from error


def _figure(title: str, width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    figure = Figure((width, height), dpi=90, layout="constrained")
    figure.suptitle(title, parse_math=False)
    return figure


def _save(figure: Any, path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())


def accuracy_plot(sweeps: list[accuracy.Sweep], where: str, path: Path) -> None:
    """A row of three panels for every five methods."""
    size = len(_COLOURS)
    groups = [sweeps[start : start + size] for start in range(0, len(sweeps), size)]
    figure = _figure(f"Worst 3-D error on {where}", 14, 0.8 + 2.9 * len(groups))
    panels = figure.subplots(len(groups), 3, sharey="row", squeeze=False)
    for group, (by_height, by_latitude, by_pole) in zip(groups, panels, strict=True):
        for index, sweep in enumerate(group):
            style = {"color": _COLOURS[index], "marker": _MARKERS[index], "markerfacecolor": "none"}
            curves = (
                (by_height, np.array(accuracy.HEIGHTS_M) / 1000, sweep.by_height),
                (by_latitude, accuracy.latitudes(len(sweep.by_latitude)), sweep.by_latitude),
                (by_pole, np.array(accuracy.POLE_OFFSETS_DEG), sweep.by_pole_offset),
            )
            for panel, across, values in curves:
                # Staggered markers keep curves apart that lie on one another.
                step = max(len(across) // 10, 1)
                errors = np.maximum(np.array(values, float), _FLOOR_M)
                marks = (index * step // size, step)
                panel.semilogy(across, errors, label=sweep.method, markevery=marks, lw=1, **style)
                panel.grid(alpha=0.3)
        by_height.set_xscale("symlog", linthresh=1, linscale=0.5)
        by_height.set(xlabel="height, km", ylabel="error, m")
        by_latitude.set(xlabel="latitude, degrees (heights within 10 km)")
        by_pole.set(xlabel="degrees from the pole (heights within 10 km)", xscale="log")
        by_pole.invert_xaxis()
        by_pole.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    _save(figure, path)


def bench_plot(costs: "list[MethodCost]", where: str, path: Path) -> None:
    """The names stand in a row, in order of speed, each with a line to its point."""
    known = [(cost.median_us, cost.worst_m, cost.method) for cost in costs]
    rows = sorted((us, max(m, _FLOOR_M), name) for us, m, name in known if us and m is not None)
    figure = _figure(f"Error against time on {where}", 12, 7)
    panel = figure.subplots()
    panel.set(xscale="log", yscale="log", xlabel="median time a call, µs")
    panel.set(ylabel="worst 3-D error within 10 km of the surface, m")
    panel.xaxis.set_major_formatter("{x:.0f}")
    panel.xaxis.set_minor_formatter(lambda x, _: f"{x:.0f}" if f"{x:.0f}"[0] in "2357" else "")
    panel.grid(alpha=0.3, which="both", axis="x")
    plain = [row for row in rows if row[2] != "baseline" and not row[2].startswith("precise")]
    for time_us, error_m, name in rows:
        if (time_us, error_m, name) in plain:
            place = (plain.index((time_us, error_m, name)) + 0.5) / max(len(plain), 8)
            panel.plot(time_us, error_m, "o", color=_COLOURS[0], zorder=3)
            panel.annotate(
                name,
                (time_us, error_m),
                (0.2 + 0.78 * place, 0.3),
                textcoords="axes fraction",
                rotation=90,
                ha="center",
                va="top",
                arrowprops={"arrowstyle": "-", "color": "0.75", "lw": 0.7, "relpos": (0.5, 1)},
            )
            continue
        marker, colour = ("X", _COLOURS[1]) if name == "baseline" else ("*", _COLOURS[2])
        panel.plot(time_us, error_m, marker, color=colour, markersize=15)
        lift = 28 if name.endswith("forward") else 12
        panel.annotate(
            name,
            (time_us, error_m),
            (0, lift),
            textcoords="offset points",
            ha="center",
            color=colour,
            weight="bold",
        )
    panel.margins(0.09)
    _save(figure, path)


def track_plot(sketch: "Sketch", name: str, is_track: bool, path: Path) -> None:
    figure = _figure("", 11, 5)
    sketch.draw(figure, name, is_track)
    _save(figure, path)
