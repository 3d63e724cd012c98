"""A GPX file for each ride, since Strava makes one activity of a file."""

import itertools
from pathlib import Path

from geofix_host.errors import GeofixError
from geofix_host.messages import note
from geofix_host.positions.rides import NoRide, in_tracks
from geofix_host.positions.writers.gpx import document
from geofix_host.positions.writers.output import replacing, write_text
from geofix_host.positions.writers.table import Table


def save_rides(table: Table, folder: Path) -> int:
    """Returns how many. Strava needs a time on every point, so one with none is left out."""
    table = table.with_sea_level()
    timed = (row for row in in_tracks(table) if row.path and row.moment)
    taken: set[Path] = set()
    for track, group in itertools.groupby(timed, lambda row: row.path):
        if isinstance(track, NoRide):
            continue
        first = next(rows := iter(group))
        stem = f"{first.moment:%Y-%m-%d-%H%M%S}"
        names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        path = next(each for name in names if (each := folder / f"{name}.gpx") not in taken)
        taken.add(path)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise GeofixError(f"cannot save the rides in {folder}: {error.strerror}") from error
        with replacing(path) as file:
            write_text(file, document(table, itertools.chain([first], rows)))
        note(f"Wrote {path}")
    return len(taken)


def is_fit_for_strava(table: Table) -> bool:
    """Whether its whole GPX file is one track, with a time on every point."""
    tracks = {row.moment and row.path.after_point for row in in_tracks(table) if row.path}
    return len(tracks) == 1
