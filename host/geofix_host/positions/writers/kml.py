"""KML: a line for each segment of a track, or placemarks."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack

from geofix_host.positions.readers.kml import HEIGHTS, TIMES
from geofix_host.positions.readers.model import TRACK
from geofix_host.positions.rides import in_tracks
from geofix_host.positions.writers.table import Row, Table, spilled, xml

_OPENING = '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
ENDING = "</Document></kml>\n"


def _vertex(row: Row) -> str:
    """KML's altitudes are above sea level. Without that, a place is left to lie on the ground."""
    altitude = "" if row.msl_m is None else f",{row.msl_m}"
    return f"{row.numbers[1]},{row.numbers[0]}{altitude}"


def _data(name: str, value: object) -> str:
    return f'<Data name="{xml(name)}"><value>{xml(str(value))}</value></Data>'


def _placemark(row: Row) -> str:
    title = row.title(any_will_do=True)
    body = "" if title is None else f"<name>{xml(title)}</name>"
    body += f"<TimeStamp><when>{row.time}</when></TimeStamp>" if row.time else ""
    cells = row.cells | {HEIGHTS: row.numbers[2] or "-", TRACK: row.track_name}
    data = "".join(_data(name, cell) for name, cell in cells.items() if cell not in (None, ""))
    mode = "" if row.msl_m is None else "<altitudeMode>absolute</altitudeMode>"
    point = f"<Point>{mode}<coordinates>{_vertex(row)}</coordinates></Point>"
    return f"<Placemark>{body}<ExtendedData>{data}</ExtendedData>{point}</Placemark>\n"


def _line(rows: Iterable[Row]) -> Iterator[str]:
    """Its heights and times come before its vertices, so all three wait in files."""
    with ExitStack() as stack:
        heights, times, vertices = (
            stack.enter_context(tempfile.SpooledTemporaryFile(1 << 20, "w+")) for _ in range(3)
        )
        count, is_absolute = 0, True
        for row in rows:
            count += 1
            is_absolute &= row.msl_m is not None
            heights.write((row.numbers[2] or "-") + " ")
            times.write((row.time or "-") + " ")
            vertices.write(_vertex(row) + "\n")
        if count == 1:
            yield _placemark(row)
            return
        if track := row.track_name:
            yield f"<Placemark><name>{xml(track)}</name><ExtendedData>{_data(TRACK, track)}"
        else:
            yield "<Placemark><ExtendedData>"
        for name, values in ((TIMES, times), (HEIGHTS, heights)):
            yield f'<Data name="{name}"><value>'
            yield from spilled(values)
            yield "</value></Data>"
        mode = (
            "<altitudeMode>absolute</altitudeMode>" if is_absolute else "<tessellate>1</tessellate>"
        )
        yield f"</ExtendedData><LineString>{mode}<coordinates>\n"
        yield from spilled(vertices)
        yield "</coordinates></LineString></Placemark>\n"


def as_kml(table: Table) -> Iterator[str]:
    table = table.with_sea_level()
    yield _OPENING
    if table.is_track:
        marks: list[Row] = []
        for segment in table.segments(in_tracks(table), marks):
            yield from table.pieces(_line(segment))
        yield from map(_placemark, marks)
    else:
        yield from map(_placemark, table.rows())
    yield ENDING
