"""GPX. A record's line is its point's number."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from geofix_host.messages import note
from geofix_host.positions.readers import records
from geofix_host.positions.readers.model import (
    MOST_COLUMNS,
    POINT,
    ROUTE,
    SHAPE,
    Cell,
    NamedPath,
    Options,
    Positions,
)
from geofix_host.positions.readers.records import Record, finite
from geofix_host.positions.readers.xml_events import elements, text_of

SIGNATURE = re.compile(rb"(?s)\s*(<[?!].*?)?<(\w+:)?gpx[\s>]")
_ON_THE_ELLIPSOID = "ele is above the ellipsoid, not sea level"  # in files that geofix 0.2 wrote
_POINTS = ("trkpt", "rtept", "wpt")
_PATHS = ("trk", "rte")
_COLUMNS = {"time": "time", "name": "name", "sat": "satellites", "hdop": "hdop", "desc": "desc"}
_OWN_COLUMNS = _COLUMNS | {"ele": "msl_m"}
_MOST_NAMED = 20  # in the note of what is not kept
ROUTE_NAME = "geofix:route"  # a column that comes with the shapes


def read(name: str, head: bytes, chunks: Iterator[bytes], options: Options) -> Positions:
    is_track = bool(re.search(rb"[<:](trk|rte)[\s>]", head))
    found = _records(name, chunks, options, is_track)
    return records.positions(name, found, options, is_track, last=["desc"], counted="point")


def _records(
    name: str, chunks: Iterator[bytes], options: Options, is_track: bool
) -> Iterator[Record]:
    checker = records.RowChecker(name, options, "point")
    number, path, last_parent = 0, NamedPath(), None
    not_kept: set[str] = set()
    columns: list[str] = []  # which geofix lists at the head of its own files
    for element, parent in elements(name, chunks, _POINTS, options.encoding):
        tag = element.tag
        if tag in _PATHS:
            path = NamedPath(number)
        elif (parent.tag, tag) == ("columns", "column") and len(columns) <= MOST_COLUMNS:
            columns.append(element.get("name", ""))
        elif tag in ("name", "desc") and parent.tag in _PATHS:
            path.texts[tag] = element.text or ""
        elif len(not_kept) < _MOST_NAMED:
            not_kept |= _unread(element, parent)
        if tag not in _POINTS:
            continue
        number, path.is_route = number + 1, tag == "rtept"
        with checker.at(number):
            angles = records.place(element.get("lat"), element.get("lon"))
            height, msl = _heights(element, options)
            is_waypoint, cells = tag == "wpt", _cells(element, columns)
            if options.with_shapes:
                route = {SHAPE: ROUTE, ROUTE_NAME: path.texts.get("name")}
                cells |= {SHAPE: POINT} if is_waypoint else route
            starts, last_parent = not is_waypoint and parent is not last_parent, parent
            part = (starts, is_track and is_waypoint, None if is_waypoint else path)
            yield Record(number, (*angles, height), cells, msl, False, *part)
    if not_kept and not options.with_shapes:
        note(f"{name}: these fields are not kept: {', '.join(sorted(not_kept)[:_MOST_NAMED])}")


def _unread(element: Element, parent: Element) -> set[str]:
    filled = (each for each in element.iter() if (each.text or "").strip() or each.get("href"))
    tags = {each.tag for each in filled if each.text != _ON_THE_ELLIPSOID}
    if element.tag in _POINTS:
        return tags - {*_COLUMNS, "ele", "geoidheight", "field"}
    return {f"{parent.tag}/{tag}" for tag in tags}


def _heights(point: Element, options: Options) -> tuple[float | None, float | None]:
    elevation, separation = (finite(text_of(point, tag)) for tag in ("ele", "geoidheight"))
    if elevation is not None and separation is not None:
        return elevation + separation, elevation
    if options.altitude == "ellipsoid" or text_of(point, "cmt") == _ON_THE_ELLIPSOID:
        return elevation, None
    return None, elevation


def _cells(point: Element, columns: list[str]) -> dict[str, Cell]:
    own: dict[str, Cell] = {field.get("name", ""): field.text for field in point.iter("field")}
    if own and not columns:  # an older geofix wrote every cell as a field
        return own
    for cells in point.iter("cells"):
        own |= cells.attrib
    if not columns:
        usual = {column: text_of(point, tag) for tag, column in _COLUMNS.items()}
        return {key: text for key, text in usual.items() if text is not None} | own
    found = {_OWN_COLUMNS.get(child.tag): child.text for child in point} | own
    return {column: found[column] for column in columns if found.get(column)}
