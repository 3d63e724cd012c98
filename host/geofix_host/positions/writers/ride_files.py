"""A GPX file for each ride, since Strava makes one activity of a file."""

import itertools
from pathlib import Path

from geofix_host.errors import GeofixError
from geofix_host.messages import note
from geofix_host.positions.rides import NoRide, in_tracks
from geofix_host.positions.writers.gpx import document
from geofix_host.positions.writers.output import replacing
from geofix_host.positions.writers.table import Table


def _track_in(gpx: bytes) -> bytes:
    """The head is left out, since it lists the columns of a whole log, which may have grown."""
    return gpx.partition(b"<trk>")[2]


def _save(gpx: bytes, folder: Path, stem: str) -> None:
    """The user did not name this file, so it replaces none."""
    folder.mkdir(parents=True, exist_ok=True)
    path, numbers = folder / f"{stem}.gpx", itertools.count(2)
    while path.exists():
        if _track_in(path.read_bytes()) == _track_in(gpx):
            note(f"Already saved: {path}")
            return
        path = folder / f"{stem}-{next(numbers)}.gpx"
    with replacing(path) as file:
        file.write(gpx)
    note(f"Wrote {path}")


def save_rides(table: Table, folder: Path) -> int:
    """Returns how many. Strava needs a time on every point, so one with none is left out."""
    table, count = table.with_sea_level(), 0
    timed = (row for row in in_tracks(table) if row.path and row.moment)
    for track, rows in itertools.groupby(timed, lambda row: row.path):
        if isinstance(track, NoRide):
            continue
        first = next(rest := iter(rows))
        gpx = "".join(document(table, itertools.chain([first], rest))).encode(errors="replace")
        try:
            _save(gpx, folder, f"{first.moment:%Y-%m-%d-%H%M%S}")
        except OSError as error:
            raise GeofixError(f"cannot save the rides in {folder}: {error.strerror}") from error
        count += 1
    return count


def is_fit_for_strava(table: Table) -> bool:
    """Whether its whole GPX file is one track, with a time on every point."""
    tracks = {row.moment and row.path.after_point for row in in_tracks(table) if row.path}
    return len(tracks) == 1
