"""GPX: tracks in segments, routes and waypoints."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from tempfile import TemporaryFile

from geofix_host.positions.readers.model import Cell, NamedPath
from geofix_host.positions.rides import in_tracks
from geofix_host.positions.writers.table import Row, Table, spilled, xml

_OPENING = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" creator="geofix" '
    'xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="urn:geofix:gpx:1">\n'
)
ENDING = "</trkseg></trk>\n</gpx>\n"

# The columns that have tags of their own, in the schema's order, with the values that it allows.
_NUMBERS = (
    ("satellites", "sat", re.compile("[0-9]+")),
    ("hdop", "hdop", re.compile(r"[0-9]+(\.[0-9]+)?")),
)
_LONGEST_ATTRIBUTE = 100  # since a reader may limit the size of a tag


def _head(table: Table) -> str:
    """The list of columns tells a reader which of GPX's own tags were columns, and their order."""
    columns = "".join(f'<g:column name="{xml(name)}"/>' for name in table.names())
    extensions = f"<extensions><g:columns>{columns}</g:columns></extensions>"
    return f"{_OPENING}<metadata>{extensions}</metadata>\n"


@lru_cache
def _can_name_an_attribute(name: str) -> bool:
    return bool(re.fullmatch(r"(?ai)(?!xml)[a-z_]\w*", name))


def _extensions(cells: dict[str, Cell]) -> str:
    attributes = fields = ""
    for name, cell in cells.items():
        text = xml(cell) if isinstance(cell, str) else str(cell)
        if len(text) <= _LONGEST_ATTRIBUTE and _can_name_an_attribute(name):
            attributes += f' {name}="{text}"'
        else:
            fields += f'<g:field name="{xml(name)}">{text}</g:field>'
    fields = f"<g:cells{attributes}/>{fields}" if attributes else fields
    return fields and f"<extensions>{fields}</extensions>"


def _point(tag: str, row: Row) -> str:
    """A cell goes in the extensions only if no tag of GPX's own holds it."""
    lat, lon, height = row.numbers[:3]
    rest: dict[str, Cell] = {
        name: cell for name, cell in row.cells.items() if cell not in (None, "")
    }
    body = ""
    if row.msl_m is not None:
        body += f"<ele>{row.msl_m:.4f}</ele>"
        rest.pop("msl_m", None)
    if row.time:
        body += f"<time>{row.time}</time>"
        rest.pop("time", None)
    if height and row.msl_m is not None:
        body += f"<geoidheight>{float(height) - row.msl_m:.4f}</geoidheight>"
    if (title := row.title(any_will_do=tag == "wpt")) is not None:
        body += f"<name>{xml(title)}</name>"
        if rest.get("name") == title:
            del rest["name"]
        elif "name" in row.cells:
            rest.setdefault("name", "")  # or the title would be read as its name
    if "desc" in rest:
        body += f"<desc>{xml(rest.pop('desc'))}</desc>"
    for column, own_tag, allowed in _NUMBERS:
        if allowed.fullmatch(str(rest.get(column))):
            body += f"<{own_tag}>{rest.pop(column)}</{own_tag}>"
    lon = "-" + lon if float(lon) == 180 else lon  # GPX stops short of +180
    return f'<{tag} lat="{lat}" lon="{lon}">{body}{_extensions(rest)}</{tag}>\n'


def _live(table: Table) -> Iterator[str]:
    yield _head(table) + "<trk><trkseg>\n"
    for row in table.rows():
        yield "</trkseg><trkseg>\n" * row.starts_segment + _point("trkpt", row)
    yield ENDING


def _opening(path: NamedPath) -> str:
    tags = (tag for tag in ("name", "desc") if tag in path.texts)
    texts = "".join(f"<{tag}>{xml(path.texts[tag])}</{tag}>" for tag in tags)
    return f"<rte>{texts}\n" if path.is_route else f"<trk>{texts}<trkseg>\n"


def document(table: Table, rows: Iterable[Row]) -> Iterator[str]:
    """A row that is part of no track or route is a waypoint."""
    yield _head(table)
    # GPX has its waypoints first, then its routes, and then its tracks.
    with (
        TemporaryFile("w+", encoding="utf-8") as routes,
        TemporaryFile("w+", encoding="utf-8") as tracks,
    ):
        file, closing, path = tracks, "", None
        for row in rows:
            if row.is_mark or not row.path:
                yield _point("wpt", row)
                continue
            is_route = row.path.is_route
            if row.path != path:
                file.write(closing)
                file, closing = (routes, "</rte>\n") if is_route else (tracks, "</trkseg></trk>\n")
                file.write(_opening(row.path))
            elif row.starts_segment and not is_route:
                file.write("</trkseg><trkseg>\n")
            file.write(_point("rtept" if is_route else "trkpt", row))
            path = row.path
        file.write(closing)
        yield from spilled(routes)
        yield from spilled(tracks)
    yield "</gpx>\n"


def as_gpx(table: Table) -> Iterator[str]:
    table = table.with_sea_level()
    return _live(table) if table.is_live else document(table, in_tracks(table))
