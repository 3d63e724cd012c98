"""Progress and warnings, which go to standard error so that results can be piped."""

import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Text from a file or a device, with its control characters unable to steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def number_of(count: int, one: str, several: str = "") -> str:
    """Such as "1 fix" and "2 fixes". By default the plural adds an s."""
    return f"{count} {one if count == 1 else several or one + 's'}"


def length(metres: float | None) -> str:
    if metres is None:
        return "-"
    units = ((1e3, "km"), (0.1, "m"), (1e-4, "mm"), (1e-7, "um"), (0, "nm"))
    unit = next(name for least, name in units if metres >= least)
    scale = {"km": 1e3, "m": 1, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}[unit]
    return f"{float(f'{metres / scale:.3g}'):g} {unit}"


@contextmanager
def progress(title: str, total: int) -> Iterator[Callable[[int], None]]:
    """Show a bar at a terminal, one line elsewhere. Yields a function that adds finished steps."""
    if not sys.stderr.isatty():
        note(f"{title} ...")
        yield lambda steps: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(title), total=total)
        yield lambda steps: bar.advance(task, steps)


def with_progress(title: str, paths: Collection[str]) -> Iterator[str]:
    with progress(title, len(paths)) as advance:
        for path in paths:
            yield path
            advance(1)
