"""GPX: a track in segments, or waypoints."""

import datetime
import itertools
import tempfile
from collections.abc import Iterable, Iterator

from geofix_host.formats.readers.gpx import ON_THE_ELLIPSOID
from geofix_host.formats.writers.table import Row, Table, spilled, xml

_OPENING = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" creator="geofix" '
    'xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="urn:geofix:gpx:1">\n'
)
ENDING = "</trkseg></trk>\n</gpx>\n"

# A night's pause parts two outings. The date would not, since UTC's changes by day in many places.
_BETWEEN_OUTINGS = datetime.timedelta(hours=6)


def _point(tag: str, row: Row) -> str:
    lat, lon, height = row.numbers[:3]
    known = {name: cell for name, cell in row.cells.items() if cell not in (None, "")}
    elevation = height if row.msl_m is None else row.msl_m
    body = f"<ele>{elevation}</ele>" if elevation != "" else ""
    if row.time:
        body += f"<time>{row.time}</time>"
    if height and row.msl_m is not None:
        body += f"<geoidheight>{float(height) - row.msl_m:.4f}</geoidheight>"
    if (title := row.title(any_will_do=tag == "wpt")) is not None:
        body += f"<name>{xml(title)}</name>"
    if height and row.msl_m is None:
        body += f"<cmt>{ON_THE_ELLIPSOID}</cmt>"
    if known:
        fields = (f'<g:field name="{xml(k)}">{xml(v)}</g:field>' for k, v in known.items())
        body += f"<extensions>{''.join(fields)}</extensions>"
    lon = "-" + lon if float(lon) == 180 else lon  # GPX stops short of +180
    return f'<{tag} lat="{lat}" lon="{lon}">{body}</{tag}>\n'


def _live(table: Table) -> Iterator[str]:
    yield _OPENING + "<trk><trkseg>\n"
    for row in table.rows():
        yield "</trkseg><trkseg>\n" * row.starts_segment + _point("trkpt", row)
    yield ENDING


def _tracks(rows: Iterable[Row], has_outings: bool) -> Iterator[str]:
    """With `has_outings`, a track for each, named by when it began."""
    last, closing = None, ""
    for row in rows:
        now = row.moment if has_outings else None
        is_after_a_night = now and last and abs(now - last) >= _BETWEEN_OUTINGS
        if not closing or (row.starts_segment and is_after_a_night):
            name = f"<name>{now:%Y-%m-%d %H:%M} UTC</name>" if now else ""
            yield f"{closing}<trk>{name}<trkseg>\n"
        elif row.starts_segment:
            yield "</trkseg><trkseg>\n"
        yield _point("trkpt", row)
        last, closing = now or last, "</trkseg></trk>\n"
    yield closing


def as_gpx(table: Table) -> Iterator[str]:
    if table.is_live:
        yield from _live(table)
        return
    yield _OPENING
    if table.is_track:
        marks: list[Row] = []
        with tempfile.TemporaryFile("w+", encoding="utf-8") as track:  # waypoints must come first
            rows = itertools.chain.from_iterable(table.segments(marks))
            track.writelines(_tracks(rows, table.has_outings))
            yield from (_point("wpt", row) for row in marks)
            yield from spilled(track)
    else:
        yield from (_point("wpt", row) for row in table.rows())
    yield "</gpx>\n"
